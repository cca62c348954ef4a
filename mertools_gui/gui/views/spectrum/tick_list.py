"""This module lists the rows that a step can sum, each with a check box."""

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent

from mertools_gui.base.formatting import axis_title
from mertools_gui.gui.views.table.model import cell_text
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.fact_table import FactModel, FactTable, Index, Role
from mertools_gui.model.steps.spectrum_result import RowSelection
from mertools_gui.model.table import Table


def table_text(table: Table) -> tuple[list[str], list[list[str]]]:
    """Return the headings and rows of a small table as text."""
    arrays = table.take(np.arange(table.rows), list(table.columns))
    headings = [axis_title(name, column.value_info.unit) for name, column in table.columns.items()]
    shortened = [values.astype(np.float32) if values.dtype.kind == "f" else values for values in arrays]
    rows = [[_short_text(value) for value in cells] for cells in zip(*shortened, strict=True)]
    return headings, rows


def _short_text(value: np.generic) -> str:
    if isinstance(value, np.floating) and abs(value) < 1:
        return f"{value:.5g}"
    return cell_text(value)


class _TickModel(FactModel):
    """This model gives a check box to each row that can be summed."""

    ticked = Signal(tuple)
    selection: RowSelection | None = None
    chosen: frozenset[int] = frozenset()

    def _key(self, index: Index) -> int | None:
        return self.selection.keys[index.row()] if self.selection and index.column() == 0 else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        if self._key(index) is not None:
            flags |= Qt.ItemFlag.ItemIsUserCheckable
        return flags

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        if role == Role.CheckStateRole and (key := self._key(index)) is not None:
            return Qt.CheckState.Checked if key in self.chosen else Qt.CheckState.Unchecked
        return super().data(index, role)

    def setData(self, index: Index, value: object, role: int = Role.EditRole) -> bool:
        key = self._key(index)
        if role != Role.CheckStateRole or key is None:
            return False
        self.chosen ^= {key}
        self.ticked.emit(tuple(sorted(self.chosen)))
        return True


class TickList(FactTable):
    """This table lets the user tick the rows to sum, by mouse or with Space."""

    model_class = _TickModel
    facts: _TickModel

    def show_selection(self, selection: RowSelection) -> None:
        self.facts.selection = selection
        self.facts.chosen = selection.chosen
        palette = theme.colours()
        colours = {
            at: palette.muted if key is None else palette.warning
            for at, key in enumerate(selection.keys)
            if key is None or key in selection.suspect
        }
        self.show_rows(*table_text(selection.table), colours)
        self.setColumnWidth(0, self.fontMetrics().horizontalAdvance("888") + 36)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.currentIndex().isValid():
            self.facts.setData(self.currentIndex().siblingAtColumn(0), None, Role.CheckStateRole)
        else:
            super().keyPressEvent(event)
