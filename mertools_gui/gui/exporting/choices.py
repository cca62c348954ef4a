"""What can be exported from a view."""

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
    PICTURE = auto()
    FIGURE = auto()
    SCREEN = auto()
    DATA = auto()
    TABLE = auto()
    MEASUREMENTS = auto()


@dataclass(frozen=True)
class ExportChoice:
    title: str
    suffix: str
    form: ExportForm
    table_name: str = ""


def measurement_choices(marks: RegionSet) -> list[ExportChoice]:
    shapes, choices = {region.shape for region in marks.regions}, []
    if marks.pins or shapes - {Shape.LINE}:
        choices.append(ExportChoice("Regions and pins as CSV", ".csv", ExportForm.MEASUREMENTS, STATISTICS))
    if Shape.LINE in shapes:
        choices.append(ExportChoice("Line profiles as CSV", ".csv", ExportForm.MEASUREMENTS, PROFILES))
    return choices


def choices_for(
    request: ExportRequest, figure_content: FigureContent, marks: RegionSet | None
) -> list[ExportChoice]:
    """The likeliest comes first. `marks` is None for a view of no one product's data."""
    pictures = [
        ExportChoice(f"Picture as {name}", suffix, ExportForm.PICTURE)
        for name, suffix in (("PNG", ".png"), ("JPEG", ".jpg"), ("8-bit TIFF", ".tif"))
        if len(figure_content.pictures) == 1
    ]
    figures = [
        ExportChoice(f"Figure as {name}", f".{name.lower()}", ExportForm.FIGURE)
        for name in ("PNG", "SVG", "PDF")
        if any(figure_content)
    ]
    choices = [*figures, *pictures] if figure_content.plots else [*pictures, *figures]
    if marks is not None:
        choices += measurement_choices(marks)
        choices += [
            ExportChoice(f"Data as {each.title}", each.suffixes[0], ExportForm.DATA)
            for each in FORMATS
            if data_kind(request) in each.kinds and each.suffixes[0] not in (".png", ".jpg", ".svg")
        ]
        choices += [
            ExportChoice(f"Table of {name} as CSV", ".csv", ExportForm.TABLE, name) for name in request.tables
        ]
    return (
        choices
        if any(figure_content)
        else [*choices, ExportChoice("The view as PNG", ".png", ExportForm.SCREEN)]
    )
