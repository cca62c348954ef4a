"""This module describes a displayed picture, and lays it out with marks, axes and a colour bar."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mertools_gui.analysis.display.mapping import DisplayMapping
from mertools_gui.analysis.display.stretch import Stretch
from mertools_gui.analysis.numerics.axis_scale import AxisScale
from mertools_gui.base.formatting import round_ticks
from mertools_gui.export.figures.drawing import (
    LINE_HEIGHT,
    PLAIN,
    Bitmap,
    ClipGroup,
    OverlayLayer,
    Polyline,
    Primitive,
    Rect,
    TextAnchor,
    TextLine,
    TextWidth,
    WindowOverlay,
    segment,
)
from mertools_gui.export.rendering import render_area
from mertools_gui.model.image import Image, Window
from mertools_gui.model.values import Array

IN_VIEW = "In view"
_BAR_HEIGHT = 10
_RULER_HEIGHT = 2 * LINE_HEIGHT + 8


class PicturePlacement(NamedTuple):
    """A `PicturePlacement` says where a part of an image lies on the page."""

    area: Rect  # on the page
    visible: Rect  # in 0-based pixel centres, with x along the samples

    def to_page(self, positions: Array) -> Array:
        """Convert (..., 2) image positions of x and y."""
        scales = np.divide(self.area[2:], self.visible[2:])
        return np.asarray(self.area[:2] + (positions - self.visible[:2]) * scales)


class PictureMark(ABC):
    """A `PictureMark` is drawn over a picture, with primitives that any back end can paint."""

    @abstractmethod
    def lay_out(self, placement: PicturePlacement, text_width: TextWidth) -> Iterator[Primitive]: ...


@dataclass(frozen=True, eq=False)
class PictureContent:
    """A `PictureContent` describes a displayed picture, so that any thread can draw it at any size."""

    image: Image
    display: DisplayMapping
    title: str  # what the values are
    windows: dict[str, Window] = field(default_factory=dict)
    aspect: float | None = 1.0  # a pixel's height for its width; None for any
    rulers: tuple[AxisScale, AxisScale] | None = None
    marks: tuple[PictureMark | WindowOverlay, ...] = ()  # regions, pins and the like
    scale_bar: PictureMark | WindowOverlay | None = None
    is_stored_grid: bool = True  # its pixels are the result's


@dataclass(frozen=True)
class Framing:
    """A `Framing` says which part of a picture is drawn, and what goes with it."""

    window: Window  # in the level's pixels
    level: int = 0
    has_marks: bool = True
    has_scale: bool = True  # a scale bar, or axes
    has_colour_bar: bool = False


def can_have_colour_bar(picture: PictureContent) -> bool:
    """Say whether the picture shows a single band."""
    return len(picture.display.limits) == 1


def margins_of(
    picture: PictureContent, framing: Framing, text_width: TextWidth
) -> tuple[float, float, float, float]:
    """Return the room that axes and a colour bar take at the left, top, right and bottom."""
    has_bar = framing.has_colour_bar and can_have_colour_bar(picture)
    bar = _BAR_HEIGHT + 2 * LINE_HEIGHT + 14 if has_bar else 0
    if picture.rulers and framing.has_scale:
        return _ruler_width(text_width), 6, 8, _RULER_HEIGHT + bar
    return 0, 0, 0, bar


def proportions(picture: PictureContent, framing: Framing) -> tuple[float, float]:
    """Return the picture's width and height, in widths of a pixel."""
    width = framing.window.width
    height = framing.window.height * picture.aspect if picture.aspect else width * 0.7
    return width, height


def lay_out_picture(
    area: Rect, picture: PictureContent, framing: Framing, text_width: TextWidth
) -> list[Primitive]:
    """Fill `area` with the pixels, and put the axes and the colour bar around it."""
    line, sample, height, width = framing.window
    step = 1 << framing.level
    visible = Rect((sample - 0.5) * step, (line - 0.5) * step, width * step, height * step)
    placement = PicturePlacement(area, visible)
    primitives: list[Primitive] = [
        Bitmap(area, render_area(picture.image, picture.display, framing.window, framing.level))
    ]
    marks = list(picture.marks) if framing.has_marks else []
    if framing.has_scale and picture.scale_bar:
        marks.append(picture.scale_bar)
    for mark in marks:
        if isinstance(mark, PictureMark):
            primitives.append(ClipGroup(area, list(mark.lay_out(placement, text_width))))
        else:
            primitives.append(ClipGroup(area, [OverlayLayer(mark, area, visible)]))
    below = area.bottom + 8
    if picture.rulers and framing.has_scale:
        primitives += _rulers(placement, picture.rulers, text_width)
        below += _RULER_HEIGHT
    if framing.has_colour_bar and can_have_colour_bar(picture):
        length = max(220.0, min(area.width - 40, 420))
        primitives += _colour_bar(Rect(area.centre_x - length / 2, below, length, _BAR_HEIGHT), picture)
    return primitives


def _ruler_width(text_width: TextWidth) -> float:
    return LINE_HEIGHT + text_width("-888.8", PLAIN) + 8


def _rulers(
    placement: PicturePlacement, rulers: tuple[AxisScale, AxisScale], text_width: TextWidth
) -> Iterator[Primitive]:
    bottom, side = rulers
    area, visible = placement
    for position, text in bottom.ticks(visible.left, visible.right, max(2, int(area.width) // 60)):
        x = placement.to_page(np.array([position, 0]))[0]
        yield segment(x, area.bottom, x, area.bottom + 4)
        yield TextLine(x, area.bottom + 4 + LINE_HEIGHT / 2, text)
    for position, text in side.ticks(visible.top, visible.bottom, max(3, int(area.height) // 45)):
        y = placement.to_page(np.array([0, position]))[1]
        yield segment(area.left - 4, y, area.left, y)
        yield TextLine(area.left - 6, y, text, TextAnchor.END)
    yield TextLine(area.centre_x, area.bottom + 1.5 * LINE_HEIGHT + 5, bottom.title)
    x = area.left - _ruler_width(text_width) + 2 + LINE_HEIGHT / 2
    yield TextLine(x, area.centre_y, side.title, is_rotated=True)


def _colour_bar(bar: Rect, picture: PictureContent) -> Iterator[Primitive]:
    display = picture.display
    low, high = display.limits[0]
    stretch = Stretch(low, high, display.settings.curve, display.statistics[0])
    colours = display.colours[stretch.apply(np.linspace(low, high, 256))] | np.uint32(0xFF000000)
    yield Bitmap(bar, np.tile(colours.repeat(4), (16, 1)))
    yield Polyline(bar.corners(), is_closed=True)
    ticks = round_ticks(low, high, max(4, int(bar.width) // 65))
    if len(ticks) <= 1:  # a single tick would give no scale
        ticks = round_ticks(low, high, 8)
    for tick in ticks:
        x = bar.left + (tick - low) / (high - low) * bar.width
        yield segment(x, bar.bottom, x, bar.bottom + 3)
        yield TextLine(x, bar.bottom + 3 + LINE_HEIGHT / 2, f"{tick:.6g}")
    yield TextLine(bar.centre_x, bar.bottom + 1.5 * LINE_HEIGHT + 3, picture.title)
