"""This module draws the list and the contact sheet, which are one table shown in two ways."""

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from mertools_gui.catalog.entry import Entry
from mertools_gui.gui.panels.files.model import FilesModel, Groups, facts_of, key_of
from mertools_gui.gui.panels.files.thumbnails import Thumbnails
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import emphasised, signals_blocked
from mertools_gui.gui.widgets.fact_table import CopyableTable, Index
from mertools_gui.gui.widgets.keys import held_modifiers
from mertools_gui.gui.widgets.level_marks import MARKS, level_colour
from mertools_gui.model.findings import Level

_CELL = 132
_PAD = 4
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_COLUMN_CHARACTERS = {"name": 32, "sol": 6, "time": 22, "type": 20}


class _EntryDelegate(QStyledItemDelegate):
    """This delegate paints the headings, the entries with their thumbnails, and the text cells."""

    def __init__(self, grid: "FilesGrid") -> None:
        super().__init__(grid)
        self._grid = grid

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        model = self._grid.files
        rect = option.rect
        palette = option.palette
        entry = model.entry_at(index)
        heading = model.heading_at(index.row())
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
        """Paint a text cell directly, since Qt's painting asks for seven roles a cell, which is slow."""
        rect = option.rect
        palette = option.palette
        if is_selected := option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(rect, palette.highlight())
        painter.setPen((palette.highlightedText() if is_selected else palette.text()).color())
        shortened = option.fontMetrics.elidedText(text, Qt.TextElideMode.ElideRight, rect.width() - 2 * _PAD)
        painter.drawText(rect.adjusted(_PAD, 0, 0, 0), _LEFT, shortened)

    def _paint_entry(self, painter: QPainter, option: QStyleOptionViewItem, entry: Entry) -> None:
        colours = theme.colours()
        metrics = option.fontMetrics
        inner = option.rect.adjusted(_PAD, _PAD // 2, -_PAD, -_PAD // 2)
        if is_selected := option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, option.palette.highlight())
        if self._grid.files.across:
            box = inner.adjusted(0, _PAD // 2, 0, -2 * metrics.height() - 2)
            text_rect = QRect(inner.left(), box.bottom() + 2, inner.width(), metrics.height())
        else:
            box = QRect(inner.topLeft(), QSize(inner.height() * 4 // 3, inner.height()))
            text_rect = QRect(
                box.right() + 7,
                inner.center().y() - metrics.height() + 1,
                inner.right() - box.right() - 7,
                metrics.height(),
            )
        painter.fillRect(box, QColor(colours.canvas))
        if (picture := self._grid.thumbnails.picture(entry)) and not picture.isNull():
            target = QRect(
                box.topLeft(), picture.size().scaled(box.size(), Qt.AspectRatioMode.KeepAspectRatio)
            )
            target.moveCenter(box.center())
            painter.fillRect(target, QColor(colours.missing))
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(target, picture)
        problem = entry.problem or self._grid.thumbnails.problems.get(entry, "")
        lines = (
            (entry.name, colours.text, Qt.TextElideMode.ElideMiddle),
            (
                problem or facts_of(entry, self._grid.files.root),
                colours.warning if problem else colours.muted,
                Qt.TextElideMode.ElideRight,
            ),
        )
        for text, colour, elision in lines:
            painter.setPen(option.palette.highlightedText().color() if is_selected else QColor(colour))
            painter.drawText(text_rect, _LEFT, metrics.elidedText(text, elision, text_rect.width()))
            text_rect.translate(0, metrics.height())
        if problem:
            painter.setPen(QColor(colours.warning))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, "!")
        if (findings := self._grid.files.keywords.findings(entry)) is not None:
            _paint_badge(painter, box, findings.level, metrics.height())


def _paint_badge(painter: QPainter, thumbnail: QRect, level: Level, size: int) -> None:
    """Paint the mark of a check in the corner of a thumbnail."""
    badge = QRect(0, 0, size, size)
    badge.moveBottomRight(thumbnail.bottomRight())
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QColor(theme.colours().base))
    painter.setBrush(QColor(level_colour(level)))
    painter.drawEllipse(badge)
    painter.setFont(emphasised(painter.font(), 0.85))
    painter.drawText(badge, Qt.AlignmentFlag.AlignCenter, MARKS[level])


class FilesGrid(CopyableTable):
    """A `FilesGrid` shows grouped products as a list or as a contact sheet."""

    stepped = Signal()  # the user moved to another entry
    opened = Signal()

    def __init__(self, thumbnails: Thumbnails) -> None:
        super().__init__("Products")
        self.files = FilesModel(self)
        self.thumbnails = thumbnails
        self.is_sheet = False
        self.setModel(self.files)
        self.setItemDelegate(_EntryDelegate(self))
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
        positions = set()
        for part in self.selected_ranges():
            columns = range(part.left(), part.right() + 1)[: model.across or 1]
            for row in range(part.top(), part.bottom() + 1):
                for column in columns:
                    position = model.position_at(model.index(row, column))
                    if position is not None:
                        positions.add(position)
        return [model.entries[position] for position in sorted(positions)]

    def neighbours(self) -> list[Entry]:
        """Return the entries just after and just before the current one."""
        position = self.files.position_at(self.currentIndex())
        entries = self.files.entries
        if position is None:
            return []
        return [entries[at] for at in (position + 1, position - 1) if 0 <= at < len(entries)]

    def show_groups(self, groups: Groups, columns: tuple[str, ...]) -> None:
        """Show these groups and columns, keeping the selection and the scroll position."""
        model = self.files
        current = self.current_entry
        scrolled = self.verticalScrollBar().value()
        selected = {key_of(entry) for entry in self.selected_entries()}
        across = self._entries_per_row()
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
            selection = QItemSelection()
            flags = QItemSelectionModel.SelectionFlag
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

    def _entries_per_row(self) -> int:
        """Return how many entries fit in a row of the contact sheet, or 0 for the list."""
        return max(1, self._available_width() // _CELL) if self.is_sheet else 0

    def _available_width(self) -> int:
        return self.width() - self.verticalScrollBar().sizeHint().width() - 2

    def _size_columns(self) -> None:
        model = self.files
        character = self.fontMetrics().horizontalAdvance("0")
        for at in range(model.columnCount()):
            if model.across:
                width = self._available_width() // model.across
            else:
                name = model.columns[at]
                width = _COLUMN_CHARACTERS.get(name, max(12, len(name) + 5)) * character + 8
                if at == 0:
                    width = min(width + 50, self._available_width())
            self.setColumnWidth(at, width)

    def _report_step(self, current: Index, previous: Index) -> None:
        if self.files.position_at(current) not in (None, self.files.position_at(previous)):
            self.stepped.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._entries_per_row() != self.files.across:
            self.show_groups(self.files.groups, self.files.columns)
        elif event.size().width() != event.oldSize().width():
            self._size_columns()

    def paintEvent(self, event: QPaintEvent) -> None:
        if event.rect().height() >= self.viewport().height():
            self.thumbnails.clear_requests()
        super().paintEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Select a whole group when its heading is clicked."""
        model = self.files
        row = self.rowAt(int(event.position().y()))
        if model.heading_at(row) is None:
            super().mousePressEvent(event)
            return
        indices = [model.index_at(at) for at in model.positions_under(row)]
        flags = QItemSelectionModel.SelectionFlag
        selection = QItemSelection()
        for index in indices:
            selection.select(index, index)
        self.setCurrentIndex(indices[0])
        self.selectionModel().select(
            selection, flags.ClearAndSelect if model.across else flags.ClearAndSelect | flags.Rows
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        position = self.files.position_at(self.currentIndex())
        entries = self.files.entries
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.opened.emit()
        elif (
            event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right)
            and position is not None
            and not held_modifiers(event) & Qt.KeyboardModifier.ShiftModifier
        ):
            self.step(1 if event.key() == Qt.Key.Key_Right else -1)
        elif entries:
            super().keyPressEvent(event)

    def step(self, by: int) -> None:
        """Move the current entry by so many places, or go to the first if there is none."""
        position = self.files.position_at(self.currentIndex())
        entries = self.files.entries
        wanted = 0 if position is None else position + by
        if 0 <= wanted < len(entries):
            self.setCurrentIndex(self.files.index_at(wanted))
