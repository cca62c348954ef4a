"""This module finds any action, step or control of the view from part of its name."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QDialog, QLineEdit, QWidget

from mertools_gui.gui.documents.document import Document
from mertools_gui.gui.widgets.controls import button, column, row, with_properties
from mertools_gui.gui.widgets.fact_table import FactTable
from mertools_gui.gui.widgets.keys import key_name, shortcut_name

_MOST_CHOICES = 24
_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class Command(NamedTuple):
    """A `Command` is something that the search can list and run."""

    title: str
    place: str
    run: Callable[[], object]
    keys: str = ""
    help: str = ""


def action_commands(listed: Iterable[tuple[str, QAction]]) -> Iterator[Command]:
    """Yield a command for each enabled action. Each action comes with the title of its menu."""
    for menu, action in listed:
        if action.isEnabled():
            keys = shortcut_name(action)
            yield Command(action.text().replace("&", ""), menu, action.trigger, keys, action.iconText())


def step_commands(document: Document, switch: Callable[[str, bool], object]) -> Iterator[Command]:
    """Yield a command to switch each calibration step that is on, or could be."""
    editor = document.editor
    if not editor:
        return
    for step in editor.calibration.steps:
        state = editor.state(step.name)
        is_on = bool(state and state.is_on)
        if is_on or not step.obstacle(document.product):
            words = " ".join([step.name, step.help, *(parameter.name for parameter in step.parameters)])
            yield Command(
                f"{step.title}: switch {'off' if is_on else 'on'}",
                "Step",
                partial(switch, step.name, not is_on),
                help=words,
            )


def control_commands(tab: QWidget) -> Iterator[Command]:
    """Yield a command for each visible button of a tab, and for each item of its shorter lists."""
    for control in tab.findChildren(QAbstractButton):
        if control.isVisible() and control.isEnabled() and control.text():
            yield Command(control.text(), "This view", control.click, help=control.toolTip())
    for box in tab.findChildren(QComboBox):
        if not box.isVisible() or box.count() > _MOST_CHOICES:
            continue
        for index in range(box.count()):
            yield Command(box.itemText(index), box.accessibleName(), partial(box.setCurrentIndex, index))


class CommandSearch(QDialog):
    """`CommandSearch` is the command palette: a dialog that filters the commands as the user types."""

    def __init__(self, parent: QWidget, commands: list[Command]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Search commands")
        self._commands = commands
        self.found: list[Command] = []
        self.field = with_properties(
            QLineEdit(), placeholderText="An action, a step or a control", accessibleName="Command"
        )
        self.list = FactTable("Commands")
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.field.installEventFilter(self)
        self.field.textChanged.connect(self._search)
        self.field.returnPressed.connect(self._run)
        self.list.clicked.connect(self._run)
        # On macOS the dialog is a sheet, which has no title bar to close it by.
        close = button("Close", self.reject, f"Close ({key_name('Esc')})", "close")
        self.setLayout(column(row(self.field, close, spacing=2), self.list, margin=8, spacing=6))
        self.resize(640, 400)
        self._search()

    def _search(self) -> None:
        words = self.field.text().lower().split()

        def rank(command: Command) -> tuple[bool, bool]:
            title = command.title.lower()
            return not all(word in title for word in words), not title.startswith(tuple(words[:1]))

        matching = (
            command
            for command in self._commands
            if all(word in f"{command.title} {command.place} {command.help}".lower() for word in words)
        )
        self.found = sorted(matching, key=rank)
        self.list.show_rows(
            ("Command", "Where", "Keys"),
            [[command.title, command.place, command.keys] for command in self.found],
            widest=300,
        )
        self.list.selectRow(0)

    def _run(self) -> None:
        chosen = self.list.currentIndex().row()
        if 0 <= chosen < len(self.found):
            # Once this dialog has gone, so that a command's own may come up.
            QTimer.singleShot(0, self.parent() or self, self.found[chosen].run)
            self.accept()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.KeyPress
            and event.key() in _LIST_KEYS
        ):
            QApplication.sendEvent(self.list, event)
            return True
        return False
