"""This module hands an export request to the writer of a format that can hold it."""

from importlib import import_module
from pathlib import Path

from mertools_gui.export.formats import FORMATS, DataKind, format_for
from mertools_gui.export.request import ExportReport, ExportRequest
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.recipe import Recipe

# These hold what the window shows, and the other formats data.
FIRST_VIEW_SUFFIXES = (".png", ".jpg", ".jpeg", ".svg", ".mca")


def data_kind(request: ExportRequest) -> DataKind:
    """Return the kind of data that a request exports."""
    if request.table is not None:
        return DataKind.TABLE
    if request.is_raster:
        return DataKind.CUBE if request.spectral_axis else DataKind.IMAGE
    return DataKind.SPECTRUM if request.is_spectrum else DataKind.TEXT


def make_export_request(
    pipeline: Pipeline, recipe: Recipe, out: Path, frame: int = 0, is_figure: bool = False
) -> ExportRequest:
    """Run a recipe, and return the request to export its result to `out`.

    With no steps, data are the stored values, and a picture or a plot is what the window first shows.
    """
    is_first_view = not recipe and (is_figure or out.suffix.lower() in FIRST_VIEW_SUFFIXES)
    if is_first_view:
        recipe = pipeline.calibration.preferred
    run = pipeline.run(recipe, frame, skip_refused=is_first_view)
    return ExportRequest(pipeline.product, pipeline.name, run.final, frame)


def export(request: ExportRequest, path: Path) -> ExportReport:
    """Write a request in the format of the path's suffix, and return the report of what was written."""
    export_format = format_for(path)
    kind = data_kind(request)
    if kind not in export_format.kinds:
        suitable = ", ".join(other.suffixes[0] for other in FORMATS if kind in other.kinds)
        hint = ""
        if request.product.calibration(request.name).steps and kind == DataKind.TABLE:
            hint = "add a step such as sum, or "
        raise request.refusal(
            f"{request.table_name or request.name} ({kind.display_name}) cannot be written "
            f"as {path.suffix}; {hint}use one of {suitable}"
        )
    if (request.window or request.level) and kind not in (DataKind.IMAGE, DataKind.CUBE):
        raise request.refusal(
            f"only an image or a cube has windows and levels, and {request.name} is neither"
        )
    module, _, function = export_format.writer.partition(".")
    getattr(import_module(f"{__package__}.{module}"), function)(request, path)
    if kind in (DataKind.IMAGE, DataKind.CUBE) and request.geometry and request.geometry.is_planetographic:
        request.report.add("The map's own latitudes are planetographic, and a GIS will show those.")
    geometry = request.result.geometry if isinstance(request.result, ImageResult) else None
    if kind in (DataKind.IMAGE, DataKind.CUBE) and geometry and geometry.is_mapped and not geometry.map:
        request.report.add(
            "A step has moved the pixels off the map's grid, so the file has no map coordinates."
        )
    return request.report
