"""This module puts tiles on the screen. It works in plain floats, as Qt's rectangles are slow from Python."""

from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from mertools_gui.gui.views.raster.viewport import Viewport

Edges = tuple[float, float, float, float]  # left, top, right and bottom, in image positions


class Tile(NamedTuple):
    """A `Tile` is a coloured part of an image, reduced by a factor of 2**level."""

    picture: QImage
    area: Edges
    level: int


class TilePainter:
    """A `TilePainter` draws tiles through one viewport."""

    def __init__(self, painter: QPainter, viewport: Viewport) -> None:
        self._painter = painter
        self._viewport = viewport
        seen = viewport.visible
        self._seen = seen.left(), seen.top(), seen.right(), seen.bottom()
        self._is_reduced = max(viewport.x_scale, viewport.y_scale) * viewport.density < 0.99

    def draw(self, tile: Tile, within: Edges) -> None:
        """Draw the part of a tile that lies inside `within` and in view."""
        lefts, tops, rights, bottoms = zip(tile.area, within, self._seen, strict=True)
        left = max(lefts)
        top = max(tops)
        right = min(rights)
        bottom = min(bottoms)
        if left >= right or top >= bottom:
            return
        x, y = self._snapped(left, top)
        far_x, far_y = self._snapped(right, bottom)
        step = 1 << tile.level
        source = (left - tile.area[0], top - tile.area[1], right - left, bottom - top)
        self._painter.setRenderHint(
            QPainter.RenderHint.SmoothPixmapTransform, tile.level > 0 or self._is_reduced
        )
        self._painter.drawImage(
            QRectF(x, y, far_x - x, far_y - y), tile.picture, QRectF(*(length / step for length in source))
        )

    def _snapped(self, x: float, y: float) -> tuple[float, float]:
        """Return the screen position of an image position, on whole device pixels so that tiles leave no
        seams.
        """
        view = self._viewport
        x, y = view.origin[0] + x * view.x_scale, view.origin[1] + y * view.y_scale
        return round(x * view.density) / view.density, round(y * view.density) / view.density
