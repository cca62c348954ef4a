"""Drawing a plot for a page: dark on white, with its legend above it."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen, QPolygonF

from mertools_gui.base.wording import round_ticks
from mertools_gui.gui.views.curves import (
    colour_of,
    has_points,
    heights_of,
    line_points,
    reciprocal_ticks,
    side_ticks,
    spread_outline,
    tick_text,
)
from mertools_gui.gui.views.scene import Curve, PlotScene
from mertools_gui.gui.views.spectrum.peak_labels import paint_labels, place_labels
from mertools_gui.gui.widgets.theme import LIGHT
from mertools_gui.model.values import Array

_CENTRED = Qt.AlignmentFlag.AlignCenter
_KEY, _MOST_IN_LEGEND = 20, 14


def _polygon(x: Array, y: Array) -> QPolygonF:
    return QPolygonF(list(map(QPointF, x.clip(-1e5, 1e5).tolist(), y.clip(-1e5, 1e5).tolist())))


def _pen(curve: Curve) -> QPen:
    style = Qt.PenStyle.DashLine if curve.style == "dashed" else Qt.PenStyle.SolidLine
    return QPen(
        colour_of(curve.colour, LIGHT),
        1.0 if curve.style == "steps" else 1.5,
        style,
        j=Qt.PenJoinStyle.RoundJoin,
    )


def paint_plots(painter: QPainter, box: QRectF, scenes: Sequence[PlotScene]) -> None:
    """One above another, with their sides in line."""
    metrics = QFontMetricsF(painter.font())
    line = metrics.height()
    texts = [
        tick_text(tick, each.is_log) for each in scenes for tick in side_ticks(*each.y_range, 8, each.is_log)
    ]
    left = box.left() + line + 12 + max(map(metrics.horizontalAdvance, texts), default=0)
    inner = QRectF(QPointF(left, box.top()), box.bottomRight() - QPointF(14, 0))
    top = _paint_legend(painter, inner, scenes[0].curves) + (2 * line + 4 if scenes[0].titles[2] else 4)
    room = inner.bottom() - top - 2 * line - 6 - 8 * (len(scenes) - 1)
    for scene in scenes:
        area = QRectF(left, top, inner.width(), room * scene.share / sum(each.share for each in scenes))
        _paint_side(painter, area, scene, box.left())
        _paint_curves(painter, area, scene)
        top = area.bottom() + 8
    _paint_bottom(painter, area, scenes[0])


def _paint_legend(painter: QPainter, box: QRectF, curves: Sequence[Curve]) -> float:
    """Returns where it ends."""
    metrics = QFontMetricsF(painter.font())
    named = [curve for curve in curves if curve.name][:_MOST_IN_LEGEND]
    x, y, line = box.left(), box.top(), metrics.height()
    for curve in named:
        text = metrics.elidedText(curve.name, Qt.TextElideMode.ElideMiddle, box.width() - _KEY - 6)
        width = _KEY + 6 + metrics.horizontalAdvance(text)
        if x > box.left() and x + width > box.right():
            x, y = box.left(), y + line
        painter.setPen(_pen(curve))
        painter.drawLine(QPointF(x, y + line / 2), QPointF(x + _KEY, y + line / 2))
        painter.setPen(QColor(LIGHT.text))
        painter.drawText(QPointF(x + _KEY + 5, y + metrics.ascent()), text)
        x += width + 16
    return y + line + 2 if named else y


def _to_screen(
    area: QRectF, scene: PlotScene, x: Array | float, height: Array | float
) -> tuple[Array, Array]:
    (left, right), (bottom, top) = scene.x_range, scene.y_range
    return (
        np.asarray(area.left() + (x - left) / (right - left) * area.width()),
        np.asarray(area.bottom() - (height - bottom) / (top - bottom) * area.height()),
    )


def _paint_side(painter: QPainter, area: QRectF, scene: PlotScene, left: float) -> None:
    line = QFontMetricsF(painter.font()).height()
    for tick in side_ticks(*scene.y_range, max(3, min(8, int(area.height()) // 30)), scene.is_log):
        y = float(_to_screen(area, scene, 0, tick)[1])
        painter.setPen(QPen(QColor("#e8e8e8"), 0.7))
        painter.drawLine(QPointF(area.left(), y), QPointF(area.right(), y))
        painter.setPen(QColor(LIGHT.text))
        painter.drawText(
            QRectF(area.left() - 205, y - line / 2, 200, line),
            Qt.AlignmentFlag.AlignRight,
            tick_text(tick, scene.is_log),
        )
    painter.setPen(QColor(LIGHT.text))
    painter.save()
    painter.rotate(-90)
    painter.drawText(QRectF(-area.center().y() - 500, left, 1000, line), _CENTRED, scene.titles[1])
    painter.restore()
    if scene.titles[2]:
        for tick in reciprocal_ticks(min(scene.x_range), max(scene.x_range), area.width()):
            x = float(_to_screen(area, scene, tick, 0)[0])
            painter.drawLine(QPointF(x, area.top()), QPointF(x, area.top() - 3))
            painter.drawText(QRectF(x - 50, area.top() - line - 3, 100, line), _CENTRED, f"{1e4 / tick:.5g}")
        painter.drawText(
            QRectF(area.left(), area.top() - 2 * line - 3, area.width(), line), _CENTRED, scene.titles[2]
        )


def _paint_bottom(painter: QPainter, area: QRectF, scene: PlotScene) -> None:
    line = QFontMetricsF(painter.font()).height()
    painter.setPen(QColor(LIGHT.text))
    room = 110 if max(map(abs, scene.x_range)) >= 1e6 else 55
    for tick in round_ticks(min(scene.x_range), max(scene.x_range), max(3, int(area.width()) // room)):
        x = float(_to_screen(area, scene, tick, 0)[0])
        painter.drawLine(QPointF(x, area.bottom()), QPointF(x, area.bottom() + 4))
        painter.drawText(QRectF(x - 60, area.bottom() + 4, 120, line), _CENTRED, tick_text(tick))
    painter.drawText(
        QRectF(area.left(), area.bottom() + line + 5, area.width(), line), _CENTRED, scene.titles[0]
    )


def _paint_curves(painter: QPainter, area: QRectF, scene: PlotScene) -> None:
    def values_to_screen(x: Array, y: Array) -> tuple[Array, Array]:
        return _to_screen(area, scene, x, heights_of(y, scene.is_log))

    painter.save()
    painter.setClipRect(area)
    for curve in scene.curves:
        colour = colour_of(curve.colour, LIGHT)
        painter.setPen(Qt.PenStyle.NoPen)
        if curve.spread is not None:
            painter.setBrush(QColor(colour.red(), colour.green(), colour.blue(), 45))
            painter.drawPolygon(
                _polygon(*_to_screen(area, scene, *spread_outline(curve, curve.spread, scene.is_log)))
            )
        painter.setBrush(QColor("white") if curve.style == "rings" else colour)
        painter.setPen(colour)
        for x, y in zip(*values_to_screen(curve.x, curve.y), strict=True) if has_points(curve) else ():
            if area.contains(x, y):
                painter.drawEllipse(QPointF(x, y), 2.5, 2.5)
        painter.setPen(_pen(curve))
        x, y, joined = line_points(curve, scene.is_log)
        for run in (
            np.split(np.arange(len(x)), np.flatnonzero(~joined) + 1)
            if curve.style not in ("points", "rings")
            else ()
        ):
            if len(run) > 1:
                painter.drawPolyline(_polygon(*_to_screen(area, scene, x[run], y[run])))
    if scene.marks and scene.curves:
        placed = place_labels(
            area, values_to_screen, scene.curves, scene.marks, QFontMetricsF(painter.font())
        )
        paint_labels(painter, placed, LIGHT)
    painter.restore()
    painter.setPen(QPen(QColor(LIGHT.text), 0.8))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(area)
