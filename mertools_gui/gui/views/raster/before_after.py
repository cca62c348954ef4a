"""This module holds the slider that shows the data before calibration on its left, and after on its right."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPainter

from mertools_gui.analysis.display.mapping import DisplayMapping
from mertools_gui.gui.views.raster.canvas import Canvas, Overlay
from mertools_gui.gui.views.raster.drawing import caption, polyline, stroke
from mertools_gui.gui.views.raster.tiles import TileLayer
from mertools_gui.gui.views.raster.viewport import Viewport
from mertools_gui.model.image import Image

_GRIP = 9
_KEYS = {Qt.Key.Key_BracketLeft: -0.05, Qt.Key.Key_BracketRight: 0.05}


class BeforeAfterSlider(Overlay):
    """This overlay draws a second picture to the left of a line that the user can drag."""

    def __init__(self, canvas: Canvas) -> None:
        self.names = "Before", "After"
        self.share = 0.5
        self._canvas = canvas
        self._layer = TileLayer(canvas)
        self._size: tuple[int, ...] = ()
        self._layer.changed.connect(canvas.update)
        canvas.moved.connect(self._follow)
        canvas.overlays.append(self)

    def show(self, picture: tuple[Image, DisplayMapping] | None) -> None:
        if not (picture or self._size):
            return
        self._size = picture[0].shape[1:] if picture else ()
        if picture:
            self._layer.show(*picture)
            self._follow()
        else:
            self._layer.clear()
        self._canvas.update()

    def _before_viewport(self, view: Viewport) -> Viewport:
        """Return the viewport that scales the earlier picture to cover the later, whose size may differ."""
        across = self._size[1] / self._canvas.bounds.width()
        down = self._size[0] / self._canvas.bounds.height()
        centre = QPointF((view.centre.x() + 0.5) * across - 0.5, (view.centre.y() + 0.5) * down - 0.5)
        return Viewport(view.screen, centre, view.x_scale / across, view.y_scale / down, view.density)

    def _follow(self) -> None:
        if self._size and not self._canvas.bounds.isEmpty():
            self._layer.look_through(self._before_viewport(self._canvas.view))

    def _x(self, view: Viewport) -> float:
        return view.screen.left() + self.share * view.screen.width()

    def paint(self, painter: QPainter, view: Viewport) -> None:
        if not self._size:
            return
        x = self._x(view)
        screen = view.screen
        self._canvas.paint_layer(
            painter,
            self._layer,
            QRectF(screen.topLeft(), QPointF(x, screen.bottom())),
            self._before_viewport(view),
        )
        stroke(painter, polyline(QPointF(x, screen.top()), QPointF(x, screen.bottom())))
        painter.setPen(QColor("#333"))
        painter.setBrush(QColor("white"))
        painter.drawEllipse(QPointF(x, screen.center().y()), _GRIP, _GRIP)
        caption(painter, QPointF(x - 8, screen.top() + 8), self.names[0], across=1)
        caption(painter, QPointF(x + 8, screen.top() + 8), self.names[1])

    def press(self, point: QPointF, view: Viewport) -> bool:
        return bool(self._size) and abs(point.x() - self._x(view)) <= _GRIP

    def drag(self, point: QPointF, view: Viewport) -> None:
        self.share = min(max((point.x() - view.screen.left()) / view.screen.width(), 0.01), 0.99)

    def key(self, event: QKeyEvent, view: Viewport) -> bool:
        step = _KEYS.get(event.key())  # type: ignore[call-overload]
        if not (self._size and step):
            return False
        self.drag(QPointF(self._x(view) + step * view.screen.width(), 0), view)
        return True
