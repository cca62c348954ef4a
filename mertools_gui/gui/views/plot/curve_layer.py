"""This module paints a plot's curves as one graphics item, which is quicker than an item for each."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen
from PySide6.QtWidgets import QGraphicsRectItem

from mertools_gui.export.figures.plot import (
    FEW_POINTS,
    Curve,
    has_points,
    heights_of,
    line_points,
    spread_outline,
)
from mertools_gui.gui.views.plot.colours import colour_of
from mertools_gui.gui.widgets import theme

_MANY_POINTS = 3000
_BAND_ALPHA = 60
_DOT_RADIUS = 3


class _Line(NamedTuple):
    """A `_Line` is the path of one curve, in data coordinates, with its pen."""

    path: QPainterPath
    pen: QPen
    is_smooth: bool


class _Dots(NamedTuple):
    """A `_Dots` holds the points of one curve, in data coordinates, with their colours."""

    places: list[QPointF]
    edge: QColor
    fill: QColor


class CurveLayer(QGraphicsRectItem):
    """A `CurveLayer` paints the lines, points and error bands of all the curves in a view box."""

    def __init__(self, box: Any) -> None:
        super().__init__(box)
        self.setZValue(-1)
        self._box = box
        self._bands: list[tuple[QPainterPath, QColor]] = []
        self._lines: list[_Line] = []
        self._dots: list[_Dots] = []
        self._clouds: list[Any] = []  # pyqtgraph is the quicker at many points

    def follow_box(self) -> None:
        self.setRect(self._box.rect())
        self.update()

    def show_curves(self, curves: Sequence[Curve], is_log: bool) -> None:
        self._bands = []
        self._lines = []
        self._dots = []
        clouds = 0
        for curve in curves:
            colour = colour_of(curve.colour)
            if curve.spread is not None:
                outline = spread_outline(curve, curve.spread, is_log)
                if len(outline[0]):
                    tint = QColor(colour)
                    tint.setAlpha(_BAND_ALPHA)
                    self._bands.append((pg.arrayToQPath(*outline), tint))
            if curve.style not in ("points", "rings") and len(curve.x):
                x, y, joined = line_points(curve, is_log)
                style = Qt.PenStyle.DashLine if curve.style == "dashed" else Qt.PenStyle.SolidLine
                path = pg.arrayToQPath(x, y, joined, finiteCheck=False)
                self._lines.append(_Line(path, pg.mkPen(colour, width=1, style=style), len(x) < _MANY_POINTS))
            if has_points(curve):
                places = np.column_stack([curve.x, heights_of(curve.y, is_log)])
                places = places[np.isfinite(places).all(axis=1)]
                fill = QColor(theme.colours().base) if curve.style == "rings" else colour
                if len(curve.x) <= FEW_POINTS:
                    self._dots.append(_Dots([QPointF(*place) for place in places.tolist()], colour, fill))
                else:
                    self._cloud(clouds).setData(pos=places, size=4, brush=fill, pen=colour)
                    clouds += 1
        for index, cloud in enumerate(self._clouds):
            cloud.setVisible(index < clouds)
        self.update()

    def _cloud(self, index: int) -> Any:
        if index == len(self._clouds):
            self._clouds.append(pg.ScatterPlotItem(pen=None))
            self._box.addItem(self._clouds[-1], ignoreBounds=True)
        return self._clouds[index]

    def paint(self, painter: QPainter, *_: Any) -> None:
        to_screen = self._box.childTransform()
        area = self.rect()
        for outline, tint in self._bands:
            painter.fillPath(to_screen.map(outline), tint)
        for line in self._lines:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, line.is_smooth)
            painter.setPen(line.pen)
            painter.drawPath(to_screen.map(line.path))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for dots in self._dots:
            painter.setPen(dots.edge)
            painter.setBrush(dots.fill)
            for place in filter(area.contains, map(to_screen.map, dots.places)):
                painter.drawEllipse(place, _DOT_RADIUS, _DOT_RADIUS)
