"""This module has an editor for each kind of parameter. An empty one means the default, shown in grey."""

from contextlib import suppress
from functools import partial
from math import floor, log10
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from mertools_gui.base.errors import Refusal
from mertools_gui.base.location import Location
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import (
    button,
    check_box,
    choice_box,
    current_key,
    plain_label,
    plain_tooltip,
    row,
    select_key,
    signals_blocked,
    with_properties,
)
from mertools_gui.gui.widgets.dialogs import ask_for_files, ask_for_folder
from mertools_gui.gui.widgets.gestures import NOTCH, is_finger_scroll
from mertools_gui.model.steps.parameter import Parameter, ParameterKind

_TYPING_MS = 350
_NUMERIC = (ParameterKind.NUMBER, ParameterKind.INTEGER, ParameterKind.NUMBERS)


def _text_of(value: Any) -> str:
    if isinstance(value, tuple | list):
        separator = "; " if value and isinstance(value[0], Location) else ", "
        return separator.join(map(_text_of, value))
    if value is None:
        return ""
    return f"{value:.7g}" if isinstance(value, float) else str(value)


class Editor(QWidget):
    """An `Editor` is the widget that shows and changes one parameter of a step."""

    edited = Signal(object)  # an accepted value, or None for the default
    rejected = Signal(str)
    pick_wanted = Signal()

    def __init__(self, parameter: Parameter) -> None:
        super().__init__()
        self.parameter = parameter
        self.setToolTip(plain_tooltip(parameter.help))

    def show_value(self, value: Any, found: Any) -> None:
        """Show a value without reporting an edit. `found` is what the step chose in the absence of one."""


class ChoiceEditor(Editor):
    """A `ChoiceEditor` offers a parameter's choices in a combo box."""

    def __init__(self, parameter: Parameter) -> None:
        super().__init__(parameter)
        self.box = choice_box(
            parameter.title, parameter.choices, lambda: self.edited.emit(current_key(self.box))
        )
        self.box.setToolTip("")
        self.box.wheelEvent = lambda event: event.ignore()  # type: ignore[method-assign]  # the wheel scrolls the panel
        self.setFocusProxy(self.box)
        self.setLayout(row(self.box, None))

    def show_value(self, value: Any, found: Any) -> None:
        with signals_blocked(self.box), suppress(Refusal):
            select_key(self.box, self.parameter.accept(value))


class SwitchEditor(Editor):
    """A `SwitchEditor` shows an on/off parameter as a check box."""

    def __init__(self, parameter: Parameter) -> None:
        super().__init__(parameter)
        self.box = check_box("", lambda: self.edited.emit(self.box.isChecked()))
        self.box.setAccessibleName(parameter.title)
        self.setFocusProxy(self.box)
        self.setLayout(row(self.box, None))

    def show_value(self, value: Any, found: Any) -> None:
        with signals_blocked(self.box), suppress(Refusal):
            self.box.setChecked(self.parameter.accept(value))


class _Field(QLineEdit):
    """This line edit nudges its number on Up and Down, and on the wheel once it has the focus."""

    nudged = Signal(int)
    _turned = 0  # the wheel's angle since the last nudge

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.nudged.emit(1 if event.key() == Qt.Key.Key_Up else -1)
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if is_finger_scroll(event) or not self.hasFocus():
            event.ignore()  # the panel scrolls
            return
        # A fine wheel, or a trackpad that poses as one, sends each notch in many parts.
        self._turned += event.angleDelta().y()
        notches = int(self._turned / NOTCH)
        self._turned -= notches * NOTCH
        if notches:
            self.nudged.emit(notches)


