"""This module gives Qt the rows of a label's tree, with their meanings."""

from PySide6.QtCore import QAbstractItemModel, QModelIndex, Qt
from PySide6.QtGui import QColor, QFont
from PySide6.QtWidgets import QWidget

from mertools_gui.gui.panels.label_outline import LabelRow
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import plain_tooltip
from mertools_gui.gui.widgets.fact_table import Index, Role
from mertools_gui.model.glossary.glossary import Glossary
from mertools_gui.model.label import LabelDocument, as_number

_HEADINGS = ("Keyword", "Value", "Unit", "Meaning")
MEANING_COLUMN = 3
_MAX_CELL_CHARACTERS = 1500


class OutlineModel(QAbstractItemModel):
    """This model presents a tree of `LabelRow` objects to Qt."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.top = LabelRow("")
        self.document = LabelDocument()
        self.glossary = Glossary()
        self._bold = QFont(parent.font())
        self._italic = QFont(parent.font())
        self._bold.setBold(True)
        self._italic.setItalic(True)

    def row_at(self, index: Index) -> LabelRow:
        return index.internalPointer() if index.isValid() else self.top

    def index(self, row: int, column: int, parent: Index = QModelIndex()) -> QModelIndex:  # noqa: B008
        children = self.row_at(parent).children
        return self.createIndex(row, column, children[row]) if 0 <= row < len(children) else QModelIndex()

    def parent(self, index: Index) -> QModelIndex:  # type: ignore[override]
        return self.index_of(self.row_at(index).parent)

    def index_of(self, shown: LabelRow | None) -> QModelIndex:
        if shown is None or shown is self.top:
            return QModelIndex()
        return self.createIndex(shown.position, 0, shown)

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(self.row_at(parent).children) if parent.column() <= 0 else 0

    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(_HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        return _HEADINGS[section] if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        shown = self.row_at(index)
        if role == Role.DisplayRole:
            if index.column() == MEANING_COLUMN:
                text = row_meaning(shown)
            else:
                text = (shown.name, _value(shown), shown.unit)[index.column()]
            return text[:_MAX_CELL_CHARACTERS]
        if role == Role.FontRole:
            return {"heading": self._bold, "comment": self._italic}.get(shown.kind)
        if role == Role.ForegroundRole and shown.kind in ("comment", "item", "block"):
            is_muted = shown.kind != "block"
            return QColor(theme.colours().muted if is_muted else theme.colours().accent)
        if role == Role.ToolTipRole:
            stated = f"{shown.name} = {shown.value} {shown.unit}" if shown.kind == "statement" else shown.name
            line = "" if shown.start is None else f"Line {self.document.line_of(shown.start)}"
            valid = self.glossary.valid_values(shown.path) if shown.kind == "statement" else None
            allowed = f"The specification allows {valid}." if valid else ""
            lines = stated[:_MAX_CELL_CHARACTERS], row_meaning(shown), allowed, line
            return plain_tooltip("\n".join(filter(None, lines)))
        return None


def _value(shown: LabelRow) -> str:
    """Return a row's value, and for a number that is a code, what it stands for."""
    return f"{shown.value} → {shown.decoded}" if _is_coded_number(shown) else shown.value


def _is_coded_number(shown: LabelRow) -> bool:
    return bool(shown.decoded) and as_number(shown.value) is not None


def row_meaning(shown: LabelRow) -> str:
    """Return what a row's keyword means and its value stands for, followed by the row's comment."""
    decoded = f"{shown.value}: {shown.decoded}." if shown.decoded and not _is_coded_number(shown) else ""
    return " ".join(filter(None, [shown.meaning, decoded, shown.comment]))[:_MAX_CELL_CHARACTERS]
