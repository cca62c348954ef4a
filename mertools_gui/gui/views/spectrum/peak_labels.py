"""Naming peaks on a plot, without the names running into one another."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from mertools_gui.gui.views.plot import MUTED, TEXT, Curve, Plot, colour_of
from mertools_gui.model.steps.result import Mark

_TIERS, _GAP = 4, 5


def place_labels(
    chart: Plot, curve: Curve, marks: Sequence[Mark], metrics: QFontMetricsF
) -> list[tuple[Mark, QPointF, QRectF]]:
    """Each mark with its peak and its box. The strongest go first; one that finds no room is left out."""
    area, heights = chart.area, chart.heights(curve.y)
    origin, unit = chart.to_screen(0, 0), chart.to_screen(1, 1)
    xs, ys = origin.x() + curve.x * (unit.x() - origin.x()), origin.y() + heights * (unit.y() - origin.y())
    placed: list[tuple[Mark, QPointF, QRectF]] = []
    for mark in sorted(marks, key=lambda mark: -mark.weight):
        x = chart.to_screen(mark.position).x()
        width = metrics.horizontalAdvance(mark.label) + 4
        height = metrics.height()
        nearest = int(np.argmin(np.abs(xs - x)))
        beneath = ys[np.abs(xs - x) <= max(width / 2, abs(xs[nearest] - x))]
        if np.isnan(ys[nearest]):
            continue
        for tier, shift in product(range(_TIERS), (0, -0.6, 0.6)):
            box = QRectF(
                x + (shift - 0.5) * width, np.nanmin(beneath) - _GAP - (tier + 1) * height, width, height
            )
            stem = QRectF(
                QPointF(box.center().x() - 1, box.bottom()), QPointF(box.center().x() + 1, ys[nearest])
            )
            others = [
                rect
                for _, peak, other in placed
                for rect in (other, QRectF(QPointF(peak.x() - 1, other.bottom()), peak + QPointF(1, 0)))
            ]
            if (
                area.contains(box)
                and not any(box.intersects(rect) for rect in others)
                and not any(stem.intersects(rect) for rect in others[::2])
            ):
                placed.append((mark, QPointF(x, ys[nearest]), box))
                break
    return placed


def paint_labels(painter: QPainter, chart: Plot, curve: Curve, marks: Sequence[Mark]) -> None:
    for mark, peak, box in place_labels(chart, curve, marks, QFontMetricsF(painter.font())):
        painter.setPen(colour_of(MUTED))
        painter.drawLine(QPointF(box.center().x(), box.bottom()), peak - QPointF(0, 3))
        painter.setPen(colour_of(TEXT))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, mark.label)
