"""This module holds the panel of calibration steps."""

from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEvent, Qt, QTimer, Signal
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QMenu, QScrollArea, QToolButton

from mertools_gui.base.errors import Refusal
from mertools_gui.gui.documents.document import Document
from mertools_gui.gui.documents.inputs import guard_for
from mertools_gui.gui.panels.calibration.step_row import StepRow, stage_button
from mertools_gui.gui.panels.panel import Panel
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import (
    ElidedLabel,
    button,
    column,
    plain_label,
    row,
    signals_blocked,
    widget_for_layout,
    with_properties,
)
from mertools_gui.gui.widgets.dialogs import ask_for_files, ask_where_to_save
from mertools_gui.gui.widgets.keys import key_name
from mertools_gui.gui.work.jobs import dispose
from mertools_gui.gui.work.scheduler import scheduler
from mertools_gui.model.steps.recipe import Recipe
from mertools_gui.model.steps.recipe_editor import RecipeEditor, recipe_from_states
from mertools_gui.model.steps.step import AlreadyDone, Step

_DELAY_MS = 120
_FIRST = "the first step"
_RECIPES = "Recipes (*.json);;All files (*)"


class CalibrationPanel(Panel):
    """The `CalibrationPanel` lists a document's steps, with undo, before and after, and recipe files."""

    status_message = Signal(str)
    table_wanted = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.rows: dict[str, StepRow] = {}
        # Rows take a while to make, so they are made one at a time, after the product's picture.
        self._steps: list[Step] = []
        self._unfinished: list[StepRow] = []
        self._row_timer = QTimer(self, singleShot=True)
        self._row_timer.timeout.connect(self._make_next_row)
        self.undo = button(
            "Undo", partial(self.change, Document.undo), f"Undo ({key_name('Ctrl+Z')})", "undo"
        )
        self.redo = button(
            "Redo", partial(self.change, Document.redo), f"Redo ({key_name('Ctrl+Shift+Z')})", "redo"
        )
        self.reset = button(
            "Reset",
            partial(self.change, Document.reset_steps),
            "Go back to the steps that the product opened with",
        )
        self.split = stage_button(
            "Before | after", "Show before and after, either side of a slider. Or hold B to see before."
        )
        self.split.setAutoRaise(False)
        self.split.toggled.connect(self._split)
        self.recipe = button("Recipe", None, "Save these steps, or load saved ones")
        menu = QMenu(self.recipe)
        menu.addAction("Load…", self.ask_to_load)
        menu.addAction("Save…", self.ask_to_save)
        self.recipe.setMenu(menu)
        self.recipe.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.stored = stage_button("Stored values", "See the values as the file holds them")
        self.stored.clicked.connect(self._show_stored)
        self.stored_value = ElidedLabel(theme.MUTED)
        self.stored_value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._stored_row = widget_for_layout(row(self.stored, self.stored_value, grow=self.stored_value))
        self._stored_row.setContentsMargins(20, 0, 26, 0)
        self.message = plain_label(role=theme.MUTED, wraps=True)
        self.done = plain_label(wraps=True)
        self.unavailable = plain_label(role=theme.MUTED, wraps=True)
        self.done.setContentsMargins(4, 0, 4, 8)
        self.unavailable.setContentsMargins(4, 10, 4, 0)
        self._wanted_row = ""  # to be given the focus once the rows are made
        self._list = column(self.message, self.done, self._stored_row, self.unavailable, None, margin=4)
        self._scroll = with_properties(
            QScrollArea(),
            widgetResizable=True,
            frameShape=QScrollArea.Shape.NoFrame,
            focusPolicy=Qt.FocusPolicy.NoFocus,
        )
        self._scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._scroll.setWidget(widget_for_layout(self._list))
        self._bar = widget_for_layout(
            row(self.undo, self.redo, self.reset, None, self.split, self.recipe, margin=4, spacing=3)
        )
        self.setLayout(column(self._bar, self._scroll, grow=self._scroll))

    def refresh(self) -> None:
        document = self.document
        editor = document.editor if document else None
        states = editor.states if editor else ()
        self._bar.setEnabled(bool(states))
        self._stored_row.setVisible(bool(states))
        if document:
            self.message.setText("This object has no calibration steps.")
        else:
            self.message.setText("A product's calibration steps appear here.")
        self.message.setVisible(not states)
        steps = [_step_named(editor, state.name) for state in states] if editor else []
        obstacles = {step.name: step.obstacle(document.product) for step in steps} if document else {}
        self._list_obstacles([(step.title, obstacles[step.name]) for step in steps])
        if steps != self._steps:
            self._discard_rows()
            self._steps = steps
            self._row_timer.stop()
            if steps:
                self._row_timer.start(_DELAY_MS)
        if document is None or editor is None or self._row_timer.isActive():
            return
        self.undo.setEnabled(document.can_undo)
        self.redo.setEnabled(document.can_redo)
        with signals_blocked(self.split):
            self.split.setChecked(document.is_split)
        self.stored.setChecked(document.shows_stored)
        outcomes = {}
        if document.shown:
            outcomes = {outcome.name: outcome for outcome in document.shown.whole_run.outcomes}
        tables: set[str] = set()
        for state in states:
            step_row = self.rows[state.name]
            outcome = outcomes.get(state.name) if state.is_on else None
            step_tables = outcome.result.tables if outcome else {}
            new_tables = [name for name in step_tables if name not in tables]
            tables.update(new_tables)
            saved = next((name for name in new_tables if not step_tables[name].suggested_plot), "")
            step_row.show_state(
                state, outcome, obstacles[state.name], document.inspected == state.name, saved
            )
            step_row.setVisible(step_row.switch.isEnabled())
        if self._wanted_row:
            self._focus_wanted_row()

    def _list_obstacles(self, obstacles: list[tuple[str, str | None]]) -> None:
        """Name in a few lines the steps that can never apply, given each step's title and obstacle."""
        done: list[str] = []
        others: dict[str, list[str]] = {}
        for title, why in obstacles:
            if not why:
                continue
            if isinstance(why, AlreadyDone):
                done.append(title)
            else:
                others.setdefault(why, []).append(title)
        self.done.setText(f"Already done: {', '.join(done)}.")
        self.done.setVisible(bool(done))
        self.unavailable.setText(
            "\n".join(f"{', '.join(titles)} cannot apply: {why}." for why, titles in others.items())
        )
        self.unavailable.setVisible(bool(others))

    def go_to_step(self, step: str, is_on: bool) -> None:
        """Switch a step on or off, and give its row the focus once the rows are made."""
        if self.document:
            self._wanted_row = step
            self.document.switch(step, is_on)

    def _focus_wanted_row(self) -> None:
        wanted = self.rows.get(self._wanted_row)
        self._wanted_row = ""
        if wanted:
            wanted.set_open(wanted.switch.isChecked())
        enabled_rows = (step_row for step_row in self.rows.values() if step_row.switch.isEnabled())
        first = wanted or next(enabled_rows, None)
        if first:
            first.switch.setFocus(Qt.FocusReason.TabFocusReason)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._wanted_row = self._wanted_row or _FIRST
        if self.rows:
            self._focus_wanted_row()

    def show_trace(self, values: dict[str, str]) -> None:
        """Show a value beside each step. The keys are the steps' names, and "stored"."""
        self.stored_value.setText(values.get("stored", ""))
        for name, step_row in self.rows.items():
            step_row.value.setText(values.get(name, ""))

    def _discard_rows(self) -> None:
        for step_row in (*self.rows.values(), *self._unfinished):
            dispose(step_row)
        self.rows = {}
        self._unfinished = []

    def _make_next_row(self) -> None:
        step = self._steps[len(self._unfinished)]
        step_row = StepRow(step)
        step_row.switched.connect(partial(self._switch, step.name))
        step_row.inspected.connect(partial(self._inspect, step.name))
        step_row.edited.connect(partial(self._edit, step.name))
        step_row.pick_wanted.connect(partial(self._pick, step.name))
        step_row.save_wanted.connect(self.table_wanted)
        step_row.opened.connect(partial(self._reveal, step_row), Qt.ConnectionType.QueuedConnection)
        step_row.hide()
        self._list.insertWidget(self._list.count() - 2, step_row)
        step_row.ensurePolished()
        self._unfinished.append(step_row)
        if len(self._unfinished) < len(self._steps):
            self._row_timer.start(1)
            return
        self.rows = {item.step.name: item for item in self._unfinished}
        self._unfinished = []
        # The steps come first, in their order, and the buttons above them after.
        switches = [item.switch for item in self.rows.values()]
        for first, second in pairwise(
            [self.stored, *switches, self.undo, self.redo, self.reset, self.split, self.recipe]
        ):
            self.setTabOrder(first, second)
        self.refresh()

    def _reveal(self, step_row: StepRow) -> None:
        if step_row in self.rows.values():
            # The list grows to hold the parameters only when its layout requests are delivered.
            for _ in range(3):
                QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            self._scroll.ensureWidgetVisible(step_row, 0, 0)

    def _split(self, is_on: bool) -> None:
        if self.document:
            self.document.split(is_on)

    def _show_stored(self, is_on: bool) -> None:
        if self.document:
            self.document.inspect_step(None, stored=is_on)

    def _switch(self, step: str, is_on: bool) -> None:
        if self.document:
            self.document.switch(step, is_on)
            if is_on:
                self.rows[step].set_open(True)

    def _inspect(self, step: str, is_on: bool) -> None:
        document = self.document
        if document and document.editor and (state := document.editor.state(step)):
            self.rows[step].set_open(is_on if state.is_on else not self.rows[step].is_open)
            document.inspect_step(step if is_on and state.is_on else None)

    def _edit(self, step: str, name: str, value: object) -> None:
        if self.document:
            self.document.set_parameter(step, name, value)

    def _pick(self, step: str, name: str) -> None:
        if self.document:
            self.status_message.emit(f"Drag a rectangle on the picture; {key_name('Esc')} cancels.")
            self.document.pick_wanted.emit(step, name)

    def change(self, how: Callable[[Document], None]) -> None:
        """Apply a change, such as undo, to the current document if there is one."""
        if self.document:
            how(self.document)

    def ask_to_load(self) -> None:
        ask_for_files(self, "Load a recipe", _RECIPES, lambda paths: self.load_recipe(paths[0]), is_one=True)

    def load_recipe(self, path: Path) -> None:
        if (document := self.document) and document.editor:
            scheduler().start(document, lambda: Recipe.load(path), document.apply_recipe)
        else:
            scheduler().problem.emit(
                f"{path.name} is a recipe; open a product first, and then drop the recipe on it."
            )

    def ask_to_save(self) -> None:
        ask_where_to_save(self, "Save the recipe", _RECIPES, Path("recipe.json"), self.save_recipe)

    def save_recipe(self, path: Path) -> None:
        if (document := self.document) and document.editor:
            recipe = recipe_from_states(document.portable_steps())
            guard = guard_for([document])
            of_other_tabs = [file for product in document.peers() for file in product.files]

            def work() -> None:
                guard.check(path, sources=of_other_tabs)
                recipe.save(path)

            scheduler().start(self, work, lambda _: self.status_message.emit(f"Saved {path.name}"))


def _step_named(editor: RecipeEditor, name: str) -> Step:
    """Return the step of this name, or a placeholder for it.

    A recipe made for another family can name steps that this product lacks.
    """
    try:
        return editor.calibration.step(name)
    except Refusal:
        return _placeholder_step(name)


@cache
def _placeholder_step(name: str) -> Step:
    return Step(name, name, "This product has no such step.", lambda product, result: result)
