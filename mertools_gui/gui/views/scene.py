"""What a view shows, taken down so that it can be drawn again at any size and on any thread."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from mertools_gui.gui.views.picture.scene import PictureScene
from mertools_gui.model.steps.spectrum_result import Mark
from mertools_gui.model.values import Array

TEXT, MUTED = -1, -2  # colours other than those of the series
# A "line" never has points, and "rings" are hollow points.
CurveStyle = Literal["solid", "dashed", "steps", "line", "points", "rings"]


@dataclass(frozen=True, eq=False)
class Curve:
    name: str  # empty to stay out of the legend
    x: Array
    y: Array
    colour: int | str = 0  # a series, or a region's own
    style: CurveStyle = "solid"
    spread: Array | None = None
    sets_range: bool = True
    short_name: str = ""  # of the pin or region that it belongs to
    follows_cursor: bool = False


@dataclass(frozen=True, eq=False)
class PlotScene:
    curves: list[Curve]
    titles: tuple[str, str, str]  # bottom, side and top
    x_range: tuple[float, float]  # left, then right
    y_range: tuple[float, float]  # in powers of ten, if it is logarithmic
    is_log: bool = False
    marks: tuple[Mark, ...] = ()
    share: float = 1.0  # of the height, among other plots


class Scene(NamedTuple):
    pictures: tuple[PictureScene, ...] = ()
    plots: tuple[PlotScene, ...] = ()
