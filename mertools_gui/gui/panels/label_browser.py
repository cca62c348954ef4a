"""This module holds the widget that browses one label."""

from collections.abc import Callable

from PySide6.QtCore import QAbstractItemModel, QModelIndex, Qt
from PySide6.QtGui import QAction, QColor, QFont, QGuiApplication, QResizeEvent, QTextCursor
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QStackedWidget, QTreeView, QWidget

from mertools_gui.formats.pds3.label.glossary import explain
from mertools_gui.gui.panels.label_outline import LabelRow, label_rows
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import (
    button,
    column,
    fixed_font,
    plain_label,
    plain_tooltip,
    row,
    with_properties,
)
from mertools_gui.gui.widgets.fact_table import Index, Role
from mertools_gui.gui.widgets.keys import key_sequences
from mertools_gui.gui.widgets.wrapping import WordWrapDelegate
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.model.label import LabelDocument

_HEADINGS = ("Keyword", "Value", "Unit", "Meaning")
# Each column's share of the width. A narrow panel shows a row's meaning below the tree.
_NARROW = (0.5, 0.39, 0.11)
_WIDE = (0.3, 0.3, 0.06, 0.34)
_MIN_WIDE_WIDTH = 640  # pixels
_MAX_EXPANDED_ROWS = 600
_MAX_CELL_CHARACTERS = 1500
_MAX_TEXT_CHARACTERS = 2**20


class _OutlineModel(QAbstractItemModel):
    """This model presents a tree of `LabelRow` objects to Qt."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.top = LabelRow("")
        self.document = LabelDocument()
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
        above = self.row_at(index).parent
        if above is None or above is self.top:
            return QModelIndex()
        return self.createIndex(above.position, 0, above)

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(self.row_at(parent).children) if parent.column() <= 0 else 0

    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(_HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        return _HEADINGS[section] if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        shown = self.row_at(index)
        if role == Role.DisplayRole:
            if index.column() == len(_NARROW):
                text = _meaning(shown)
            else:
                text = (shown.name, shown.value, shown.unit)[index.column()]
            return text[:_MAX_CELL_CHARACTERS]
        if role == Role.FontRole:
            return {"heading": self._bold, "comment": self._italic}.get(shown.kind)
        if role == Role.ForegroundRole and shown.kind in ("comment", "block"):
            return QColor(theme.colours().muted if shown.kind == "comment" else theme.colours().accent)
        if role == Role.ToolTipRole:
            stated = f"{shown.name} = {shown.value} {shown.unit}" if shown.kind == "statement" else shown.name
            line = "" if shown.start is None else f"Line {self.document.line_of(shown.start)}"
            return plain_tooltip(
                "\n".join(
                    filter(None, [stated[:_MAX_CELL_CHARACTERS], explain(shown.name), shown.comment, line])
                )
            )
        return None


def _meaning(shown: LabelRow) -> str:
    """Return the glossary's explanation of a row's keyword, followed by the row's comment."""
    return " ".join(filter(None, [explain(shown.name) if shown.kind == "statement" else "", shown.comment]))


