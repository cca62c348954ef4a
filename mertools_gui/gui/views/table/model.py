"""This module gives Qt a table of any length, reading the pages of rows in view in the background."""

from collections import OrderedDict
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt, Signal
from PySide6.QtGui import QColor

from mertools_gui.base.formatting import axis_title
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import plain_tooltip
from mertools_gui.gui.widgets.fact_table import Index, Role
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.gui.work.priority import Priority
from mertools_gui.gui.work.scheduler import Job, scheduler
from mertools_gui.model.joining import EXACT_AS_FLOAT
from mertools_gui.model.table import ArrayTable, Column, Table, is_missing
from mertools_gui.model.values import Array

_PAGE = 128
_KEPT_PAGES = 24
_PENDING_PAGES = 4
_SHORT_ARRAY = 16
_MOST_CELLS = 20000
_WORDS = "\0"  # before a column's name, the key of the words among its numbers
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Cell(NamedTuple):
    """A `Cell` is a column of the view: a table's column, a folded long array, or one item of an array."""

    column: Column
    item: int | None = None

    @property
    def is_folded(self) -> bool:
        return self.item is None and self.column.items is not None

    @property
    def title(self) -> str:
        if self.item is None:
            return self.column.name
        if self.column.item_names:
            return self.column.item_names[self.item]
        return f"{self.column.name}[{self.item + 1}]"

    def values(self, table: Table, physical: bool = True) -> Array:
        values = table.physical(self.column.name) if physical else table[self.column.name]
        return values if self.item is None else values[:, self.item]


def cell_text(value: np.generic) -> str:
    """Return the text of one value, which is empty if the value is missing."""
    if value is np.ma.masked:
        return ""
    # Integers that share a column with blanks are held as floats.
    if isinstance(value, np.float64) and value.is_integer() and abs(value) <= EXACT_AS_FLOAT:
        return f"{value:.0f}"
    if isinstance(value, np.floating):
        return "" if np.isnan(value) else f"{value:.{7 if value.itemsize == 4 else 12}g}"
    return str(value)


def sorted_rows(values: Array, is_ascending: bool) -> Array:
    """Return the row indices that sort a column. The sort is stable, and rows without a value stay last."""
    missing = is_missing(values)
    rows = np.flatnonzero(~missing)[:: 1 if is_ascending else -1]
    rows = rows[np.argsort(np.ma.getdata(values)[rows], kind="stable")]
    return np.concatenate([rows if is_ascending else rows[::-1], np.flatnonzero(missing)])


