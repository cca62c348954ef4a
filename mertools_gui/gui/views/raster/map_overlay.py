"""This module draws a scale bar, north and sun arrows, and a graticule over a map."""

from dataclasses import replace
from math import ceil

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from mertools_gui.base.formatting import format_length, round_ticks
from mertools_gui.gui.views.raster.canvas import Canvas, Overlay
from mertools_gui.gui.views.raster.drawing import caption, polyline, stroke
from mertools_gui.gui.views.raster.viewport import Viewport
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.model.geometry.map import EQUIRECTANGULAR, MapGeometry
from mertools_gui.model.image import nearest_pixel
from mertools_gui.model.values import Array

_BAR = 140
_ARROW = 26
_MARGIN = 14
_POINTS = 73
_SHORT_OF_SEAM = 1e-9  # degrees


class MapOverlay(Overlay):
    """This overlay shows the scale, orientation and graticule of a map-projected image."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self.geometry: MapGeometry | None = None
        self.has_graticule = False
        self._preparing = LatestJob(canvas)

    def use(self, geometry: MapGeometry | None) -> None:
        """Set the map's geometry. It is first tried in the background, as the projection library loads
        slowly.
        """
        self._preparing.cancel()
        if geometry is not self.geometry:
            self._adopt(None)
            if geometry:
                self._preparing.run(
                    lambda: geometry.distance((1, 1), (1, 2)), lambda _: self._adopt(geometry)
                )

    def _adopt(self, geometry: MapGeometry | None) -> None:
        if geometry is not self.geometry:
            self.geometry = geometry
            self._canvas.update()

    def paint(self, painter: QPainter, view: Viewport) -> None:
        if geometry := self.geometry:
            if self.has_graticule:
                painter.save()
                self._paint_graticule(painter, view, geometry)
                painter.restore()
            self._paint_scale(painter, view, geometry)
            centre = view.screen.topRight() + QPointF(-_ARROW - 2.6 * _MARGIN, _ARROW + 3.6 * _MARGIN)
            _paint_arrow(
                painter,
                centre,
                geometry.north_azimuth(view.centre.y() + 1, view.centre.x() + 1),
                "N",
                "white",
            )
            if geometry.sun_azimuth is not None:
                _paint_arrow(painter, centre, geometry.sun_azimuth, "Sun", "#ffd75e")

    def _paint_scale(self, painter: QPainter, view: Viewport, geometry: MapGeometry) -> None:
        line, sample = view.centre.y() + 1, view.centre.x() + 1
        # On the ground, where the view is: a projection's own scale is true only along one parallel.
        metres = geometry.distance((line, sample), (line, sample + 1)) / view.x_scale
        if not 0 < metres < 1e12:
            return
        power = 10 ** np.floor(np.log10(_BAR * metres))
        length = max(power * factor for factor in (1, 2, 5) if power * factor <= _BAR * metres * 1.001)
        left = view.screen.bottomLeft() + QPointF(_MARGIN, -_MARGIN)
        right = left + QPointF(length / metres, 0)
        up = QPointF(0, -6)
        stroke(painter, polyline(left + up, left, right, right + up), width=2)
        caption(painter, (left + right) / 2 + up, format_length(length), across=0.5, down=1)

    def _paint_graticule(self, painter: QPainter, view: Viewport, geometry: MapGeometry) -> None:
        area = view.visible & self._canvas.bounds
        if area.isEmpty():
            return
        corner = geometry.window(nearest_pixel(area.top()), nearest_pixel(area.left()), 0)
        shape = ceil(area.height()), ceil(area.width())
        latitudes, (west, east) = replace(corner, shape=shape).bounds()
        # Just short of each end, since the two ends of a whole turn are one longitude.
        west += _SHORT_OF_SEAM
        east = min(east, west + 360) - 2 * _SHORT_OF_SEAM
        norths = np.linspace(latitudes[1], latitudes[0], _POINTS)
        easts = np.linspace(west, east, _POINTS)
        screen = view.rect_to_screen(area)
        painter.setClipRect(screen)
        for latitude in round_ticks(*latitudes, 5):
            text = f"{abs(latitude):.9g}° {'S' if latitude < 0 else 'N'}"
            _paint_line(painter, view, screen, geometry.pixel_at(np.full(_POINTS, latitude), easts), text)
        # Meridians that meet at a pole are labelled where they lie farthest apart.
        is_even = geometry.projection == EQUIRECTANGULAR
        order = None if is_even else np.argsort(np.abs(norths))
        for longitude in round_ticks(west, east, max(2, int(screen.width()) // (150 if is_even else 100))):
            pixels = geometry.pixel_at(norths, np.full(_POINTS, longitude))
            _paint_line(painter, view, screen, pixels, f"{longitude % 360:.9g}° E", order)


def _paint_line(
    painter: QPainter,
    view: Viewport,
    screen: QRectF,
    pixels: tuple[Array, Array],
    text: str,
    order: Array | None = None,
) -> None:
    """Paint one line of the graticule through 1-based (lines, samples), and label it.

    The label goes on the first point that has room for it, in `order` if that is given.
    """
    points = [view.to_screen(sample - 1, line - 1) for line, sample in zip(*pixels, strict=True)]
    painter.strokePath(polyline(*points), QPen(QColor(255, 255, 255, 170), 1))
    half = painter.fontMetrics().horizontalAdvance(text) / 2 + 6
    inner = screen.adjusted(half, 12, -half, -12)
    places = points if order is None else [points[index] for index in order]
    start = next(filter(inner.contains, places), None)
    if start:
        caption(painter, start, text, across=0.5, down=0.5)


def _paint_arrow(painter: QPainter, centre: QPointF, azimuth: float, text: str, colour: str) -> None:
    def towards(origin: QPointF, length: float, turn: float = 0) -> QPointF:
        return QLineF.fromPolar(length, turn - azimuth).translated(origin).p2()

    head = towards(centre, _ARROW)
    path = polyline(centre, head)
    path.addPath(polyline(towards(head, 8, 150), head, towards(head, 8, -150)))
    stroke(painter, path, colour, 2)
    caption(painter, towards(centre, _ARROW + 10 + 3 * len(text)), text, colour, 0.5, 0.5)