class LabelBrowser(QWidget):
    """A `LabelBrowser` shows a label as a searchable tree, and as the text it was written in."""

    def __init__(self) -> None:
        super().__init__()
        self._model = _OutlineModel(self)
        self._full_tree = LabelRow("")
        self._arranging = LatestJob(self)
        self._has_text = False
        self.search = with_properties(
            QLineEdit(),
            placeholderText="Search keywords and values",
            accessibleName="Search the label",
            clearButtonEnabled=True,
        )
        self.search.textChanged.connect(self._search)
        self.search.returnPressed.connect(self._find_next)
        self.raw = button("Text", None, "Show the label as it was written")
        self.raw.setCheckable(True)
        self.raw.toggled.connect(self._switch)
        self.tree = with_properties(
            QTreeView(),
            accessibleName="Label",
            alternatingRowColors=True,
            indentation=12,
        )
        self.tree.setModel(self._model)
        self.tree.setItemDelegate(WordWrapDelegate(self.tree))
        self.tree.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.tree.header().setStretchLastSection(True)
        self.tree.header().sectionResized.connect(self.tree.scheduleDelayedItemsLayout)
        self.meaning = plain_label(role=theme.MUTED, wraps=True)
        self.meaning.setContentsMargins(6, 2, 6, 4)
        self.meaning.hide()
        self.tree.selectionModel().currentChanged.connect(self._explain)
        self.tree.expanded.connect(self._span_headings)
        self.tree.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self._add_action("Copy value", "Ctrl+C or Ctrl+Ins", lambda shown: _copy(shown.value or shown.name))
        self._add_action("Copy path", "Ctrl+Alt+C", lambda shown: _copy(shown.path or shown.name))
        self._add_action("Show in the text", "Return or Enter", lambda shown: self.raw.setChecked(True))
        self.text = with_properties(
            QPlainTextEdit(), readOnly=True, accessibleName="Label text", tabChangesFocus=True
        )
        self.text.setFont(fixed_font(self.font()))
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.text.setTextInteractionFlags(
            Qt.TextInteractionFlag.TextSelectableByMouse | Qt.TextInteractionFlag.TextSelectableByKeyboard
        )
        self._pages = QStackedWidget()
        for page in (self.tree, self.text):
            page.setFrameShape(QTreeView.Shape.NoFrame)
            self._pages.addWidget(page)
        self.setFocusProxy(self.search)
        self.bar = row(self.search, self.raw, margin=4)
        self.setLayout(column(self.bar, self._pages, self.meaning, grow=self._pages))

    def _explain(self) -> None:
        text = _meaning(self._model.row_at(self.tree.currentIndex()))[:_MAX_CELL_CHARACTERS]
        self.meaning.setText(text)
        self.meaning.setVisible(bool(text) and self.tree.isColumnHidden(len(_NARROW)))

    def _add_action(self, text: str, keys: str, act: Callable[[LabelRow], object]) -> None:
        action = QAction(text, self.tree, shortcutContext=Qt.ShortcutContext.WidgetShortcut)
        action.setShortcuts(key_sequences(keys))
        action.triggered.connect(lambda: act(self._model.row_at(self.tree.currentIndex())))
        self.tree.addAction(action)

    def show_document(self, document: LabelDocument, if_empty: str) -> None:
        """Show a label, or the words `if_empty` if it has no text."""
        if document is self._model.document:
            return
        self._show_tree(LabelRow(""))
        self._model.document = document
        self._full_tree = LabelRow("")
        self._has_text = False
        self.text.setPlaceholderText(if_empty)
        self.raw.setEnabled(bool(document.root))
        self._search()
        self._switch()

    def _search(self) -> None:
        document = self._model.document
        whole = self._full_tree
        words = self.search.text().lower().split()

        def work() -> tuple[LabelRow, LabelRow]:
            top = whole if whole.children else label_rows(document.root)
            if not words:
                return top, top
            return top, top.matching(words) or LabelRow("")

        def adopt(trees: tuple[LabelRow, LabelRow]) -> None:
            self._full_tree, matches = trees
            self._show_tree(matches)

        self._arranging.run(work, adopt)
        if self._pages.currentWidget() is self.text:
            self.text.moveCursor(QTextCursor.MoveOperation.Start)
            self._find_next()

    def _show_tree(self, top: LabelRow) -> None:
        """Show a tree, and expand its headings or search matches breadth first, up to a limit of rows."""
        self._model.beginResetModel()
        self._model.top = top
        self._model.endResetModel()
        self.meaning.hide()
        self._span_headings(QModelIndex())
        level = [QModelIndex()]
        budget = _MAX_EXPANDED_ROWS
        is_searching = bool(self.search.text().strip())
        for parent in level:
            rows = self._model.row_at(parent).children
            budget -= len(rows)
            if budget < 0:
                break
            opened = [
                self._model.index(child.position, 0, parent)
                for child in rows
                if child.children and (is_searching or child.kind == "heading")
            ]
            level += opened
        for index in level[1:]:
            self.tree.expand(index)
        if self.tree.hasFocus() and is_searching:  # Enter came before the search had finished
            self._find_next()

    def _span_headings(self, parent: Index) -> None:
        for child in self._model.row_at(parent).children[:_MAX_EXPANDED_ROWS]:
            if not child.value and child.kind != "statement":
                self.tree.setFirstColumnSpanned(child.position, parent, True)

    def _switch(self) -> None:
        document = self._model.document
        shows_text = self.raw.isChecked() or not document.root
        self._pages.setCurrentWidget(self.text if shows_text else self.tree)
        if shows_text and not self._has_text:
            self._has_text = True
            excess = len(document.text) - _MAX_TEXT_CHARACTERS
            rest = f"\n… and {excess:,} more characters" if excess > 0 else ""
            self.text.setPlainText(document.text[:_MAX_TEXT_CHARACTERS].rstrip() + rest)
        if shows_text and (start := self._model.row_at(self.tree.currentIndex()).start) is not None:
            cursor = QTextCursor(self.text.document().findBlockByNumber(document.line_of(start) - 1))
            cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
            self.text.setTextCursor(cursor)
            self.text.centerCursor()
            self.text.horizontalScrollBar().setValue(0)

    def _find_next(self) -> None:
        if self._pages.currentWidget() is self.tree:
            first = self._model.index(0, 0)
            while self.tree.isExpanded(first):
                first = self._model.index(0, 0, first)
            self.tree.setCurrentIndex(first)
            self.tree.setFocus()
        elif not self.text.find(self.search.text()):
            self.text.moveCursor(QTextCursor.MoveOperation.Start)
            self.text.find(self.search.text())

    def resizeEvent(self, event: QResizeEvent) -> None:
        is_wide = self.width() >= _MIN_WIDE_WIDTH
        self.tree.setColumnHidden(len(_NARROW), not is_wide)
        for at, share in enumerate(_WIDE if is_wide else _NARROW):
            self.tree.setColumnWidth(at, int((self.width() - 16) * share))


def _copy(text: str) -> None:
    QGuiApplication.clipboard().setText(text)
