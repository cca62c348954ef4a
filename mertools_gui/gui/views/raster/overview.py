"""This module draws the thumbnail of the whole picture in the corner of a canvas."""

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter

from mertools_gui.gui.views.raster.canvas import Canvas, Overlay
from mertools_gui.gui.views.raster.drawing import outline, stroke
from mertools_gui.gui.views.raster.viewport import Viewport
from mertools_gui.gui.widgets import theme

_SIDE = 150
_MARGIN = 10
_LEAST_FRAME = 5


class Overview(Overlay):
    """This overlay shows the whole picture in small, with a frame that drags the view."""

    is_control = True

    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas

    def box(self, view: Viewport) -> QRectF | None:
        """Return the overview's place on the screen, or None while most of the image is in view."""
        bounds = self._canvas.bounds
        seen = view.visible & bounds
        if (
            bounds.isEmpty()
            or seen.width() * seen.height() > 0.6 * bounds.width() * bounds.height()
            or self._canvas.is_fitted
        ):
            return None
        side = min(_SIDE, view.screen.height() / 3)
        size = bounds.size().scaled(side, side, Qt.AspectRatioMode.KeepAspectRatio).expandedTo(QSizeF(16, 16))
        return QRectF(
            view.screen.bottomRight() - QPointF(size.width() + _MARGIN, size.height() + _MARGIN), size
        )

    def _thumbnail_viewport(self, box: QRectF) -> Viewport:
        bounds = self._canvas.bounds
        return Viewport(box, bounds.center(), box.width() / bounds.width(), box.height() / bounds.height())

    def paint(self, painter: QPainter, view: Viewport) -> None:
        box = self.box(view)
        if box and (tile := self._canvas.layer.whole_picture):
            painter.fillRect(box, QColor(theme.colours().missing))
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(box, tile.picture)
            stroke(painter, outline(box), width=1)
            frame = self._thumbnail_viewport(box).rect_to_screen(view.visible) & box
            centre = frame.center()
            frame.setSize(frame.size().expandedTo(QSizeF(_LEAST_FRAME, _LEAST_FRAME)))
            frame.moveCenter(centre)
            stroke(painter, outline(frame), theme.DARK.accent)

    def press(self, point: QPointF, view: Viewport) -> bool:
        box = self.box(view)
        is_inside = box is not None and box.contains(point)
        if is_inside:
            self.drag(point, view)
        return is_inside

    def drag(self, point: QPointF, view: Viewport) -> None:
        if box := self.box(view):
            self._canvas.centre_on(self._thumbnail_viewport(box).to_image(point))
