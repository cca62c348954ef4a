"""Named axes along a picture's left and bottom edges."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from mertools_gui.base.wording import round_ticks
from mertools_gui.gui.views.picture.canvas import Canvas, Overlay
from mertools_gui.gui.views.picture.viewport import Viewport
from mertools_gui.model.values import Array

_CENTRED = Qt.AlignmentFlag.AlignCenter


@dataclass(frozen=True, eq=False)
class Ruler:
    """`values` run one way, and lie at these 0-based pixel `positions`."""

    title: str
    positions: Array
    values: Array
    is_whole: bool = False
    period: float = 0.0

    @classmethod
    def counting(cls, title: str, count: int) -> "Ruler":
        return cls(title, np.array([-0.5, count - 0.5]), np.array([0.5, count + 0.5]), is_whole=True)

    def ticks(self, start: float, stop: float, most: int) -> list[tuple[float, str]]:
        low, high = sorted(np.interp([start, stop], self.positions, self.values))
        order = np.argsort(self.values)
        return [
            (
                float(np.interp(tick, self.values[order], self.positions[order])),
                f"{tick % self.period if self.period else tick:.6g}",
            )
            for tick in round_ticks(low, high, most, self.is_whole)
        ]


class Axes(Overlay):
    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self.rulers: tuple[Ruler, Ruler] | None = None  # along the bottom, and up the side
        metrics = canvas.fontMetrics()
        canvas.margins = QMarginsF(
            metrics.height() + metrics.horizontalAdvance("-888.8") + 8, 6, 8, 2 * metrics.height() + 8
        )

    def paint(self, painter: QPainter, view: Viewport) -> None:
        if self.rulers is None:
            return
        bottom, side = self.rulers
        screen = view.screen
        area = view.visible
        line = painter.fontMetrics().height()
        painter.setClipping(False)
        painter.setPen(self._canvas.palette().text().color())
        for position, text in bottom.ticks(area.left(), area.right(), max(2, int(screen.width()) // 60)):
            x = view.to_screen(position, 0).x()
            painter.drawLine(QPointF(x, screen.bottom()), QPointF(x, screen.bottom() + 4))
            painter.drawText(QRectF(x - 40, screen.bottom() + 4, 80, line), _CENTRED, text)
        for position, text in side.ticks(area.top(), area.bottom(), max(2, int(screen.height()) // 45)):
            y = view.to_screen(0, position).y()
            painter.drawLine(QPointF(screen.left() - 4, y), QPointF(screen.left(), y))
            painter.drawText(
                QRectF(0, y - line / 2, screen.left() - 6, line), Qt.AlignmentFlag.AlignRight, text
            )
        painter.drawText(
            QRectF(screen.left(), screen.bottom() + line + 5, screen.width(), line), _CENTRED, bottom.title
        )
        painter.rotate(-90)
        painter.drawText(QRectF(-screen.bottom(), 2, screen.height(), line), _CENTRED, side.title)
