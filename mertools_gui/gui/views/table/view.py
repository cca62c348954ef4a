"""This module holds the view of a table."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Location
from mertools_gui.catalog.index_rows import path_columns, product_of_row
from mertools_gui.export.figures.page import FigureContent
from mertools_gui.gui.documents.document import Document, ViewData
from mertools_gui.gui.views.table.filter_box import FilterBox
from mertools_gui.gui.views.table.model import Cell, TableModel
from mertools_gui.gui.views.table.plot import TablePlot
from mertools_gui.gui.views.view import View
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import (
    button,
    check_box,
    choice_box,
    column,
    plain_label,
    refill,
    row,
    splitter,
    widget_for_layout,
)
from mertools_gui.gui.widgets.fact_table import CopyableTable
from mertools_gui.gui.widgets.flow_bar import FlowBar
from mertools_gui.gui.widgets.keys import held_modifiers, key_name
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.gui.work.priority import Priority
from mertools_gui.model.glossary.glossary import Glossary
from mertools_gui.model.table import Table
from mertools_gui.model.values import Array

_MOST_CURVES = 8
_MEASURED_COLUMNS = 80
_MOST_CHARACTERS = 300
_ASCENDING = Qt.SortOrder.AscendingOrder
_DESCENDING = Qt.SortOrder.DescendingOrder


class TableView(View):
    """This view shows a table's rows, and a plot of the selected columns."""

    has_plot = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.model = TableModel(self)
        self.grid = CopyableTable("Table")
        self.chart = TablePlot()
        self.grid.setModel(self.model)
        self.grid.setShowGrid(True)
        self._is_new = False
        self.size_label = plain_label(role=theme.MUTED)
        self.filter = FilterBox()
        self.filter.found.connect(self._keep_rows)
        self.filter.refused.connect(self._say)
        self.filter.finished.connect(self.grid.setFocus)
        tip = f"Open the product of this row ({key_name('Return')})"
        self.open_button = button("Open product", self.open_current, tip)
        self.about = plain_label(role=theme.MUTED, wraps=True)
        self.about.setContentsMargins(6, 2, 6, 2)
        self._finding = LatestJob(self, Priority.OPENING)
        self._is_index = False
        self._glossary = Glossary()
        self.across = choice_box("The column along the bottom of the plot", (), self._plot, 12)
        self.unfold = check_box("Unfold arrays", self._fill, "Give each item of a long array a column")
        self.scaled = check_box(
            "Physical values", self._fill, "Apply the label's factor and offset to the cells"
        )
        self.keep("unfold", self.unfold)
        self.keep("scaled", self.scaled)
        header = self.grid.horizontalHeader()
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, _ASCENDING)
        header.sortIndicatorChanged.connect(self.model.sort)
        self.model.failed.connect(self.failed)
        self.model.page_arrived.connect(self._page_arrived)
        self.grid.selectionModel().selectionChanged.connect(self._plot)
        self.grid.selectionModel().currentChanged.connect(self._explain)
        self.grid.doubleClicked.connect(self.open_current)
        self.model.meaning_of = self._meaning_of
        self.chart.hovered.connect(lambda x: self.readout.emit(self.chart.text_at(x)))
        bar = FlowBar(
            self.unfold,
            self.scaled,
            plain_label("Plot the chosen cell's column against"),
            self.across,
        )
        top = row(self.filter, self.size_label, self.open_button, grow=self.filter, margin=4)
        cells = widget_for_layout(column(top, self.grid, self.about, grow=self.grid))
        parts = splitter(Qt.Orientation.Vertical, (cells, 3), (self.chart, 2))
        self.setFocusProxy(self.grid)
        self.setLayout(column(parts, bar, grow=parts))

    def present(self, shown: ViewData) -> None:
        is_new = self.shown is None or self.shown.data is not shown.data
        super().present(shown)
        if is_new and isinstance(table := shown.data, Table):
            self.grid.horizontalHeader().setSortIndicator(-1, _ASCENDING)
            product = self.document.product
            self._glossary = product.glossary if product else Glossary()
            self._is_index = bool(path_columns(table))
            self._finding.cancel()
            self.open_button.setVisible(self._is_index)
            self._say("")
            self.scaled.setVisible(any(field.value_info.is_scaled for field in table.columns.values()))
            self.unfold.setVisible(any((field.items or 0) > 16 for field in table.columns.values()))
            self.chart.set_curves([])
            self._fill()

    def _fill(self) -> None:
        if self.shown and isinstance(table := self.shown.data, Table):
            self.model.show_table(table, self.unfold.isChecked(), self.scaled.isChecked())
            self.grid.verticalHeader().setFixedWidth(
                self.fontMetrics().horizontalAdvance(str(table.rows)) + 16
            )
            refill(
                self.across,
                ["Row", *(cell.title for cell in self._single_cells())],
                (*table.suggested_plot, "Row")[0],
            )
            self._is_new = True
            if self.model.index(0, 0).data() is not None:
                self._page_arrived()
            self.filter.apply_to(table, self.scaled.isChecked())
            self._count_rows()

    def _count_rows(self) -> None:
        table = self.model.table
        kept = "" if self.model.accepted is None else f"{self.model.rowCount():,} of "
        columns = format_count(len(table.columns), "column")
        self.size_label.setText(f"{kept}{format_count(table.rows, 'row')} × {columns}")
        self.open_button.setEnabled(self.model.rowCount() > 0)

    def _keep_rows(self, accepted: Array | None) -> None:
        at = max(self.grid.currentIndex().column(), 0)
        self.model.keep_rows(accepted)
        self._count_rows()
        if self.model.rowCount():
            self._make_current(at)
        else:
            self.chart.set_curves([])
            self._say("No row passes the filter.")

    def _make_current(self, column: int) -> None:
        """Choose a column's first cell, without scrolling to it."""
        self.grid.setAutoScroll(False)
        self.grid.setCurrentIndex(self.model.index(0, column))
        self.grid.setAutoScroll(True)

    def _meaning_of(self, name: str) -> str:
        # An index has a column for each of some keywords. Elsewhere OFFSET or LINES could mean anything.
        keyword = self._glossary.keyword_meaning(name) if self._is_index else ""
        return self._glossary.column_meaning(name) or keyword

    def _explain(self) -> None:
        """Say what the current cell's column means, and what its value stands for if it is a code."""
        current = self.grid.currentIndex()
        if current.isValid():
            cell = self.model.cells[current.column()]
            about = self.model.about(cell).partition("\n")[0][:_MOST_CHARACTERS]
            decoded = self._glossary.decode(cell.column.name, current.data())
            value = f" {current.data()} → {decoded}." if decoded else ""
            self._say(f"{cell.title}: {about}{value}" if about else "")

    def _say(self, text: str) -> None:
        self.about.setText(text)
        self.about.setVisible(bool(text))

    def open_current(self) -> None:
        """Open the product that the current row of an index names."""
        current = self.grid.currentIndex()
        product = self.document.product
        if self._is_index and current.isValid() and product:
            self.failed.emit("")  # takes down what was said of another row
            table = self.model.table
            at = self.model.source_row(current.row())
            self._finding.run(
                lambda: product_of_row(product.path, table, at),
                self._open,
                self._refuse,
                "Finding the product",
            )

    def _open(self, path: Location) -> None:
        if signals := self.document.tab_signals:
            signals.open_wanted.emit(path, None)

    def _refuse(self, problem: str) -> None:
        self.failed.emit(f"The product cannot be opened: {problem.rstrip('.')}.")

    def _single_cells(self) -> list[Cell]:
        return [cell for cell in self.model.cells[:500] if not cell.is_folded]

    def _page_arrived(self) -> None:
        model = self.model
        self.grid.viewport().update()
        self.grid.verticalHeader().viewport().update()
        if self._is_new and model.rowCount() and model.index(0, 0).data() is not None:
            self._is_new = False
            width_of = self.fontMetrics().horizontalAdvance
            rows = range(min(model.rowCount(), 3))
            for at in range(min(model.columnCount(), _MEASURED_COLUMNS)):
                texts = [
                    str(model.headerData(at, Qt.Orientation.Horizontal)) + "  ",
                    *(model.index(row, at).data() for row in rows),
                ]
                self.grid.setColumnWidth(at, min(320, max(map(width_of, texts)) + 22))
            self._make_current(self._first_worth_plotting())
            self._plot()

    def _first_worth_plotting(self) -> int:
        """Return the column to plot first: a suggested one, else a spectrum, else numbers that vary."""
        model = self.model
        cells = model.cells[:_MEASURED_COLUMNS]
        rows = range(min(model.rowCount(), 8))

        def merit(at: int) -> tuple[bool, ...]:
            is_number = model.index(0, at).data(Qt.ItemDataRole.TextAlignmentRole) is not None
            varies = is_number and len({model.index(row, at).data() for row in rows}) > 1
            return (
                cells[at].title in model.table.suggested_plot[1:],
                cells[at].column.axis is not None,
                varies,
                is_number,
            )

        return max(range(len(cells)), key=merit)

    def _plot(self) -> None:
        model = self.model
        current = self.grid.currentIndex()
        if not current.isValid():
            return
        parts = self.grid.selected_ranges()
        cell = model.cells[current.column()]
        if cell.is_folded:
            rows: list[int] = []
            for part in parts:
                rows += range(part.top(), part.bottom() + 1)[:_MOST_CURVES]
            rows = rows or [current.row()]
            self.chart.show_arrays(model.table, cell, [model.source_row(row) for row in rows[:_MOST_CURVES]])
            return
        by_title = {}
        for part in parts:
            if part.width() <= _MOST_CURVES:
                for selected in model.cells[part.left() : part.right() + 1]:
                    if not selected.is_folded:
                        by_title[selected.title] = selected
        up = list(by_title.values())[:_MOST_CURVES] or [cell]
        across = None
        if self.across.currentIndex() > 0:
            across = self._single_cells()[self.across.currentIndex() - 1]
        self.chart.show_columns(model.table, across, up, model.accepted)

    def fit(self) -> None:
        self.chart.show_all()

    def zoom(self, factor: float) -> None:
        self.chart.zoom(factor)

    def figure_content(self) -> FigureContent:
        return FigureContent(plots=(self.chart.figure_content(),) if self.chart.curves else ())

    def sort_by_current(self) -> None:
        header = self.grid.horizontalHeader()
        at = self.grid.currentIndex().column()
        is_rising = header.sortIndicatorSection() == at and header.sortIndicatorOrder() == _ASCENDING
        header.setSortIndicator(at, _DESCENDING if is_rising else _ASCENDING)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif self._is_index and not held_modifiers(event) & Qt.KeyboardModifier.ShiftModifier:
            self.open_current()
        else:
            self.sort_by_current()
