"""This module draws lines and text that can be read over any picture."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

_SHADE = QColor(0, 0, 0, 185)


def stroke(painter: QPainter, path: QPainterPath, colour: str = "white", width: float = 1.5) -> None:
    """Stroke a path in a colour, over a wider dark line."""
    painter.strokePath(path, QPen(_SHADE, width + 1.5))
    painter.strokePath(path, QPen(QColor(colour), width))


def polyline(*points: QPointF, is_closed: bool = False) -> QPainterPath:
    """Return the path that joins some points."""
    path = QPainterPath()
    path.addPolygon(QPolygonF(points))
    if is_closed:
        path.closeSubpath()
    return path


def outline(rect: QRectF) -> QPainterPath:
    """Return the path around a rectangle."""
    path = QPainterPath()
    path.addRect(rect)
    return path


def caption(
    painter: QPainter, at: QPointF, text: str, colour: str = "white", across: float = 0.0, down: float = 0.0
) -> QRectF:
    """Draw text on a dark box, and return the box.

    `across` and `down` say which part of the box lies at the point: 0 is its start and 1 its end.
    """
    metrics = painter.fontMetrics()
    box = QRectF(0, 0, metrics.horizontalAdvance(text) + 8, metrics.height() + 2)
    box.moveTopLeft(at - QPointF(across * box.width(), down * box.height()))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(_SHADE)
    painter.drawRoundedRect(box, 3, 3)
    painter.setPen(QColor(colour))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
    return box
