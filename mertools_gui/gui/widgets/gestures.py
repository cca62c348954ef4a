"""This module holds the one rule by which a wheel or a trackpad moves a picture or a plot.

A wheel zooms. Two fingers pan, or zoom with Ctrl held. A pinch zooms, and a double tap with two fingers
zooms in and fits by turns.
"""

from typing import Protocol

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

NOTCH = 120  # the angle of one step of a wheel, in Qt's eighths of a degree
_ZOOM_PER_NOTCH = 1.25
_PIXELS_PER_NOTCH = 60
_TAP_ZOOM = 2.0
_LEAST_PINCH = 0.1


class Navigable(Protocol):
    """A `Navigable` is a view that can be panned and zoomed. Points and distances are in screen units."""

    is_fitted: bool

    def fit(self) -> None: ...

    def pan(self, by: QPointF) -> None: ...

    def zoom(self, factor: float, about: QPointF | None = None) -> None: ...


def is_finger_scroll(event: QWheelEvent) -> bool:
    """Return whether a scroll comes from fingers on a trackpad or a Magic Mouse, and not from a wheel.

    Only fingers have a phase. On macOS a wheel has a `pixelDelta` too, and may be put down to a touchpad.
    """
    return event.phase() != Qt.ScrollPhase.NoScrollPhase


def navigate(view: Navigable, surface: QWidget, event: QEvent) -> QPointF | None:
    """Move a view as an event on its surface asks. Return the pointer's place, or None for other events."""
    if isinstance(event, QWheelEvent):
        pointer = event.position()
        _scroll(view, event)
    elif isinstance(event, QNativeGestureEvent):
        # Qt hands a gesture to the widget with its position still measured from the window's corner.
        pointer = surface.mapFromGlobal(event.globalPosition())
        _gesture(view, event, pointer)
    else:
        return None
    event.accept()
    return pointer


def _scroll(view: Navigable, event: QWheelEvent) -> None:
    notches = QPointF(event.angleDelta()) / NOTCH
    if event.modifiers() & Qt.KeyboardModifier.ControlModifier:  # which is also how Windows sends a pinch
        pans = False
    else:
        pans = is_finger_scroll(event) or abs(notches.x()) > abs(notches.y())
    if pans:
        has_pixels = is_finger_scroll(event) and not event.pixelDelta().isNull()
        distance = QPointF(event.pixelDelta()) if has_pixels else notches * _PIXELS_PER_NOTCH
        if not distance.isNull():  # fingers that only rest leave the view fitted
            view.pan(distance)
    elif notches.y():
        view.zoom(_ZOOM_PER_NOTCH ** notches.y(), event.position())


def _gesture(view: Navigable, event: QNativeGestureEvent, pointer: QPointF) -> None:
    kind = event.gestureType()
    if kind == Qt.NativeGestureType.ZoomNativeGesture:
        view.zoom(max(1 + event.value(), _LEAST_PINCH), pointer)
    elif kind == Qt.NativeGestureType.PanNativeGesture:
        view.pan(event.delta())
    elif kind == Qt.NativeGestureType.SmartZoomNativeGesture:
        if view.is_fitted:
            view.zoom(_TAP_ZOOM, pointer)
        else:
            view.fit()
