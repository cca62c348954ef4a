"""A picture as it is displayed, taken down so that it can be drawn again elsewhere."""

from dataclasses import dataclass, field

from mertools_gui.analysis.display import Display
from mertools_gui.analysis.ruler import Ruler
from mertools_gui.gui.views.picture.canvas import Overlay
from mertools_gui.model.image import Image, Window

IN_VIEW = "In view"


@dataclass(frozen=True, eq=False)
class PictureScene:
    image: Image
    display: Display
    title: str  # what the values are
    windows: dict[str, Window] = field(default_factory=dict)
    aspect: float | None = 1.0  # a pixel's height for its width; None for any
    rulers: tuple[Ruler, Ruler] | None = None
    marks: tuple[Overlay, ...] = ()  # regions, pins and the like
    scale_bar: Overlay | None = None
    is_stored_grid: bool = True  # its pixels are the result's
