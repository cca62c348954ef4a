"""Naming peaks on a plot, without the names running into one another."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from mertools_gui.gui.views.curves import colour_of
from mertools_gui.gui.views.scene import MUTED, TEXT, Curve
from mertools_gui.gui.widgets import theme
from mertools_gui.model.steps.result import Mark
from mertools_gui.model.values import Array

_TIERS, _GAP = 4, 5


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


def paint_labels(
    painter: QPainter, placed: list[tuple[Mark, QPointF, QRectF]], palette: theme.Colours
) -> None:
    for mark, peak, box in placed:
        painter.setPen(colour_of(MUTED, palette))
        painter.drawLine(QPointF(box.center().x(), box.bottom()), peak - QPointF(0, 3))
        painter.setPen(colour_of(TEXT, palette))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, mark.label)
