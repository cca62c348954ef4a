"""This module holds the box in which a table's rows are filtered."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit

from mertools_gui.catalog.table_filter import TableFilter
from mertools_gui.gui.widgets.controls import plain_tooltip, signals_blocked, with_properties
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.gui.work.priority import Priority
from mertools_gui.model.table import Table

_HELP = (
    "A row must satisfy every term. A word alone is looked for in all its text and whole numbers.\n"
    'crater   "layered deposits"   sol:900-950   EMISSION_ANGLE<5   TARGET_NAME!=mars'
)


class FilterBox(QLineEdit):
    """A `FilterBox` finds, in the background, the rows that pass what is typed in it."""

    found = Signal(object)  # a mask of the rows, or None for all
    refused = Signal(str)
    finished = Signal()

    def __init__(self) -> None:
        super().__init__()
        with_properties(
            self,
            placeholderText="Filter: text, COLUMN=value, COLUMN>5",
            accessibleName="Filter the rows",
            clearButtonEnabled=True,
            toolTip=plain_tooltip(_HELP),
        )
        self._filter: TableFilter | None = None
        self._is_scaled = False
        self._filtering = LatestJob(self, Priority.BACKGROUND)
        self.textChanged.connect(self._run)

    def apply_to(self, table: Table, is_scaled: bool) -> None:
        """Filter this table from now on, by physical or stored values. A new table empties the box."""
        self._is_scaled = is_scaled
        if self._filter is None or self._filter.table is not table:
            self._filtering.cancel()
            self._filter = TableFilter(table)
            with signals_blocked(self):
                self.clear()
        elif self.text():
            self._run()

    def _run(self) -> None:
        if table_filter := self._filter:
            text = self.text()
            is_scaled = self._is_scaled
            self._filtering.run(
                lambda: table_filter.rows(text, is_scaled), self.found.emit, self._refuse, "Filtering"
            )

    def _refuse(self, problem: str) -> None:
        self.found.emit(None)
        self.refused.emit(f"The filter is not applied: {problem.rstrip('.')}.")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter would otherwise go on to the view, and sort or open a row.
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.finished.emit()
        else:
            super().keyPressEvent(event)
