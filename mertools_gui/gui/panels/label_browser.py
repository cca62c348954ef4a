"""This module holds the widget that browses one label."""

from collections.abc import Callable

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QAction, QGuiApplication, QResizeEvent, QTextCursor
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QStackedWidget, QTreeView, QWidget

from mertools_gui.gui.panels.label_model import MEANING_COLUMN, OutlineModel, row_meaning
from mertools_gui.gui.panels.label_outline import LabelRow, label_rows
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import (
    button,
    column,
    fixed_font,
    plain_label,
    row,
    signals_blocked,
    with_properties,
)
from mertools_gui.gui.widgets.fact_table import Index
from mertools_gui.gui.widgets.keys import key_sequences
from mertools_gui.gui.widgets.wrapping import WordWrapDelegate
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.model.findings import Keyword
from mertools_gui.model.glossary.glossary import Glossary
from mertools_gui.model.label import LabelDocument

_SEARCH_LABEL = "Search names, values, meanings"
_SEARCH_TEXT = "Search the text"
# Each column's share of the width. A narrow panel shows a row's meaning below the tree.
_NARROW = (0.5, 0.39, 0.11)
_WIDE = (0.3, 0.3, 0.06, 0.34)
_MIN_WIDE_WIDTH = 640  # pixels
_MAX_EXPANDED_ROWS = 600
_XML_DEPTH = 3  # unfolded at first: the product, its areas, and their classes such as File and Array
_MAX_TEXT_CHARACTERS = 2**20


class LabelBrowser(QWidget):
    """A `LabelBrowser` shows a label as a searchable tree, and as the text it was written in."""

    def __init__(self) -> None:
        super().__init__()
        self._wanted: Keyword | None = None
        self._model = OutlineModel(self)
        self._full_tree = LabelRow("")
        self._arranging = LatestJob(self)
        self._has_text = False
        self.search = with_properties(
            QLineEdit(),
            placeholderText=_SEARCH_LABEL,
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
        text = row_meaning(self._model.row_at(self.tree.currentIndex()))
        self.meaning.setText(text)
        self.meaning.setVisible(bool(text) and self.tree.isColumnHidden(MEANING_COLUMN))

    def _add_action(self, text: str, keys: str, act: Callable[[LabelRow], object]) -> None:
        action = QAction(text, self.tree, shortcutContext=Qt.ShortcutContext.WidgetShortcut)
        action.setShortcuts(key_sequences(keys))
        action.triggered.connect(lambda: act(self._model.row_at(self.tree.currentIndex())))
        self.tree.addAction(action)

    def show_document(self, document: LabelDocument, if_empty: str, glossary: Glossary) -> None:
        """Show a label with its meanings, or the words `if_empty` if it has no text."""
        if document is self._model.document and glossary == self._model.glossary:
            return
        self._show_tree(LabelRow(""))
        self._model.document = document
        self._model.glossary = glossary
        self._full_tree = LabelRow("")
        self._wanted = None
        self._has_text = False
        self.text.setPlaceholderText(if_empty)
        self.raw.setEnabled(bool(document.root))
        self.search.setPlaceholderText(_SEARCH_LABEL if document.root or not document.text else _SEARCH_TEXT)
        self._search()
        self._switch()

    def go_to(self, keyword: Keyword) -> None:
        """Choose a statement, once the tree is built."""
        self._wanted = keyword
        with signals_blocked(self.search):
            self.search.clear()
        self.raw.setChecked(False)
        self._search()

    def _choose(self, keyword: Keyword) -> None:
        rows = [self._model.top]
        for shown in rows:
            if shown.holds(keyword):
                self.tree.setCurrentIndex(self._model.index_of(shown))
                self.tree.scrollTo(self.tree.currentIndex(), self.tree.ScrollHint.PositionAtCenter)
                self.tree.setFocus()
                break
            rows += shown.children
        self._wanted = None

    def _search(self) -> None:
        document = self._model.document
        glossary = self._model.glossary
        whole = self._full_tree
        words = self.search.text().lower().split()

        def work() -> tuple[LabelRow, LabelRow]:
            top = whole if whole.children else label_rows(document.root, glossary)
            if not words:
                return top, top
            return top, top.matching(words) or LabelRow("")

        def adopt(trees: tuple[LabelRow, LabelRow]) -> None:
            self._full_tree, matches = trees
            self._show_tree(matches)
            if self._wanted is not None:
                self._choose(self._wanted)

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
                if child.children and self._starts_open(child, is_searching)
            ]
            level += opened
        for index in level[1:]:
            self.tree.expand(index)
        self.tree.scheduleDelayedItemsLayout()  # a heading needs fewer lines once it spans the columns
        if self.tree.hasFocus() and is_searching:  # Enter came before the search had finished
            self._find_next()

    def _starts_open(self, shown: LabelRow, is_searching: bool) -> bool:
        if is_searching:
            return shown.kind != "statement" or shown.best_match() is not shown
        if self._model.document.root.ignores_prefixes:
            return shown.depth <= _XML_DEPTH and len(shown.children) <= _MAX_EXPANDED_ROWS // 10
        return shown.kind == "heading"

    def _span_headings(self, parent: Index) -> None:
        is_wide = not self.tree.isColumnHidden(MEANING_COLUMN)
        for child in self._model.row_at(parent).children[:_MAX_EXPANDED_ROWS]:
            has_more_cells = child.value or child.kind == "statement" or (child.meaning and is_wide)
            if bool(has_more_cells) == self.tree.isFirstColumnSpanned(child.position, parent):
                self.tree.setFirstColumnSpanned(child.position, parent, not has_more_cells)

    def _span_all(self, parent: Index) -> None:
        self._span_headings(parent)
        for child in self._model.row_at(parent).children:
            if child.children and self.tree.isExpanded(index := self._model.index_of(child)):
                self._span_all(index)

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
            first = self._model.index_of(self._model.top.best_match())
            if not first.isValid():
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
        if self.tree.isColumnHidden(MEANING_COLUMN) == is_wide:
            self.tree.setColumnHidden(MEANING_COLUMN, not is_wide)
            self._span_all(QModelIndex())
            self._explain()
        for at, share in enumerate(_WIDE if is_wide else _NARROW):
            self.tree.setColumnWidth(at, int((self.width() - 16) * share))


def _copy(text: str) -> None:
    QGuiApplication.clipboard().setText(text)
