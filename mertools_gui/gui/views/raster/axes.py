"""This module draws named axes along a picture's left and bottom edges."""

from PySide6.QtCore import QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter

from mertools_gui.analysis.numerics.axis_scale import AxisScale
from mertools_gui.gui.views.raster.canvas import Canvas, Overlay
from mertools_gui.gui.views.raster.viewport import Viewport

_CENTRED = Qt.AlignmentFlag.AlignCenter


def ruler_margins(metrics: QFontMetrics) -> QMarginsF:
    """Return the margins that a picture must leave for its axes."""
    return QMarginsF(
        metrics.height() + metrics.horizontalAdvance("-888.8") + 8, 6, 8, 2 * metrics.height() + 8
    )


def paint_rulers(
    painter: QPainter, view: Viewport, rulers: tuple[AxisScale, AxisScale], colour: QColor
) -> None:
    """Paint the ticks and titles of the bottom and left axes around a picture."""
    bottom, side = rulers
    screen = view.screen
    area = view.visible
    line = painter.fontMetrics().height()
    painter.save()
    painter.setClipping(False)
    painter.setPen(colour)
    for position, text in bottom.ticks(area.left(), area.right(), max(2, int(screen.width()) // 60)):
        x = view.to_screen(position, 0).x()
        painter.drawLine(QPointF(x, screen.bottom()), QPointF(x, screen.bottom() + 4))
        painter.drawText(QRectF(x - 40, screen.bottom() + 4, 80, line), _CENTRED, text)
    for position, text in side.ticks(area.top(), area.bottom(), max(3, int(screen.height()) // 45)):
        y = view.to_screen(0, position).y()
        painter.drawLine(QPointF(screen.left() - 4, y), QPointF(screen.left(), y))
        painter.drawText(
            QRectF(screen.left() - 86, y - line / 2, 80, line), Qt.AlignmentFlag.AlignRight, text
        )
    middle = screen.center()
    painter.drawText(QRectF(middle.x() - 500, screen.bottom() + line + 5, 1000, line), _CENTRED, bottom.title)
    left = screen.left() - ruler_margins(painter.fontMetrics()).left()
    painter.rotate(-90)
    painter.drawText(QRectF(-middle.y() - 500, left + 2, 1000, line), _CENTRED, side.title)
    painter.restore()


class Axes(Overlay):
    """This overlay draws a picture's axes in the margins of its canvas."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self.rulers: tuple[AxisScale, AxisScale] | None = None

    def use(self, rulers: tuple[AxisScale, AxisScale] | None) -> None:
        """Set the bottom and left axes, or remove them with None."""
        self.rulers = rulers
        self._canvas.margins = ruler_margins(self._canvas.fontMetrics()) if rulers else QMarginsF()

    def paint(self, painter: QPainter, view: Viewport) -> None:
        if self.rulers:
            paint_rulers(painter, view, self.rulers, self._canvas.palette().text().color())
