"""This module holds the row that shows one step in the calibration panel."""

from functools import partial
from itertools import pairwise

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QFormLayout, QToolButton, QWidget

from mertools_gui.gui.panels.calibration.editors import Editor, editor_for
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import (
    ElidedLabel,
    button,
    check_box,
    column,
    plain_label,
    plain_tooltip,
    row,
    signals_blocked,
    widget_for_layout,
)
from mertools_gui.gui.widgets.icons import icon
from mertools_gui.gui.widgets.keys import ENTER, held_modifiers
from mertools_gui.model.pipeline import StepOutcome
from mertools_gui.model.steps.recipe_editor import StepState
from mertools_gui.model.steps.step import Step

_INDENT = 26


def stage_button(title: str, help_: str) -> QToolButton:
    """Return a flat, checkable button for choosing which stage of the calibration to see."""
    tool_button = button(title, None, help_)
    tool_button.setCheckable(True)
    tool_button.setAutoRaise(True)
    return tool_button


class StepRow(QWidget):
    """A `StepRow` shows one step: its switch, its name to click, what it found, and its parameters."""

    switched = Signal(bool)
    inspected = Signal(bool)
    edited = Signal(str, object)
    pick_wanted = Signal(str)
    save_wanted = Signal(str)
    opened = Signal()

    def __init__(self, step: Step) -> None:
        super().__init__()
        self.step = step
        self.editors: dict[str, Editor] = {}
        self._shown: tuple[StepState, StepOutcome | None] = (StepState(step.name), None)
        self._table = ""
        self.switch = check_box("", lambda: self.switched.emit(self.switch.isChecked()), step.help)
        self.switch.setAccessibleName(step.title)
        self.title = stage_button(step.title, f"{step.help}\nClick to see the data as of this step.")
        self.title.clicked.connect(self.inspected)
        self.value = ElidedLabel(theme.MUTED)
        self.value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.opener = button(
            f"{step.title}: parameters", lambda: self.set_open(not self.is_open), icon_name="closed"
        )
        policy = self.opener.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.opener.setSizePolicy(policy)
        if not step.parameters:
            self.opener.hide()
        self.remark = plain_label(wraps=True)
        self.remark.setContentsMargins(_INDENT, 0, 4, 3)
        self.save = button("Save", lambda: self.save_wanted.emit(self._table))
        self._save_row = widget_for_layout(row(self.save, None))
        self._save_row.setContentsMargins(_INDENT, 0, 0, 3)
        self._form = QFormLayout()
        self._form.setContentsMargins(_INDENT, 2, 4, 6)
        self._form.setVerticalSpacing(3)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._body = widget_for_layout(self._form)
        self._body.hide()
        head = row(self.switch, self.title, self.value, self.opener, grow=self.value, spacing=2)
        self.setLayout(column(head, self.remark, self._save_row, self._body))
        # One stop of Tab a step: Space switches it, Enter shows its data, and Right and Left its parameters.
        for mouse_only in (self.title, self.opener):
            mouse_only.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.switch.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.FocusIn, QEvent.Type.FocusOut):
            self.update()
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress or held_modifiers(event):
            return False
        if event.key() in (Qt.Key.Key_Right, Qt.Key.Key_Left):
            self.set_open(event.key() == Qt.Key.Key_Right)
        elif event.key() in ENTER:
            self.title.click()
        else:
            return False
        return True

    def paintEvent(self, event: QPaintEvent) -> None:
        """Outline the row while its switch has the focus, which a check box with no text does not show."""
        if self.switch.hasFocus():
            with QPainter(self) as painter:
                painter.setPen(QPen(self.palette().highlight(), 2))
                painter.drawRoundedRect(1, 1, self.width() - 2, self.title.height() - 2, 3, 3)

    @property
    def is_open(self) -> bool:
        return not self._body.isHidden()

    def set_open(self, is_open: bool) -> None:
        """Show or hide the parameters, making their editors the first time."""
        if is_open and not self.editors:
            self._make_editors()
        stops = [
            widget
            for widget in self._body.findChildren(QWidget)
            if widget.focusPolicy() & Qt.FocusPolicy.TabFocus
        ]
        for first, second in pairwise([self.switch, self.save, *stops]):
            self.setTabOrder(first, second)
        self._body.setVisible(is_open and bool(self.editors))
        self.opener.setIcon(icon("opened" if is_open else "closed"))
        self._show_parameters()
        if is_open:
            self.opened.emit()

    def _make_editors(self) -> None:
        for parameter in self.step.parameters:
            editor = editor_for(parameter)
            self.editors[parameter.name] = editor
            editor.edited.connect(partial(self.edited.emit, parameter.name))
            editor.pick_wanted.connect(partial(self.pick_wanted.emit, parameter.name))
            editor.rejected.connect(partial(self._show_remark, is_problem=True))
            label = plain_label(parameter.title)
            label.setToolTip(plain_tooltip(parameter.help))
            self._form.addRow(label, editor)

    def show_state(
        self,
        state: StepState,
        outcome: StepOutcome | None,
        obstacle: str | None,
        is_inspected: bool,
        new_table: str,
    ) -> None:
        """Show the step's state and outcome. `new_table` names a table to offer for saving, or is empty."""
        self._shown = (state, outcome)
        self._table = new_table
        with signals_blocked(self.switch, self.title):
            self.switch.setChecked(state.is_on)
            self.title.setChecked(is_inspected)
        self.switch.setEnabled(state.is_on or not obstacle)
        self.title.setEnabled(not obstacle)
        self.opener.setEnabled(not obstacle)
        self._save_row.setVisible(bool(new_table))
        self.save.setText(f"Save the {new_table}…")
        refusal = outcome.refusal if outcome else ""
        if obstacle and not state.is_on:
            self._show_remark(obstacle)
        elif refusal:
            self._show_remark(f"Skipped: {refusal}", is_problem=True)
        else:
            self._show_remark(outcome.result.remark if outcome else "")
        self._show_parameters()

    def _show_remark(self, text: str, is_problem: bool = False) -> None:
        first_word = text.partition(" ")[0]
        is_name = any(character.isupper() for character in first_word) or "_" in first_word
        self.remark.setText(text if is_name else text[:1].upper() + text[1:])
        self.remark.setForegroundRole(theme.WARNING if is_problem else theme.MUTED)
        self.remark.setVisible(bool(text))

    def _show_parameters(self) -> None:
        state, outcome = self._shown
        found = outcome.result.found if outcome and not outcome.refusal else {}
        values = {
            parameter.name: state.parameters.get(parameter.name, parameter.default)
            for parameter in self.step.parameters
        }
        if self.is_open:
            for name, editor in self.editors.items():
                editor.show_value(state.parameters.get(name), found.get(name))
                self._form.setRowVisible(editor, editor.parameter.applies(values))
