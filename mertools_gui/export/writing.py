"""Handing a subject to the writer of a format that can hold it."""

from importlib import import_module
from pathlib import Path

from mertools_gui.export.formats import FORMATS, DataKind, format_for
from mertools_gui.export.subject import Report, Subject
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.recipe import Recipe

# These hold what the window shows, and the other formats data.
FIRST_VIEW_SUFFIXES = (".png", ".jpg", ".jpeg", ".svg", ".mca")


def kind_of(subject: Subject) -> DataKind:
    if subject.table is not None:
        return DataKind.TABLE
    if subject.is_raster:
        return DataKind.CUBE if subject.spectral_axis else DataKind.IMAGE
    return DataKind.SPECTRUM if subject.is_spectrum else DataKind.TEXT


def subject_for(
    pipeline: Pipeline, recipe: Recipe, out: Path, frame: int = 0, is_figure: bool = False
) -> Subject:
    """With no steps, data are the stored values, and a picture or a plot is what the window first shows."""
    is_first_view = not recipe and (is_figure or out.suffix.lower() in FIRST_VIEW_SUFFIXES)
    run = pipeline.run(
        pipeline.calibration.preferred if is_first_view else recipe, frame, skip_refused=is_first_view
    )
    return Subject(pipeline.product, pipeline.name, run.final, frame)


def export(subject: Subject, path: Path) -> Report:
    chosen, kind = format_for(path), kind_of(subject)
    if kind not in chosen.kinds:
        suited = ", ".join(each.suffixes[0] for each in FORMATS if kind in each.kinds)
        hint = (
            "add a step such as sum, or "
            if subject.product.calibration(subject.name).steps and kind == DataKind.TABLE
            else ""
        )
        raise subject.refusal(
            f"{subject.table_name or subject.name} ({kind.display_name}) cannot be written "
            f"as {path.suffix}; {hint}use one of {suited}"
        )
    if (subject.window or subject.level) and kind not in (DataKind.IMAGE, DataKind.CUBE):
        raise subject.refusal(
            f"only an image or a cube has windows and levels, and {subject.name} is neither"
        )
    module, _, function = chosen.writer.partition(".")
    getattr(import_module(f"{__package__}.{module}"), function)(subject, path)
    if kind in (DataKind.IMAGE, DataKind.CUBE) and subject.geometry and subject.geometry.is_planetographic:
        subject.report.add("The map's own latitudes are planetographic, and a GIS will show those.")
    geometry = subject.result.geometry if isinstance(subject.result, ImageResult) else None
    if kind in (DataKind.IMAGE, DataKind.CUBE) and geometry and geometry.is_mapped and not geometry.map:
        subject.report.add(
            "A step has moved the pixels off the map's grid, so the file has no map coordinates."
        )
    return subject.report
