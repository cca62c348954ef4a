"""This module holds small read-only tables of text, which Ctrl+C copies."""

import re
from collections.abc import Sequence

from PySide6.QtCore import QAbstractTableModel, QItemSelectionRange, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from mertools_gui.export.csv_file import escape_formula
from mertools_gui.gui.widgets.controls import plain_tooltip
from mertools_gui.gui.widgets.keys import ENTER

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_MOST_COPIED = 100_000
_GROUPED = re.compile(r"-?\d{1,3}(,\d{3})+")


def _for_spreadsheet(cell: str) -> str:
    """Write a cell for a spreadsheet, with no marks between thousands and no formula."""
    return cell.replace(",", "") if _GROUPED.fullmatch(cell) else escape_formula(cell)


class CopyableTable(QTableView):
    """A `CopyableTable` copies its selected cells as tab-separated text on Ctrl+C."""

    copies_headings = False

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setFrameShape(QTableView.Shape.NoFrame)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setMinimumSectionSize(8)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setHighlightSections(False)

    def selected_ranges(self) -> list[QItemSelectionRange]:
        selection = self.selectionModel().selection()
        return [selection.at(index) for index in range(selection.count())]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            QGuiApplication.clipboard().setText(self._selected_text())
        elif event.key() in ENTER and self.currentIndex().isValid():
            # Qt does this itself everywhere but on macOS.
            self.activated.emit(self.currentIndex())
            event.ignore()
        else:
            super().keyPressEvent(event)

    def _selected_text(self) -> str:
        model = self.model()
        parts = self.selected_ranges()
        lines = []
        if self.copies_headings and parts:
            columns = range(parts[0].left(), parts[0].right() + 1)
            headings = (model.headerData(column, Qt.Orientation.Horizontal) or "" for column in columns)
            lines.append("\t".join(map(escape_formula, headings)))
        for part in parts:
            columns = range(part.left(), part.right() + 1)
            rows = range(part.top(), part.bottom() + 1)[: _MOST_COPIED // part.width() + 1]
            for row in rows:
                cells = (model.index(row, column).data() or "" for column in columns)
                lines.append("\t".join(map(_for_spreadsheet, cells)))
        return "\n".join(lines)


class FactModel(QAbstractTableModel):
    """A `FactModel` holds rows of text, with a text colour for any row that needs one."""

    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.headings: list[str] = []
        self.rows: Sequence[Sequence[str]] = []
        self.colours: dict[int, str] = {}
        self.tips: Sequence[str] = ()  # what each row means, for its tooltip

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(self.headings)

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        if role == Role.DisplayRole:
            return self.rows[index.row()][index.column()]
        if role == Role.ToolTipRole:
            lines = self.rows[index.row()][index.column()], *self.tips[index.row() : index.row() + 1]
            return plain_tooltip("\n".join(filter(None, lines)))
        if role == Role.ForegroundRole and index.row() in self.colours:
            return QColor(self.colours[index.row()])
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
        return self.headings[section] if role == Role.DisplayRole else None


class FactTable(CopyableTable):
    """A `FactTable` shows read-only rows of text under headings."""

    model_class = FactModel
    copies_headings = True

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.facts = self.model_class(self)
        self.setModel(self.facts)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.verticalHeader().hide()
        self.horizontalHeader().setStretchLastSection(True)

    def show_rows(
        self,
        headings: Sequence[str],
        rows: Sequence[Sequence[str]],
        colours: dict[int, str] | None = None,
        widest: int = 260,
    ) -> None:
        """Replace the contents.

        The same headings and number of rows keep the scroll position and the selection.
        """
        model = self.facts
        is_same = model.headings == list(headings) and len(model.rows) == len(rows)
        if not is_same:
            model.beginResetModel()
        model.headings = list(headings)
        model.rows = rows
        model.colours = colours or {}
        if is_same:
            self.viewport().update()
        else:
            model.endResetModel()
        width_of = self.fontMetrics().horizontalAdvance
        for column, heading in enumerate(headings[:-1]):
            longest = max([heading, *(row[column] for row in rows[:200])], key=len)
            width = min(widest, width_of(longest) + 18)
            self.setColumnWidth(column, max(width, self.columnWidth(column)) if is_same else width)
