"""This module holds the widget that pans and zooms a tiled image, under overlays that can take the mouse."""

from PySide6.QtCore import QEvent, QMarginsF, QPointF, QRectF, Qt, Signal, SignalInstance
from PySide6.QtGui import (
    QColor,
    QHideEvent,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
)
from PySide6.QtWidgets import QApplication, QWidget

from mertools_gui.gui.views.raster.tiles import TileLayer
from mertools_gui.gui.views.raster.viewport import Viewport, bounds_of
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.gestures import navigate
from mertools_gui.gui.widgets.keys import held_modifiers

_MOST_ZOOM = 256.0
_SLIVER = 60  # an image this many times longer than wide is stretched to be seen
_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}


class Overlay:
    """An `Overlay` is drawn over the picture. The topmost that accepts a press gets the drag that follows."""

    is_control = False  # controls are left out of copies and exports

    def paint(self, painter: QPainter, view: Viewport) -> None: ...

    def press(self, point: QPointF, view: Viewport) -> bool:
        return False

    def drag(self, point: QPointF, view: Viewport) -> None: ...

    def release(self) -> None: ...

    def double_click(self) -> bool:
        return False

    def key(self, event: QKeyEvent, view: Viewport) -> bool:
        return False


def arrow_step(event: QKeyEvent) -> tuple[int, int] | None:
    """Return the (x, y) direction of an arrow key, or None for any other key."""
    return _ARROWS.get(event.key())  # type: ignore[call-overload]


