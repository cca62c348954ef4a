"""This module draws the cursor, pins, quality flags and commanded centre on a cube's map."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPolygonF

from mertools_gui.analysis.cubes.layouts import CubeMap
from mertools_gui.export.figures.colours import pin_colour
from mertools_gui.gui.views.raster.canvas import Overlay, arrow_step
from mertools_gui.gui.views.raster.drawing import caption, outline, polyline, stroke
from mertools_gui.gui.views.raster.viewport import Viewport
from mertools_gui.gui.widgets.keys import held_modifiers

Move = Callable[[float, float], None]
_DOUBT = "#ff8ad8"
_CROSS_PIXELS = 14


class CubeOverlay(Overlay):
    """This overlay marks cells of a cube's map. The arrow keys move the cursor, and Enter pins it."""

    def __init__(self, hover: Move, pin: Move) -> None:
        self.picture: CubeMap | None = None
        self.cursor: tuple[int, int] | None = None  # row and column
        self.pins: list[tuple[int, int]] = []  # line and sample
        self.shows_flags = True
        self._hover = hover
        self._pin = pin

    def paint(self, painter: QPainter, view: Viewport) -> None:
        if (picture := self.picture) is None:
            return

        def cell(row: int | None, column: int) -> QRectF:
            if row is None:
                area = QRectF(column - 0.5, -0.5, 1, picture.image.shape[1])
            else:
                area = QRectF(column - 0.5, row - 0.5, 1, 1)
            box = view.rect_to_screen(area) & view.screen.adjusted(-9, -9, 9, 9)
            across, down = max(0, 3 - box.width() / 2), max(0, 3 - box.height() / 2)
            return QRectF(-99, -99, 1, 1) if box.isNull() else box.adjusted(-across, -down, across, down)

        doubtful_boxes = []
        if self.shows_flags:
            for flagged in picture.flagged:
                box = cell(*flagged)
                if flagged[0] is None:
                    # A cross down a spectrogram's whole column would hide the spectrum.
                    box.setTop(box.bottom() - _CROSS_PIXELS)
                cross = polyline(box.topLeft(), box.bottomRight())
                cross.addPath(polyline(box.topRight(), box.bottomLeft()))
                stroke(painter, cross, "#ff5d73", 1.2)
            doubtful_boxes = [cell(*place) for place in picture.doubtful]
        self._paint_doubts(painter, doubtful_boxes)
        if aim := picture.aim:
            centre = view.to_screen(aim[1], aim[0])
            for arm in (QPointF(1, 0), QPointF(-1, 0), QPointF(0, 1), QPointF(0, -1)):
                stroke(painter, polyline(centre + arm * 4, centre + arm * 11))
        for index, pin in enumerate(self.pins):
            if place := picture.place_of(*pin):
                colour = pin_colour(index)
                box = cell(*place)
                stroke(painter, outline(box), colour, 2)
                caption(
                    painter,
                    QPointF(box.right() + 3, max(box.top(), view.screen.top())),
                    f"P{index + 1}",
                    colour,
                )
        if self.cursor:
            row = None if picture.sequence is not None else self.cursor[0]
            stroke(painter, outline(cell(row, self.cursor[1])), width=1)

    def _paint_doubts(self, painter: QPainter, boxes: list[QRectF]) -> None:
        """Paint a turned-down corner on each box, which leaves the cell's own colour visible."""
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(_DOUBT))
        for box in boxes:
            corner = box.topRight()
            side = min(14.0, 0.6 * max(box.width(), 3), 0.6 * max(box.height(), 3))
            painter.drawPolygon(QPolygonF([corner, corner - QPointF(side, 0), corner + QPointF(0, side)]))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def key(self, event: QKeyEvent, view: Viewport) -> bool:
        if self.picture is None or held_modifiers(event) & Qt.KeyboardModifier.ControlModifier:
            return False
        _, rows, columns = self.picture.image.shape
        row, column = self.cursor or (0, 0)
        if step := arrow_step(event):
            reach = 10 if held_modifiers(event) & Qt.KeyboardModifier.ShiftModifier else 1
            self._hover(
                min(max(row + reach * step[1], 0), rows - 1),
                min(max(column + reach * step[0], 0), columns - 1),
            )
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._pin(row, column)
        else:
            return False
        return True