class TableModel(QAbstractTableModel):
    """This model serves a table's cells from a cache of pages, and sorts in the background."""

    failed = Signal(str)
    page_arrived = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.table: Table = ArrayTable([], {})
        self.cells: list[Cell] = []
        self.is_scaled = False
        self.meaning_of: Callable[[str], str] = lambda name: ""  # of a column
        self.accepted: Array | None = None  # a mask of the rows that pass the filter
        self._sorted: Array | None = None
        self._order: Array | None = None  # the table's row for each of the view's
        self._pages: OrderedDict[int, dict[str, Array]] = OrderedDict()
        self._pending: dict[int, Job] = {}
        self._sorting = LatestJob(self, Priority.BACKGROUND)

    def show_table(self, table: Table, unfolds_arrays: bool, is_scaled: bool) -> None:
        self.beginResetModel()
        if table is not self.table:
            self._sorting.cancel()
            self.accepted = None
            self._set_order(None)
        self.table = table
        self.is_scaled = is_scaled
        self.cells = []
        for column in table.columns.values():
            items = column.items or 0
            unfolds = 0 < items <= (_MOST_CELLS - len(self.cells) if unfolds_arrays else _SHORT_ARRAY)
            if unfolds:
                self.cells += [Cell(column, item) for item in range(items)]
            else:
                self.cells.append(Cell(column))
        self.endResetModel()

    def source_row(self, row: int) -> int:
        """Return the 0-based row of the table that a row of the sorted view shows."""
        return row if self._order is None else int(self._order[row])

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        rows = self.table.rows if self._order is None else len(self._order)
        return 0 if parent.isValid() else min(rows, 50_000_000)

    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(self.cells)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        if orientation == Qt.Orientation.Vertical:
            if role == Role.DisplayRole:
                return str(self.source_row(section) + 1)
            return _RIGHT if role == Role.TextAlignmentRole else None
        cell = self.cells[section]
        value_info = cell.column.value_info
        if role == Role.DisplayRole:
            return axis_title(
                cell.title, value_info.unit if self.is_scaled or not value_info.is_scaled else "stored"
            )
        return plain_tooltip(self.about(cell)) if role == Role.ToolTipRole else None

    def about(self, cell: Cell) -> str:
        """Return what a column means, followed by what its label says of it."""
        meaning = self.meaning_of(cell.column.name)
        description = " ".join(cell.column.description.split())
        return (
            f"{meaning}\nThe label says: {description}" if meaning and description else meaning or description
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        if role not in (Role.DisplayRole, Role.TextAlignmentRole, Role.ForegroundRole, Role.ToolTipRole):
            return None
        page, row = divmod(index.row(), _PAGE)
        if page not in self._pages:
            self._fetch(page)
            return None
        cell = self.cells[index.column()]
        values = self._pages[page][cell.column.name]
        value_info = cell.column.value_info
        if cell.is_folded:
            values = values[row, :6]
        elif cell.item is None:
            values = values[row : row + 1]
        else:
            values = values[row, cell.item : cell.item + 1]
        is_number = values.dtype.kind in "iuf"
        if role == Role.TextAlignmentRole:
            return _RIGHT if is_number and not cell.is_folded else None
        is_special = bool(value_info.specials) and not cell.is_folded and value_info.flags(values) is not None
        if role == Role.ForegroundRole:
            return QColor(theme.colours().muted) if is_special else None
        if role == Role.ToolTipRole:
            if is_special:
                return plain_tooltip(value_info.special_name(values[0]))
            return plain_tooltip("" if is_number else str(values[0]))
        is_scaled = self.is_scaled and is_number and value_info.is_scaled and not is_special
        if is_scaled:
            values = value_info.scale(np.ma.filled(values.astype(float), np.nan))
        words = self._pages[page].get(_WORDS + cell.column.name)
        if words is not None and not cell.is_folded:
            word = str(words[row] if cell.item is None else words[row, cell.item])
            if is_missing(values)[0] or (word and not is_scaled):
                return word
        text = ", ".join(map(cell_text, values))
        return f"[{cell.column.items}] {text}, …" if cell.is_folded else text

    def _fetch(self, page: int) -> None:
        if page in self._pending:
            return
        # In a fast scroll, the pages asked for first are already out of sight.
        while len(self._pending) >= _PENDING_PAGES:
            self._pending.pop(next(iter(self._pending))).cancelled = True
        table = self.table
        rows = np.arange(page * _PAGE, min((page + 1) * _PAGE, self.rowCount()))
        rows = rows if self._order is None else self._order[rows]

        def work() -> dict[str, Array]:
            values = dict(zip(table.columns, table.take(rows, list(table.columns)), strict=True))
            words = {_WORDS + name: table.words_in(rows, name, column) for name, column in values.items()}
            return values | {name: column for name, column in words.items() if column is not None}

        self._pending[page] = scheduler().start(self, work, partial(self._arrived, page), self.failed.emit)

    def _arrived(self, page: int, values: dict[str, Array]) -> None:
        del self._pending[page]
        self._pages[page] = values
        if len(self._pages) > _KEPT_PAGES:
            self._pages.popitem(last=False)
        self.page_arrived.emit()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if not 0 <= column < len(self.cells):
            self._sorting.cancel()
            self._set_order(None)
            return
        table = self.table
        cell = self.cells[column]

        def work() -> Array:
            values = cell.values(table, physical=False)
            values = values[:, 0] if cell.is_folded else values
            return sorted_rows(values, order == Qt.SortOrder.AscendingOrder)

        self._sorting.run(work, self._set_order, self.failed.emit, "Sorting")

    def keep_rows(self, accepted: Array | None) -> None:
        """Show only the rows of a mask, or all of them for None, in the order of any sort."""
        self.beginResetModel()
        self.accepted = accepted
        self._set_order(self._sorted)
        self.endResetModel()

    def _set_order(self, order: Array | None) -> None:
        for job in self._pending.values():
            job.cancelled = True
        self._sorted = order
        if self.accepted is None:
            self._order = order
        else:
            self._order = np.flatnonzero(self.accepted) if order is None else order[self.accepted[order]]
        self._pending = {}
        self._pages = OrderedDict()
        self.page_arrived.emit()