class Canvas(QWidget):
    """A `Canvas` shows a tiled image with its overlays, and pans and zooms it."""

    moved = Signal()
    hovered = Signal(float, float)  # line and sample, inside the image
    clicked = Signal(float, float)
    left = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.layer = TileLayer(self)
        self.overlays: list[Overlay] = []
        self.margins = QMarginsF()  # room for axes
        self.bounds = QRectF()
        self.roam = QRectF()  # where the view may go beyond the image
        self.pixel_aspect: float | None = 1.0  # a pixel's height for its width; None stretches to fill
        self.is_fitted = True
        self.hides_controls = False
        self.is_ragged = False  # what has no value was never meant to, as around a panorama
        self._centre = QPointF()
        self._x_scale = 1.0
        self._y_scale = 1.0
        self._pressed_at: QPointF | None = None
        self._grabbed = QPointF()
        self._dragging_overlay: Overlay | None = None
        self._has_dragged = False
        self._backdrop = QImage()
        self._backdrop_key: object = None
        self.layer.changed.connect(self._redraw_tiles)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Picture")
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setMinimumSize(160, 120)

    @property
    def view(self) -> Viewport:
        screen = QRectF(self.rect()).marginsRemoved(self.margins)
        return Viewport(screen, self._centre, self._x_scale, self._y_scale, self.devicePixelRatioF())

    def set_size(self, lines: int, samples: int) -> None:
        """Set the size of the image, keeping the same part of it in view."""
        old = self.bounds
        self.bounds = bounds_of(lines, samples)
        if not self.is_fitted and not old.isEmpty() and old != self.bounds:
            across, down = samples / old.width(), lines / old.height()
            self._centre = QPointF(
                (self._centre.x() + 0.5) * across - 0.5, (self._centre.y() + 0.5) * down - 0.5
            )
            self._x_scale = self._x_scale / across
            self._y_scale = self._y_scale / (across if self.pixel_aspect else down)
        self._settle(is_redrawn=old != self.bounds)

    def fit(self) -> None:
        self.is_fitted = True
        self._settle()

    def show_area(self, area: QRectF) -> None:
        self.place(area.center(), *self._scales_for(area))

    def actual_size(self) -> None:
        scale = 1 / self.devicePixelRatioF()
        self.place(self._centre, scale, scale * (self.pixel_aspect or 1))

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        """Zoom by a factor about a screen point, by default the centre."""
        if self.bounds.isEmpty():
            return
        fitted = self._scales_for(self.bounds)[0]
        factor = min(
            max(factor, min(fitted / 4, 0.5) / self._x_scale), max(_MOST_ZOOM, 4 * fitted) / self._x_scale
        )
        anchor = self._centre if about is None else self.view.to_image(about)
        self.place(anchor + (self._centre - anchor) / factor, self._x_scale * factor, self._y_scale * factor)

    def pan(self, by: QPointF) -> None:
        """Move the picture by a distance on the screen."""
        if not self.bounds.isEmpty():
            self.centre_on(self._centre - QPointF(by.x() / self._x_scale, by.y() / self._y_scale))

    def centre_on(self, centre: QPointF) -> None:
        self.place(centre, self._x_scale, self._y_scale)

    def place(self, centre: QPointF, x_scale: float, y_scale: float) -> None:
        """Centre the view on an image position, at scales in screen units per image pixel."""
        self._centre = centre
        self._x_scale = x_scale
        self._y_scale = y_scale
        self.is_fitted = False
        self._settle()

    def _scales_for(self, area: QRectF) -> tuple[float, float]:
        """Return the x and y scales at which an area of the image fits the screen."""
        screen = self.view.screen
        across = max(screen.width(), 1) / max(area.width(), 1e-3)
        down = max(screen.height(), 1) / max(area.height(), 1e-3)
        if self.pixel_aspect is None:
            return across, down
        scale = min(across, down / self.pixel_aspect)
        x_scale = scale
        y_scale = scale * self.pixel_aspect
        if self.bounds.width() > _SLIVER * self.bounds.height() * self.pixel_aspect:
            y_scale = max(y_scale, screen.height() / 8 / self.bounds.height())
        elif self.bounds.height() * self.pixel_aspect > _SLIVER * self.bounds.width():
            x_scale = max(x_scale, screen.width() / 8 / self.bounds.width())
        return x_scale, y_scale

    def _settle(self, is_redrawn: bool = True) -> None:
        """Fit or clamp the view, and ask for the tiles that it needs.

        A repaint holds up the threads that make the next picture, so none is asked for needlessly.
        """
        before = self.view
        if not self.bounds.isEmpty():
            bounds = self.bounds
            if self.is_fitted:
                self._centre = bounds.center()
                self._x_scale, self._y_scale = self._scales_for(bounds)
            x = self._centre.x()
            y = self._centre.y()
            bounds = bounds | self.roam
            self._centre = QPointF(
                min(max(x, bounds.left()), bounds.right()), min(max(y, bounds.top()), bounds.bottom())
            )
            if self.isVisible():
                self.layer.look_through(self.view)
        if is_redrawn or self.view != before:
            self.update()
        self.moved.emit()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Show, QEvent.Type.DevicePixelRatioChange):
            self._settle()
        elif event.type() == QEvent.Type.Leave:
            self.left.emit()
        elif (pointer := navigate(self, self, event)) is not None:
            self._report(pointer, self.hovered)
            return True
        return super().event(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self._backdrop = QImage()
        self._backdrop_key = None
        for layer in self.findChildren(TileLayer):
            if layer.rests_when_hidden:
                layer.rest()

    def paintEvent(self, event: QPaintEvent) -> None:
        view = self.view
        with QPainter(self) as painter:
            painter.drawImage(0, 0, self._backdrop_for(view))
            if self.bounds.isEmpty():
                return
            for overlay in self.overlays:
                if not (overlay.is_control and self.hides_controls):
                    painter.save()
                    painter.setClipRect(view.screen)
                    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                    overlay.paint(painter, view)
                    painter.restore()

    def _backdrop_for(self, view: Viewport) -> QImage:
        """Return the tiles as one cached image, so that they are not scaled for each move of an overlay."""
        cache_key = (view, self.bounds, theme.colours())
        if cache_key != self._backdrop_key:
            self._backdrop_key = cache_key
            size = self.size() * view.density
            if self._backdrop.size() != size:
                self._backdrop = QImage(size, QImage.Format.Format_RGB32)
            self._backdrop.setDevicePixelRatio(view.density)
            with QPainter(self._backdrop) as painter:
                if not self.margins.isNull():
                    painter.fillRect(self.rect(), self.palette().base())
                painter.fillRect(view.screen, QColor(theme.colours().canvas))
                if not self.bounds.isEmpty():
                    self.paint_layer(painter, self.layer, view.screen)
        return self._backdrop

    def _redraw_tiles(self) -> None:
        self._backdrop_key = None
        self.update()

    def paint_layer(
        self, painter: QPainter, layer: TileLayer, within: QRectF, layer_view: Viewport | None = None
    ) -> None:
        """Paint a layer inside a rectangle of the screen, by default through the canvas's viewport."""
        view = self.view
        area = view.rect_to_screen(self.bounds & view.visible) & within
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setClipRect(area)
        if not self.is_ragged:
            painter.fillRect(area.adjusted(1, 1, -1, -1), QColor(theme.colours().missing))
        layer.paint(painter, layer_view or view)
        painter.restore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (
            event.button() in (Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton)
            and not self.bounds.isEmpty()
        ):
            view = self.view
            point = event.position()
            candidates = reversed(self.overlays) if event.button() == Qt.MouseButton.LeftButton else ()
            self._dragging_overlay = next(
                (overlay for overlay in candidates if overlay.press(point, view)), None
            )
            self._pressed_at = point
            self._grabbed = view.to_image(point)
            self._has_dragged = False
            self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self._pressed_at is not None:
            distance = (point - self._pressed_at).manhattanLength()
            self._has_dragged |= distance >= QApplication.startDragDistance() / 2
            if self._dragging_overlay:
                self._dragging_overlay.drag(point, self.view)
                self.update()
            elif self._has_dragged:
                self.centre_on(self._centre + self._grabbed - self.view.to_image(point))
                return
        self._report(point, self.hovered)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        dragging_overlay = self._dragging_overlay
        was_pressed = self._pressed_at is not None
        self._dragging_overlay = self._pressed_at = None
        if dragging_overlay:
            dragging_overlay.release()
            self.update()
        elif was_pressed and not self._has_dragged and event.button() == Qt.MouseButton.LeftButton:
            self._report(event.position(), self.clicked)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if not any(overlay.double_click() for overlay in reversed(self.overlays)):
            self.mousePressEvent(event)
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        view = self.view
        if any(overlay.key(event, view) for overlay in reversed(self.overlays)):
            self.update()
        elif step := arrow_step(event):
            # With Shift the picture moves by one pixel, so that the keyboard can read each.
            is_fine = held_modifiers(event) & Qt.KeyboardModifier.ShiftModifier
            across, down = (1, 1) if is_fine else (view.visible.width() / 8, view.visible.height() / 8)
            self.centre_on(self._centre + QPointF(step[0] * across, step[1] * down))
            self._report(view.screen.center(), self.hovered)
        else:
            super().keyPressEvent(event)

    def _report(self, point: QPointF, signal: SignalInstance) -> None:
        """Emit the line and sample under a screen point, or `left` if it is outside the image."""
        view = self.view
        place = view.to_image(point)
        inner = self.bounds.adjusted(1e-6, 1e-6, -1e-6, -1e-6)
        if inner.contains(place) and view.screen.contains(point):
            signal.emit(place.y(), place.x())
        else:
            self.left.emit()
