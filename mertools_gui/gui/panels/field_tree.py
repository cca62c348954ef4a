"""This module holds the widget that lists a header's fields, each below the one that contains it."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from mertools_gui.export.csv_file import escape_formula
from mertools_gui.gui.widgets.controls import emphasised, signals_blocked, with_properties
from mertools_gui.gui.widgets.wrapping import WordWrapDelegate
from mertools_gui.model.header import HeaderField

_HEADINGS = ("Field", "Value", "Meaning")
_FLAT_SHARES = (0.34, 0.24)
_NESTED_SHARES = (0.42, 0.24)
_NUMBER = Qt.ItemDataRole.UserRole


class FieldTree(QTreeWidget):
    """A `FieldTree` shows fields with their values and meanings. Ctrl+C copies the current one."""

    chosen = Signal(int)  # the field's place in the list that was given

    def __init__(self) -> None:
        super().__init__()
        with_properties(self, accessibleName="Header fields", alternatingRowColors=True, indentation=12)
        self._items: list[QTreeWidgetItem] = []
        self.setHeaderLabels(_HEADINGS)
        self.setFrameShape(QTreeWidget.Shape.NoFrame)
        self.setItemDelegate(WordWrapDelegate(self))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QTreeWidget.ScrollMode.ScrollPerPixel)
        self.header().sectionResized.connect(self.scheduleDelayedItemsLayout)
        self.itemSelectionChanged.connect(self._announce)  # focus alone makes the first row current

    def show_fields(self, fields: Sequence[HeaderField]) -> None:
        bold = emphasised(self.font())
        with signals_blocked(self):
            self.clear()
        self._items = []
        holders: list[QTreeWidgetItem] = []
        for number, field in enumerate(fields):
            del holders[field.depth :]
            texts = [field.name, field.value, field.meaning]
            item = QTreeWidgetItem(holders[-1], texts) if holders else QTreeWidgetItem(self, texts)
            item.setData(0, _NUMBER, number)
            self._items.append(item)
            holders.append(item)
        for item, field in zip(self._items, fields, strict=True):
            if item.childCount():
                item.setFont(0, bold)
                item.setExpanded(not field.is_folded)
        self.setRootIsDecorated(any(field.depth for field in fields))
        self._size_columns()

    def choose(self, number: int) -> None:
        """Make a field the current one, unfolding those around it."""
        self.setCurrentItem(self._items[number])
        self.scrollToItem(self._items[number])

    def _announce(self) -> None:
        for item in self.selectedItems():
            self.chosen.emit(item.data(0, _NUMBER))

    def _size_columns(self) -> None:
        for at, share in enumerate(_NESTED_SHARES if self.rootIsDecorated() else _FLAT_SHARES):
            self.setColumnWidth(at, int(self.width() * share))
        self.setColumnWidth(len(_HEADINGS) - 1, 20)  # it stretches to the edge

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._size_columns()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy) and (item := self.currentItem()):
            cells = (escape_formula(item.text(at)) for at in range(len(_HEADINGS)))
            QGuiApplication.clipboard().setText("\t".join(_HEADINGS) + "\n" + "\t".join(cells))
        else:
            super().keyPressEvent(event)
