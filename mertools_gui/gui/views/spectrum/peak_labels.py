"""Naming peaks on a plot, without the names running into one another."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from mertools_gui.gui.views.curves import colour_of
from mertools_gui.gui.views.scene import MUTED, TEXT, Curve
from mertools_gui.gui.widgets import theme
from mertools_gui.model.steps.spectrum_result import Mark
from mertools_gui.model.values import Array

_TIERS, _GAP = 4, 5
_SHIFTS = (0, -0.7, 0.7, -1.4, 1.4)  # in heights of a label; farther, it would seem another peak's


ToScreen = Callable[[Array, Array], tuple[Array, Array]]


def place_labels(
    area: QRectF, to_screen: ToScreen, curves: Sequence[Curve], marks: Sequence[Mark], metrics: QFontMetricsF
) -> list[tuple[Mark, QPointF, QRectF]]:
    """Each mark with its peak and its box. The strongest go first; one that finds no room is left out."""
    tallest = np.fmax.reduce([curve.y for curve in curves if curve.x is curves[0].x])
    xs, ys = to_screen(curves[0].x, tallest)
    placed: list[tuple[Mark, QPointF, QRectF]] = []
    for mark in sorted(marks, key=lambda mark: -mark.weight):
        x = float(to_screen(np.array(mark.position), np.array(1.0))[0])
        width = metrics.horizontalAdvance(mark.label) + 4
        height = metrics.height()
        nearest = int(np.argmin(np.abs(xs - x)))
        if np.isnan(ys[nearest]):
            continue
        peak = QPointF(x, ys[nearest])
        middles = [x + shift * height for shift in _SHIFTS]
        floors = [np.fmin.reduce(ys[np.abs(xs - at) <= width / 2], initial=ys[nearest]) for at in middles]
        boxes = (
            QRectF(middle - width / 2, floor - _GAP - (tier + 1) * height, width, height)
            for tier, (middle, floor) in product(range(_TIERS), zip(middles, floors, strict=True))
        )
        ranked = sorted(boxes, key=lambda box: 2 * abs(box.center().x() - x) - box.bottom())
        free = (box for box in ranked if area.contains(box) and _is_clear(peak, box, placed))
        if (box := next(free, None)) is not None:
            placed.append((mark, peak, box))
    return placed


def _stem(peak: QPointF, box: QRectF) -> QLineF:
    return QLineF(QPointF(box.center().x(), box.bottom()), peak - QPointF(0, 3))


def _crosses(stem: QLineF, box: QRectF) -> bool:
    inner = box.adjusted(1, 1, -1, -1)
    diagonals = QLineF(inner.topLeft(), inner.bottomRight()), QLineF(inner.topRight(), inner.bottomLeft())
    return any(stem.intersects(each)[0] == QLineF.IntersectionType.BoundedIntersection for each in diagonals)


def _is_clear(peak: QPointF, box: QRectF, placed: list[tuple[Mark, QPointF, QRectF]]) -> bool:
    stem = _stem(peak, box)
    return not any(
        box.intersects(other) or _crosses(stem, other) or _crosses(_stem(its_peak, other), box)
        for _, its_peak, other in placed
        if abs(its_peak.x() - peak.x()) < 2 * (box.width() + other.width())
    )


def paint_labels(
    painter: QPainter, placed: list[tuple[Mark, QPointF, QRectF]], palette: theme.Colours
) -> None:
    for mark, peak, box in placed:
        painter.setPen(colour_of(MUTED, palette))
        painter.drawLine(_stem(peak, box))
        painter.setPen(colour_of(TEXT, palette))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, mark.label)
