"""This module draws regions, pins, quality flags and a map's scale on figures made without the window."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mertools_gui.analysis.cubes.layouts import CubeMap
from mertools_gui.analysis.regions.region import Region, Shape
from mertools_gui.base.formatting import format_length
from mertools_gui.export.figures.colours import WHITE, pin_colour
from mertools_gui.export.figures.drawing import (
    LINE_HEIGHT,
    PLAIN,
    FilledPolygon,
    Polyline,
    Primitive,
    Rect,
    TextLine,
    TextWidth,
)
from mertools_gui.export.figures.picture_layout import PictureMark, PicturePlacement
from mertools_gui.model.geometry.map import MapGeometry
from mertools_gui.model.values import Array

_SHADE = "#000000"
_SHADE_OPACITY = 0.73
_FLAG_COLOUR = "#ff5d73"
_DOUBT_COLOUR = "#ff8ad8"
_SUN_COLOUR = "#ffd75e"
_LONGEST_BAR = 140
_ARROW = 26
_MARGIN = 14
_MAX_COORDINATE = 1e5


def _outlined(
    points: Array, colour: str = WHITE, width: float = 2, is_closed: bool = False
) -> Iterator[Primitive]:
    """Yield a line with a dark edge, which shows on any picture."""
    points = points.clip(-_MAX_COORDINATE, _MAX_COORDINATE)
    yield Polyline(points, _SHADE, width + 1.5, is_closed=is_closed, opacity=_SHADE_OPACITY)
    yield Polyline(points, colour, width, is_closed=is_closed)


def _caption(
    at: Array, text: str, colour: str, text_width: TextWidth, across: float = 0, down: float = 0
) -> Iterator[Primitive]:
    """Yield text on a dark box. `across` and `down` are the shares of the box that lie before `at`."""
    width = text_width(text, PLAIN) + 8
    height = LINE_HEIGHT + 2
    x, y = at.clip(-_MAX_COORDINATE, _MAX_COORDINATE)
    box = Rect(x - across * width, y - down * height, width, height)
    yield FilledPolygon(box.corners(), _SHADE, _SHADE_OPACITY)
    yield TextLine(box.centre_x, box.centre_y, text, colour=colour)


@dataclass(frozen=True)
class RegionOutlines(PictureMark):
    """`RegionOutlines` draws the outline and the name of each region."""

    regions: Sequence[Region]

    def lay_out(self, placement: PicturePlacement, text_width: TextWidth) -> Iterator[Primitive]:
        for region in self.regions:
            vertices = placement.to_page(region.vertices[:, ::-1])
            box = Rect(*vertices.min(axis=0), *np.ptp(vertices, axis=0))
            outline = box.corners() if region.shape == Shape.RECTANGLE else vertices
            if region.shape == Shape.ELLIPSE:
                angles = np.linspace(0, 2 * np.pi, 120, endpoint=False)
                circle = np.column_stack([np.cos(angles), np.sin(angles)])
                outline = circle * (box.width / 2, box.height / 2) + (box.centre_x, box.centre_y)
            yield from _outlined(outline, region.colour, is_closed=region.shape != Shape.LINE)
            highest = vertices[np.argmin(vertices[:, 1])]
            yield from _caption(highest - (0, 5), region.name, region.colour, text_width, down=1)


@dataclass(frozen=True)
class CubeCellMarks(PictureMark):
    """`CubeCellMarks` draws a cube's flagged and undecided spectra, its commanded centre and its pins.

    Pins are at a 0-based (line, sample).
    """

    picture: CubeMap
    pins: Sequence[tuple[int, int]]

    def lay_out(self, placement: PicturePlacement, text_width: TextWidth) -> Iterator[Primitive]:
        for place in self.picture.flagged:
            corners = self._cell(placement, *place).corners()
            for diagonal in (corners[::2], corners[1::2]):
                yield from _outlined(diagonal, _FLAG_COLOUR, 1.2)
        for place in self.picture.doubtful:
            box = self._cell(placement, *place)
            side = min(14.0, 0.6 * box.width, 0.6 * box.height)
            yield FilledPolygon(box.corners()[1] + [(0, 0), (-side, 0), (0, side)], _DOUBT_COLOUR)
        if aim := self.picture.aim:
            centre = placement.to_page(np.array(aim[::-1]))
            for arm in ((1, 0), (-1, 0), (0, 1), (0, -1)):
                yield from _outlined(centre + np.outer((4, 11), arm), width=1.5)
        for index, pin in enumerate(self.pins):
            if pinned := self.picture.place_of(*pin):
                box = self._cell(placement, *pinned)
                yield from _outlined(box.corners(), pin_colour(index), is_closed=True)
                beside = np.array([box.right + 3, max(box.top, placement.area.top)])
                yield from _caption(beside, f"P{index + 1}", pin_colour(index), text_width)

    def _cell(self, placement: PicturePlacement, row: int | None, column: int) -> Rect:
        """Return a cell on the page, large enough to be seen. With no row, it is the whole column."""
        rows = self.picture.image.shape[1] if row is None else 1
        corners = placement.to_page(Rect(column - 0.5, (row or 0) - 0.5, 1, rows).corners())
        size = np.maximum(corners[2] - corners[0], 6)
        return Rect(*(corners.mean(axis=0) - size / 2), *size)


@dataclass(frozen=True)
class MapScale(PictureMark):
    """`MapScale` draws a scale bar, true at the middle of the picture, and arrows to north and the sun."""

    geometry: MapGeometry

    def lay_out(self, placement: PicturePlacement, text_width: TextWidth) -> Iterator[Primitive]:
        area, visible = placement
        line = visible.centre_y + 1
        sample = visible.centre_x + 1
        metres_per_unit = (
            self.geometry.distance((line, sample), (line, sample + 1)) * visible.width / area.width
        )
        if 0 < metres_per_unit < 1e12:
            longest = _LONGEST_BAR * metres_per_unit
            power = 10 ** np.floor(np.log10(longest))
            metres = max(power * factor for factor in (1, 2, 5) if power * factor <= longest * 1.001)
            length = metres / metres_per_unit
            start = np.array([area.left + _MARGIN, area.bottom - _MARGIN])
            yield from _outlined(np.add(start, [(0, -6), (0, 0), (length, 0), (length, -6)]))
            yield from _caption(
                np.add(start, (length / 2, -6)), format_length(metres), WHITE, text_width, 0.5, 1
            )
        centre = np.array([area.right - _ARROW - 2.6 * _MARGIN, area.top + _ARROW + 3.6 * _MARGIN])
        yield from _arrow(centre, self.geometry.north_azimuth(line, sample), "N", WHITE, text_width)
        if self.geometry.sun_azimuth is not None:
            yield from _arrow(centre, self.geometry.sun_azimuth, "Sun", _SUN_COLOUR, text_width)


def _arrow(
    centre: Array, azimuth: float, text: str, colour: str, text_width: TextWidth
) -> Iterator[Primitive]:
    """Yield a named arrow. `azimuth` is in degrees, clockwise from the right."""
    if not np.isfinite(azimuth):
        return
    angles = np.radians(azimuth + np.array([0, 150, -150]))
    ahead, one_barb, other_barb = np.column_stack([np.cos(angles), np.sin(angles)])
    head = centre + _ARROW * ahead
    yield from _outlined(np.array([centre, head, head + 8 * one_barb, head, head + 8 * other_barb]), colour)
    yield from _caption(head + (10 + 3 * len(text)) * ahead, text, colour, text_width, 0.5, 0.5)
