"""This module defines the drawing primitives that a layout gives and a back end paints.

Positions are in drawing units, with x to the right and y down. Ordinary text is 12 units high. Colours are
"#rrggbb".
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple, Protocol

import numpy as np

from mertools_gui.export.figures.colours import INK, WHITE
from mertools_gui.model.values import Array

FONT_SIZE = 12
LINE_SPACING = 7 / 6  # in font sizes
LINE_HEIGHT = FONT_SIZE * LINE_SPACING
DASH_PATTERN = (5, 1.5)  # drawn, then left out, in line widths
_MAX_ENLARGED_SIDE = 2000


class Rect(NamedTuple):
    """A `Rect` is an upright rectangle."""

    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def centre_x(self) -> float:
        return self.left + self.width / 2

    @property
    def centre_y(self) -> float:
        return self.top + self.height / 2

    def corners(self) -> Array:
        """Return the (4, 2) corners, clockwise from the top left."""
        left, top = self.left, self.top
        right, bottom = self.right, self.bottom
        return np.array([(left, top), (right, top), (right, bottom), (left, bottom)])

    def inset(self, left: float, top: float, right: float, bottom: float) -> "Rect":
        """Return the rectangle with each side moved inwards; a negative amount moves it out."""
        return Rect(self.left + left, self.top + top, self.width - left - right, self.height - top - bottom)

    def contains(self, other: "Rect") -> bool:
        is_within_sides = self.left <= other.left and other.right <= self.right
        return is_within_sides and self.top <= other.top and other.bottom <= self.bottom

    def overlaps(self, other: "Rect") -> bool:
        shares_columns = self.left < other.right and other.left < self.right
        return shares_columns and self.top < other.bottom and other.top < self.bottom


class TextStyle(NamedTuple):
    """A `TextStyle` is the size of text in drawing units, and its weight."""

    size: int = FONT_SIZE
    is_bold: bool = False


PLAIN = TextStyle()
# Gives the width of a text in drawing units, in the font that will paint it.
TextWidth = Callable[[str, TextStyle], float]


class TextAnchor(Enum):
    """A `TextAnchor` says which part of a text lies at its position, as a share of its width."""

    START = 0.0
    MIDDLE = 0.5
    END = 1.0


@dataclass(frozen=True)
class TextLine:
    """A `TextLine` is one line of text, whose middle height lies at `y`.

    Rotated text is turned to read upwards.
    """

    x: float
    y: float
    text: str
    anchor: TextAnchor = TextAnchor.MIDDLE
    colour: str = INK
    style: TextStyle = PLAIN
    is_rotated: bool = False

    @property
    def baseline(self) -> float:
        """Return the distance from the middle of the line down to its baseline."""
        return 0.35 * self.style.size


@dataclass(frozen=True, eq=False)
class Polyline:
    """A `Polyline` is a line through (point, 2) positions."""

    points: Array
    colour: str = INK
    width: float = 1.0
    is_dashed: bool = False
    is_closed: bool = False
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class FilledPolygon:
    """A `FilledPolygon` is the area within (point, 2) positions."""

    points: Array
    colour: str
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class PointMarkers:
    """`PointMarkers` are circles at (point, 2) positions, with edges one unit wide."""

    points: Array
    colour: str
    fill: str = WHITE
    radius: float = 2.5


@dataclass(frozen=True, eq=False)
class Bitmap:
    """A `Bitmap` fills a rectangle with (line, sample) pixels of 0xAARRGGBB."""

    area: Rect
    pixels: Array

    def enlarged(self, scale: float) -> Array:
        """Repeat the pixels, up to `scale` to a unit, since viewers of SVG and PDF blur large ones."""
        max_factor = _MAX_ENLARGED_SIDE / max(self.pixels.shape)
        factor = int(min(self.area.width * scale / self.pixels.shape[1], max_factor))
        return self.pixels.repeat(factor, 0).repeat(factor, 1) if factor > 1 else self.pixels


@dataclass(frozen=True, eq=False)
class ClipGroup:
    """A `ClipGroup` holds primitives of which only the parts within a rectangle are painted."""

    area: Rect
    primitives: Sequence["Primitive"]


class WindowOverlay(Protocol):
    """A `WindowOverlay` paints a view's marks over its picture, with Qt."""

    def paint(self, painter: Any, view: Any) -> None: ...


@dataclass(frozen=True, eq=False)
class OverlayLayer:
    """An `OverlayLayer` is a view's own overlay, on the part `visible` of an image.

    Only the window's back end can paint it.
    """

    overlay: WindowOverlay
    area: Rect
    visible: Rect


Primitive = TextLine | Polyline | FilledPolygon | PointMarkers | Bitmap | ClipGroup | OverlayLayer


@dataclass(frozen=True, eq=False)
class Drawing:
    """A `Drawing` is a page of primitives, in the order of painting."""

    primitives: Sequence[Primitive]
    dots: tuple[int, int]  # the page's width and height
    scale: float = 1.0  # dots to a drawing unit
    dots_an_inch: float = 96
    background: str = WHITE


def segment(x0: float, y0: float, x1: float, y1: float, colour: str = INK, width: float = 1.0) -> Polyline:
    """Return a straight line between two points."""
    return Polyline(np.array([(x0, y0), (x1, y1)]), colour, width)


def elided(text: str, room: float, text_width: TextWidth, style: TextStyle = PLAIN) -> str:
    """Return the text, with as much of its middle left out as it takes to fit."""
    shortened = text
    kept = min(len(text), 400)
    while kept > 0 and text_width(shortened, style) > room:
        kept -= 1
        shortened = f"{text[: (kept + 1) // 2]}…{text[len(text) - kept // 2 :]}"
    return shortened


def wrapped(text: str, room: float, text_width: TextWidth, style: TextStyle = PLAIN) -> list[str]:
    """Return the text as lines that fit, broken between words."""
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(f"{lines[-1]} {word}", style) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(elided(word, room, text_width, style))
    return lines
