"""This module draws named outlines on a picture, and a ring at the position that the user went to."""

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPainterPath

from mertools_gui.gui.views.raster.canvas import Overlay
from mertools_gui.gui.views.raster.drawing import caption, outline, stroke
from mertools_gui.gui.views.raster.viewport import Viewport
from mertools_gui.gui.widgets import theme
from mertools_gui.model.capabilities import Outline


def area_of(part: Outline) -> QRectF:
    """Return the rectangle that an outline covers, in image positions."""
    return QRectF(part.sample - 0.5, part.line - 0.5, part.width, part.height)


class OutlineOverlay(Overlay):
    """This overlay draws the named parts of a sensor, and a ring around one position."""

    def __init__(self) -> None:
        self.outlines: list[Outline] = []
        self.spot: QPointF | None = None

    def paint(self, painter: QPainter, view: Viewport) -> None:
        names = list(dict.fromkeys(part.name for part in self.outlines))
        for part in self.outlines:
            rank = names.index(part.name)
            rect = view.rect_to_screen(area_of(part))
            colour = theme.DARK.series[rank]
            seen = rect & view.screen.adjusted(-4, -4, 4, 4)
            if seen.isEmpty():
                continue
            if rank:
                tint = QColor(colour)
                tint.setAlpha(70)
                painter.fillRect(seen, tint)
            stroke(painter, outline(seen), colour, 1)
            # The first is the whole sensor, named in its middle; narrow strips are named at their inner side.
            is_right = rect.center().x() > view.screen.center().x()
            if not rank:
                x = seen.center().x()
            elif is_right:
                x = seen.left() - 4
            else:
                x = seen.right() + 4
            caption(
                painter,
                QPointF(x, seen.top() + 8 + 24 * rank),
                part.name,
                colour,
                across=float(is_right) if rank else 0.5,
            )
        if self.spot is not None:
            ring = QPainterPath()
            ring.addEllipse(view.to_screen(self.spot.x(), self.spot.y()), 9, 9)
            stroke(painter, ring, theme.DARK.accent, 2)
