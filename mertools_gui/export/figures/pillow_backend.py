"""This module paints a drawing as pixels, with Pillow."""

from collections.abc import Iterator, Sequence
from math import ceil

import numpy as np
from PIL import Image as Pillow
from PIL import ImageDraw

from mertools_gui.analysis.display.mapping import to_rgba
from mertools_gui.export.figures.colours import rgb_of
from mertools_gui.export.figures.drawing import (
    DASH_PATTERN,
    Bitmap,
    ClipGroup,
    Drawing,
    FilledPolygon,
    PointMarkers,
    Polyline,
    Primitive,
    Rect,
    TextLine,
)
from mertools_gui.export.figures.fonts import figure_font
from mertools_gui.model.values import Array

# Pillow draws hard edges, so a page is drawn larger and reduced, as far as memory allows.
_MAX_OVERSAMPLED_DOTS = 40_000_000
_MAX_DASHES = 20_000


def paint_rgba(drawing: Drawing, oversampling: int = 3) -> Array:
    """Return the drawing as (line, sample, 4) bytes."""
    width, height = drawing.dots
    factor = max(1, min(oversampling, int((_MAX_OVERSAMPLED_DOTS / (width * height)) ** 0.5)))
    page = Pillow.new("RGB", (width * factor, height * factor), drawing.background)
    _PillowPainter(page, drawing.scale * factor).paint(drawing.primitives)
    return np.asarray(page.reduce(factor).convert("RGBA"))


class _PillowPainter:
    """A `_PillowPainter` paints on a part of the page, whose top left dot is `origin`."""

    def __init__(self, picture: Pillow.Image, scale: float, origin: Sequence[int] = (0, 0)) -> None:
        self._picture = picture
        self._pen = ImageDraw.Draw(picture, "RGBA")
        self._scale = scale
        self._origin = np.array(origin)

    def paint(self, primitives: Sequence[Primitive]) -> None:
        for primitive in primitives:
            match primitive:
                case Polyline():
                    self._paint_line(primitive)
                case FilledPolygon():
                    self._pen.polygon(
                        self._dots(primitive.points).ravel().tolist(),
                        _rgba(primitive.colour, primitive.opacity),
                    )
                case PointMarkers():
                    radius = (primitive.radius + 0.5) * self._scale
                    for x, y in self._dots(primitive.points).tolist():
                        box = x - radius, y - radius, x + radius, y + radius
                        self._pen.ellipse(box, primitive.fill, primitive.colour, round(self._scale))
                case TextLine():
                    self._paint_text(primitive)
                case Bitmap():
                    self._paint_bitmap(primitive)
                case ClipGroup():
                    box = self._box(primitive.area)
                    part = self._picture.crop(box)
                    origin = (self._origin + box[:2]).tolist()
                    _PillowPainter(part, self._scale, origin).paint(primitive.primitives)
                    self._picture.paste(part, box)
                case _:
                    raise TypeError(f"only the window can paint {primitive}")

    def _dots(self, points: Array) -> Array:
        return np.asarray(points * self._scale - self._origin)

    def _box(self, area: Rect) -> tuple[int, int, int, int]:
        left, top, right, bottom = map(round, self._dots(area.corners()[::2]).ravel().tolist())
        return left, top, max(right, left + 1), max(bottom, top + 1)

    def _paint_line(self, line: Polyline) -> None:
        points = self._dots(np.vstack([line.points, line.points[:2]]) if line.is_closed else line.points)
        width = max(1, round(line.width * self._scale))
        ink = _rgba(line.colour, line.opacity)
        runs = _dashes(points, width) if line.is_dashed else [points]
        for run in runs:
            # Round joints are slow, and thin lines need none.
            self._pen.line(run.ravel().tolist(), ink, width, "curve" if width > 4 else None)

    def _paint_bitmap(self, bitmap: Bitmap) -> None:
        left, top, right, bottom = self._box(bitmap.area)
        pixels = Pillow.fromarray(np.ascontiguousarray(to_rgba(bitmap.pixels)))
        method = Pillow.Resampling.BILINEAR if right - left < pixels.width else Pillow.Resampling.NEAREST
        pixels = pixels.resize((right - left, bottom - top), method)
        self._picture.paste(pixels, (left, top), pixels)

    def _paint_text(self, line: TextLine) -> None:
        face = figure_font(line.style.is_bold)
        text = face.printable(line.text)
        size = line.style.size * self._scale
        font = face.at_size(size)
        length = font.getlength(text)
        # The text begins at the middle of the left side of a mask, with a margin all round.
        margin = ceil(size)
        mask = Pillow.new("L", (ceil(length) + 2 * margin, 2 * margin))
        ImageDraw.Draw(mask).text((margin, margin + line.baseline * self._scale), text, 255, font, "ls")
        before = margin + line.anchor.value * length
        x, y = self._dots(np.array([line.x, line.y]))
        if line.is_rotated:
            corner = round(x - margin), round(y + before - mask.width)
            mask = mask.transpose(Pillow.Transpose.ROTATE_90)
        else:
            corner = round(x - before), round(y - margin)
        self._picture.paste(line.colour, corner, mask)


def _rgba(colour: str, opacity: float) -> tuple[int, ...]:
    return *rgb_of(colour), round(255 * opacity)


def _dashes(points: Array, width: float) -> Iterator[Array]:
    """Cut a line of (point, 2) positions into its dashes."""
    distances = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    period = max(sum(DASH_PATTERN) * width, distances[-1] / _MAX_DASHES)
    for start in np.arange(0, distances[-1], period):
        stop = start + period * DASH_PATTERN[0] / sum(DASH_PATTERN)
        knots = [start, *distances[slice(*np.searchsorted(distances, [start, stop]))], stop]
        yield np.column_stack([np.interp(knots, distances, coordinates) for coordinates in points.T])
