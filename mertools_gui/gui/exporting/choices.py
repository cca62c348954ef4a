"""What can be exported from a view."""

from dataclasses import dataclass
from enum import Enum, auto

from mertools_gui.analysis.region_file import RegionSet
from mertools_gui.analysis.region_tables import PROFILES, STATISTICS
from mertools_gui.analysis.regions import LINE
from mertools_gui.export.figures.page import Scene
from mertools_gui.export.formats import FORMATS
from mertools_gui.export.subject import Subject
from mertools_gui.export.writing import kind_of


class Form(Enum):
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
    form: Form
    table_name: str = ""


def measurement_choices(marks: RegionSet) -> list[ExportChoice]:
    shapes, choices = {region.shape for region in marks.regions}, []
    if marks.pins or shapes - {LINE}:
        choices.append(ExportChoice("Regions and pins as CSV", ".csv", Form.MEASUREMENTS, STATISTICS))
    if LINE in shapes:
        choices.append(ExportChoice("Line profiles as CSV", ".csv", Form.MEASUREMENTS, PROFILES))
    return choices


def choices_for(subject: Subject, scene: Scene, marks: RegionSet | None) -> list[ExportChoice]:
    """The likeliest comes first. `marks` is None for a view of no one product's data."""
    pictures = [
        ExportChoice(f"Picture as {name}", suffix, Form.PICTURE)
        for name, suffix in (("PNG", ".png"), ("JPEG", ".jpg"), ("8-bit TIFF", ".tif"))
        if len(scene.pictures) == 1
    ]
    figures = [
        ExportChoice(f"Figure as {name}", f".{name.lower()}", Form.FIGURE)
        for name in ("PNG", "SVG", "PDF")
        if any(scene)
    ]
    choices = [*figures, *pictures] if scene.plots else [*pictures, *figures]
    if marks is not None:
        choices += measurement_choices(marks)
        choices += [
            ExportChoice(f"Data as {each.title}", each.suffixes[0], Form.DATA)
            for each in FORMATS
            if kind_of(subject) in each.kinds and each.suffixes[0] not in (".png", ".jpg", ".svg")
        ]
        choices += [
            ExportChoice(f"Table of {name} as CSV", ".csv", Form.TABLE, name) for name in subject.tables
        ]
    return choices if any(scene) else [*choices, ExportChoice("The view as PNG", ".png", Form.SCREEN)]
