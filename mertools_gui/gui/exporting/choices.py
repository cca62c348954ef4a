"""This module lists what can be exported from a view."""

from dataclasses import dataclass
from enum import Enum, auto

from mertools_gui.analysis.measuring.region_tables import PROFILES, STATISTICS
from mertools_gui.analysis.regions.region import Shape
from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.export.figures.page import FigureContent
from mertools_gui.export.formats import FORMATS
from mertools_gui.export.request import ExportRequest
from mertools_gui.export.writing import data_kind


class ExportForm(Enum):
    """An `ExportForm` is the kind of output that a choice makes, whatever its file format."""

    PICTURE = auto()
    FIGURE = auto()
    SCREEN = auto()
    DATA = auto()
    TABLE = auto()
    MEASUREMENTS = auto()


@dataclass(frozen=True)
class ExportChoice:
    """An `ExportChoice` is one entry in the export dialog's list."""

    title: str
    suffix: str
    form: ExportForm
    table_name: str = ""


def measurement_choices(marks: RegionSet) -> list[ExportChoice]:
    """Return the tables that these marks can give: statistics, and then line profiles."""
    shapes = {region.shape for region in marks.regions}
    choices = []
    if marks.pins or shapes - {Shape.LINE}:
        choices.append(ExportChoice("Regions and pins as CSV", ".csv", ExportForm.MEASUREMENTS, STATISTICS))
    if Shape.LINE in shapes:
        choices.append(ExportChoice("Line profiles as CSV", ".csv", ExportForm.MEASUREMENTS, PROFILES))
    return choices


def choices_for(
    request: ExportRequest, figure_content: FigureContent, marks: RegionSet | None
) -> list[ExportChoice]:
    """Return a view's choices, the likeliest first. `marks` is None for a view of no one product's data."""
    pictures = []
    if len(figure_content.pictures) == 1:
        for name, suffix in (("PNG", ".png"), ("JPEG", ".jpg"), ("8-bit TIFF", ".tif")):
            pictures.append(ExportChoice(f"Picture as {name}", suffix, ExportForm.PICTURE))
    figures = []
    if any(figure_content):
        for name in ("PNG", "SVG", "PDF"):
            figures.append(ExportChoice(f"Figure as {name}", f".{name.lower()}", ExportForm.FIGURE))
    choices = [*figures, *pictures] if figure_content.plots else [*pictures, *figures]
    if marks is not None:
        choices += measurement_choices(marks)
        choices += [
            ExportChoice(f"Data as {export_format.title}", export_format.suffixes[0], ExportForm.DATA)
            for export_format in FORMATS
            if data_kind(request) in export_format.kinds
            and export_format.suffixes[0] not in (".png", ".jpg", ".svg")
        ]
        choices += [
            ExportChoice(f"Table of {name} as CSV", ".csv", ExportForm.TABLE, name) for name in request.tables
        ]
    if not any(figure_content):
        choices.append(ExportChoice("The view as PNG", ".png", ExportForm.SCREEN))
    return choices
