"""Plain marks on a picture: named outlines, and a spot that was gone to."""

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPainterPath

from mertools_gui.gui.views.raster.canvas import Overlay
from mertools_gui.gui.views.raster.drawing import caption, outline, stroke
from mertools_gui.gui.views.raster.viewport import Viewport
from mertools_gui.gui.widgets import theme
from mertools_gui.model.capabilities import Outline


def area_of(part: Outline) -> QRectF:
    return QRectF(part.sample - 0.5, part.line - 0.5, part.width, part.height)


class OutlineOverlay(Overlay):
    def __init__(self) -> None:
        self.outlines: list[Outline] = []
        self.spot: QPointF | None = None

    def paint(self, painter: QPainter, view: Viewport) -> None:
        names = list(dict.fromkeys(part.name for part in self.outlines))
        for part in self.outlines:
            rank, rect = names.index(part.name), view.rect_to_screen(area_of(part))
            colour = theme.DARK.series[rank]
            if (seen := rect & view.screen.adjusted(-4, -4, 4, 4)).isEmpty():
                continue
            if rank:
                tint = QColor(colour)
                tint.setAlpha(70)
                painter.fillRect(seen, tint)
            stroke(painter, outline(seen), colour, 1)
            # The first is the whole sensor, named in its middle; narrow strips are named at their inner side.
            is_right = rect.center().x() > view.screen.center().x()
            x = seen.center().x() if not rank else seen.left() - 4 if is_right else seen.right() + 4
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