class TextEditor(Editor):
    """A `TextEditor` has one text field, or one for each named part of a list."""

    def __init__(self, parameter: Parameter) -> None:
        super().__init__(parameter)
        self._shown: list[str] = []
        self.fields = [
            with_properties(_Field(), accessibleName=f"{parameter.title} {part}".strip())
            for part in parameter.parts or ("",)
        ]
        self._typing_timer = QTimer(self, singleShot=True, interval=_TYPING_MS)
        self._typing_timer.timeout.connect(lambda: self._commit(is_final=False))
        for field, part in zip(self.fields, parameter.parts or ("",), strict=True):
            field.setMinimumWidth(36)
            field.setToolTip(plain_tooltip(f"{part.capitalize()}. {parameter.help}") if part else "")
            field.editingFinished.connect(self._commit)
            if parameter.kind in _NUMERIC:
                field.textEdited.connect(lambda: self._typing_timer.start())
                field.nudged.connect(partial(self._nudge, field))
        extras: list[QWidget] = [plain_label(parameter.unit, theme.MUTED)] if parameter.unit else []
        if parameter.kind in (ParameterKind.FILE, ParameterKind.FILES, ParameterKind.FOLDER):
            extras.append(button(f"Choose the {parameter.kind.value}", self._browse, icon_name="folder"))
        if parameter.kind is ParameterKind.REGION:
            extras.append(button("Pick", self.pick_wanted.emit, "Drag a rectangle on the picture"))
        self.setFocusProxy(self.fields[0])
        self.setLayout(row(*self.fields, *extras, spacing=3))

    def show_value(self, value: Any, found: Any) -> None:
        def split(whole: Any) -> list[str]:
            count = len(self.fields)
            if count > 1 and isinstance(whole, tuple | list) and len(whole) == count:
                return [_text_of(part) for part in whole]
            return [_text_of(whole)] + [""] * (count - 1)

        if found is None:
            usual = self.parameter.default
        elif isinstance(found, Location):
            usual = found.name
        else:
            usual = found
        self._shown = split(value)
        for field, text, placeholder in zip(self.fields, self._shown, split(usual), strict=True):
            if placeholder and len(self.fields) > 1:
                placeholder = f"{float(placeholder):.4g}"
            field.setPlaceholderText(placeholder)
            if not (field.hasFocus() and field.isModified()):
                field.setText(text)

    def _commit(self, is_final: bool = True) -> None:
        """Emit the typed value if it has changed. A bad one is reported only once typing has ended."""
        self._typing_timer.stop()
        texts = [field.text().strip() for field in self.fields]
        if is_final:
            for field in self.fields:
                field.setModified(False)
        if texts == self._shown:
            return
        filled = [text or field.placeholderText() for text, field in zip(texts, self.fields, strict=True)]
        try:
            value = None
            if any(texts):
                value = self.parameter.accept(filled if len(filled) > 1 else filled[0])
            self.edited.emit(value)
        except Refusal as refusal:
            if is_final:
                self.rejected.emit(str(refusal))

    def _nudge(self, field: _Field, steps: int) -> None:
        """Step a field's number up or down. A step is 1 for an integer, and else a few percent at most."""
        with suppress(ValueError, Refusal):
            value = float(field.text() or field.placeholderText() or 0)
            if self.parameter.kind is ParameterKind.INTEGER:
                step = 1.0
            else:
                magnitude = floor(log10(abs(value) * 2 or 10))
                step = 10.0 ** (magnitude - 2) * 2
            field.setText(f"{value + steps * step:.7g}")
            self._commit()

    def _browse(self) -> None:
        if self.parameter.kind is ParameterKind.FOLDER:
            ask_for_folder(self, self.parameter.help, self.edited.emit)
        else:
            is_one = self.parameter.kind is ParameterKind.FILE
            ask_for_files(
                self,
                self.parameter.help,
                "All files (*)",
                lambda paths: self.edited.emit(paths[0] if is_one else tuple(paths)),
                is_one,
            )


def editor_for(parameter: Parameter) -> Editor:
    """Return a new editor that suits the parameter's kind."""
    if parameter.kind is ParameterKind.CHOICE:
        return ChoiceEditor(parameter)
    if parameter.kind is ParameterKind.SWITCH:
        return SwitchEditor(parameter)
    return TextEditor(parameter)
