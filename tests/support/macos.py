"""Makes the events that Qt's Cocoa plugin makes, and sends them by the window, as the plugin does."""

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QInputDevice, QKeySequence, QNativeGestureEvent, QPointingDevice, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

Modifier, Phase = Qt.KeyboardModifier, Qt.ScrollPhase
_SYMBOLS = {"Meta+": "⌃", "Alt+": "⌥", "Shift+": "⇧", "Ctrl+": "⌘"}
_TOUCHPADS = []


def native_text(sequence):
    """Write a shortcut as Qt does on macOS."""
    text = sequence.toString(QKeySequence.SequenceFormat.PortableText)
    symbols = "".join(symbol for word, symbol in _SYMBOLS.items() if word in text)
    for word in _SYMBOLS:
        text = text.replace(word, "")
    return symbols + text


def _touchpad():
    """Return the device that is named even for a mouse's wheel, once fingers have scrolled."""
    if not _TOUCHPADS:
        kinds = QInputDevice.DeviceType.TouchPad, QPointingDevice.PointerType.Finger
        _TOUCHPADS.append(QPointingDevice("trackpad", 7, *kinds, QInputDevice.Capability.PixelScroll, 2, 1))
    return _TOUCHPADS[0]


def _places(widget, at):
    at = QPointF(widget.rect().center() if at is None else at)
    return widget.mapTo(widget.window(), at), widget.mapToGlobal(at)


def arrow(widget, key, modifiers=Modifier.NoModifier):
    QTest.keyClick(widget, key, modifiers | Modifier.KeypadModifier)


def scroll(widget, pixels, angle, phase=Phase.NoScrollPhase, at=None, modifiers=Modifier.NoModifier):
    source = Qt.MouseEventSource.MouseEventNotSynthesized
    buttons = Qt.MouseButton.NoButton
    event = QWheelEvent(
        *_places(widget, at), pixels, angle, buttons, modifiers, phase, True, source, _touchpad()
    )
    QApplication.sendEvent(widget.window().windowHandle(), event)


def wheel(widget, notches, at=None):
    for _ in range(abs(notches)):
        sign = 1 if notches > 0 else -1
        scroll(widget, QPoint(0, 2 * sign), QPoint(0, 120 * sign), at=at)


def two_fingers(widget, across, down, at=None, modifiers=Modifier.NoModifier):
    """Scroll by so many pixels in ten events, of which the last come after the fingers have lifted."""
    step = QPoint(across // 10, down // 10)
    phases = [Phase.ScrollBegin, *[Phase.ScrollUpdate] * 7, *[Phase.ScrollMomentum] * 3, Phase.ScrollEnd]
    for phase in phases:
        pixels = QPoint() if phase in (Phase.ScrollBegin, Phase.ScrollEnd) else step
        scroll(widget, pixels, pixels * 2, phase, at, modifiers)


def gesture(widget, kind, value=0.0, at=None, delta=(0, 0)):
    inside, on_screen = _places(widget, at)
    event = QNativeGestureEvent(kind, _touchpad(), 2, inside, inside, on_screen, value, QPointF(*delta))
    QApplication.sendEvent(widget.window().windowHandle(), event)


def pinch(widget, factor, at=None):
    kinds = Qt.NativeGestureType
    gesture(widget, kinds.BeginNativeGesture, at=at)
    for _ in range(4):
        gesture(widget, kinds.ZoomNativeGesture, factor**0.25 - 1, at)
    gesture(widget, kinds.EndNativeGesture, at=at)
