"""The list and the contact sheet, which are one table drawn in two ways."""

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from mertools_gui.catalog.entry import Entry
from mertools_gui.gui.panels.files.model import FilesModel, Groups, facts_of, key_of
from mertools_gui.gui.panels.files.thumbnails import Thumbnails
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import emphasised, signals_blocked
from mertools_gui.gui.widgets.fact_table import CopyableTable, Index

_CELL, _PAD = 132, 4
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_COLUMN_CHARACTERS = {"name": 32, "sol": 6, "time": 22, "type": 20}


class _Painter(QStyledItemDelegate):
    def __init__(self, grid: "FilesGrid") -> None:
        super().__init__(grid)
        self._grid = grid

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        model = self._grid.files
        rect = option.rect
        palette = option.palette
        entry, heading = model.entry_at(index), model.heading_at(index.row())
        painter.save()
        painter.setClipRect(rect)
        if heading is not None:
            # Each cell of the row draws its share of one long title.
            painter.fillRect(rect, palette.window())
            painter.setFont(emphasised(option.font))
            painter.setPen(QColor(theme.colours().text))
            painter.drawText(QRect(_PAD, rect.top(), 4000, rect.height()), _LEFT, heading)
        elif entry and (model.across or index.column() == 0):
            self._paint_entry(painter, option, entry)
        elif entry:
            self._paint_text(painter, option, model.keywords.text(entry, model.columns[index.column()]))
        painter.restore()

    def _paint_text(self, painter: QPainter, option: QStyleOptionViewItem, text: str) -> None:
        """Qt's own painting asks the model for seven roles a cell, which is slow through Python."""
        rect, palette = option.rect, option.palette
        if is_selected := option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(rect, palette.highlight())
        painter.setPen((palette.highlightedText() if is_selected else palette.text()).color())
        shortened = option.fontMetrics.elidedText(text, Qt.TextElideMode.ElideRight, rect.width() - 2 * _PAD)
        painter.drawText(rect.adjusted(_PAD, 0, 0, 0), _LEFT, shortened)

    def _paint_entry(self, painter: QPainter, option: QStyleOptionViewItem, entry: Entry) -> None:
        own = theme.colours()
        metrics = option.fontMetrics
        inner = option.rect.adjusted(_PAD, _PAD // 2, -_PAD, -_PAD // 2)
        if is_selected := option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, option.palette.highlight())
        if self._grid.files.across:
            box = inner.adjusted(0, _PAD // 2, 0, -2 * metrics.height() - 2)
            words = QRect(inner.left(), box.bottom() + 2, inner.width(), metrics.height())
        else:
            box = QRect(inner.topLeft(), QSize(inner.height() * 4 // 3, inner.height()))
            words = QRect(
                box.right() + 7,
                inner.center().y() - metrics.height() + 1,
                inner.right() - box.right() - 7,
                metrics.height(),
            )
        painter.fillRect(box, QColor(own.canvas))
        if (picture := self._grid.thumbnails.picture(entry)) and not picture.isNull():
            target = QRect(
                box.topLeft(), picture.size().scaled(box.size(), Qt.AspectRatioMode.KeepAspectRatio)
            )
            target.moveCenter(box.center())
            painter.fillRect(target, QColor(own.missing))
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(target, picture)
        problem = entry.problem or self._grid.thumbnails.problems.get(entry, "")
        lines = (
            (entry.name, own.text, Qt.TextElideMode.ElideMiddle),
            (
                problem or facts_of(entry, self._grid.files.root),
                own.warning if problem else own.muted,
                Qt.TextElideMode.ElideRight,
            ),
        )
        for text, colour, elision in lines:
            painter.setPen(option.palette.highlightedText().color() if is_selected else QColor(colour))
            painter.drawText(words, _LEFT, metrics.elidedText(text, elision, words.width()))
            words.translate(0, metrics.height())
        if problem:
            painter.setPen(QColor(own.warning))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, "!")


class FilesGrid(CopyableTable):
    stepped = Signal()  # the user moved to another entry
    opened = Signal()

    def __init__(self, thumbnails: Thumbnails) -> None:
        super().__init__("Products")
        self.files, self.thumbnails = FilesModel(self), thumbnails
        self.is_sheet = False
        self.setModel(self.files)
        self.setItemDelegate(_Painter(self))
        self.setAlternatingRowColors(False)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.horizontalHeader().setSortIndicatorShown(True)
        self.selectionModel().currentChanged.connect(self._report_step)
        self.doubleClicked.connect(self.opened)
        thumbnails.arrived.connect(self._redraw_entry)

    @property
    def current_entry(self) -> Entry | None:
        return self.files.entry_at(self.currentIndex())

    def selected_entries(self) -> list[Entry]:
        model = self.files
        cells = (
            (row, at)
            for part in self.selected_ranges()
            for row in range(part.top(), part.bottom() + 1)
            for at in range(part.left(), part.right() + 1)[: model.across or 1]
        )
        positions = {model.position_at(model.index(*cell)) for cell in cells}
        return [
            model.entries[position]
            for position in sorted(position for position in positions if position is not None)
        ]

    def neighbours(self) -> list[Entry]:
        position, entries = self.files.position_at(self.currentIndex()), self.files.entries
        return (
            []
            if position is None
            else [entries[at] for at in (position + 1, position - 1) if 0 <= at < len(entries)]
        )

    def show_groups(self, groups: Groups, columns: tuple[str, ...]) -> None:
        """The selection and the scroll position stay as they were."""
        model = self.files
        current = self.current_entry
        scrolled = self.verticalScrollBar().value()
        selected, across = {key_of(entry) for entry in self.selected_entries()}, self._across()
        is_other_form = (across, columns) != (model.across, model.columns) or not model.entries
        line = self.fontMetrics().height()
        with signals_blocked(self):
            # A header keeps its rows' heights through a reset of the model.
            for row in model.heading_rows:
                self.setRowHeight(row, self.verticalHeader().defaultSectionSize())
            model.lay_out(groups, columns, across)
            if is_other_form:
                self.setSelectionBehavior(
                    self.SelectionBehavior.SelectItems if across else self.SelectionBehavior.SelectRows
                )
                self.horizontalHeader().setVisible(not across)
                self.verticalHeader().setDefaultSectionSize(
                    _CELL * 3 // 4 + 2 * line + 8 if across else 2 * line + 8
                )
                self._size_columns()
            for row in model.heading_rows:
                self.setRowHeight(row, line + 8)
            selection, flags = QItemSelection(), QItemSelectionModel.SelectionFlag
            for index in model.indices_of(selected):
                selection.select(index, index)
            self.setAutoScroll(is_other_form)
            for index in model.indices_of({key_of(current)} if current else set()):
                self.selectionModel().setCurrentIndex(index, flags.NoUpdate)
            self.setAutoScroll(True)
            self.selectionModel().select(selection, flags.Select if across else flags.Select | flags.Rows)
        if not is_other_form:
            self.updateGeometries()
            self.verticalScrollBar().setValue(scrolled)

    def _redraw_entry(self, entry: Entry) -> None:
        last = self.rowAt(self.viewport().height())
        for row in range(max(0, self.rowAt(0)), self.files.rowCount() if last < 0 else last + 1):
            for at in range(self.files.across or 1):
                if self.files.entry_at(index := self.files.index(row, at)) == entry:
                    self.update(index)

    def _across(self) -> int:
        return max(1, self._room() // _CELL) if self.is_sheet else 0

    def _room(self) -> int:
        return self.width() - self.verticalScrollBar().sizeHint().width() - 2

    def _size_columns(self) -> None:
        model, character = self.files, self.fontMetrics().horizontalAdvance("0")
        for at in range(model.columnCount()):
            listed = (
                0
                if model.across
                else _COLUMN_CHARACTERS.get(model.columns[at], max(12, len(model.columns[at]) + 5))
                * character
                + 8
            )
            self.setColumnWidth(
                at,
                self._room() // model.across
                if model.across
                else min(listed + 50, self._room())
                if at == 0
                else listed,
            )

    def _report_step(self, current: Index, previous: Index) -> None:
        if self.files.position_at(current) not in (None, self.files.position_at(previous)):
            self.stepped.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._across() != self.files.across:
            self.show_groups(self.files.groups, self.files.columns)
        elif event.size().width() != event.oldSize().width():
            self._size_columns()

    def paintEvent(self, event: QPaintEvent) -> None:
        if event.rect().height() >= self.viewport().height():
            self.thumbnails.forget_wishes()
        super().paintEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """A click on a heading chooses its whole group."""
        model, row = self.files, self.rowAt(int(event.position().y()))
        if model.heading_at(row) is None:
            super().mousePressEvent(event)
            return
        indices, flags = (
            [model.index_at(at) for at in model.positions_under(row)],
            QItemSelectionModel.SelectionFlag,
        )
        selection = QItemSelection()
        for index in indices:
            selection.select(index, index)
        self.setCurrentIndex(indices[0])
        self.selectionModel().select(
            selection, flags.ClearAndSelect if model.across else flags.ClearAndSelect | flags.Rows
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        position, entries = self.files.position_at(self.currentIndex()), self.files.entries
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.opened.emit()
        elif (
            event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right)
            and position is not None
            and not event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        ):
            self.step(1 if event.key() == Qt.Key.Key_Right else -1)
        elif entries:
            super().keyPressEvent(event)

    def step(self, by: int) -> None:
        position, entries = self.files.position_at(self.currentIndex()), self.files.entries
        if 0 <= (wanted := 0 if position is None else position + by) < len(entries):
            self.setCurrentIndex(self.files.index_at(wanted))
