"""This module plots the fitted lines of many spectra: one ratio against another, or against sol."""

import numpy as np
from PySide6.QtCore import QEvent, QModelIndex, QObject, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QTabWidget

from mertools_gui.base.formatting import sentence_case
from mertools_gui.catalog.workspace import ViewState
from mertools_gui.export.figures.page import FigureContent
from mertools_gui.export.figures.ratio_plot import SOL, USUAL_LINES, RatioAxis, ratio_axis, ratio_curves
from mertools_gui.gui.documents.document import Document, ViewData
from mertools_gui.gui.views.plot.widget import PlotWidget
from mertools_gui.gui.views.spectrum.tick_list import table_text
from mertools_gui.gui.views.view import View
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import choice_box, column, current_key, plain_label, refill, splitter
from mertools_gui.gui.widgets.fact_table import FactTable
from mertools_gui.gui.widgets.flow_bar import FlowBar
from mertools_gui.model.line_table import LineTable
from mertools_gui.model.table import Table
from mertools_gui.model.values import Array

_REACH = 12  # screen units from a point within which a click counts


def _value_texts(values: Array, errors: Array) -> list[str]:
    texts = []
    for value, error in zip(values, np.nan_to_num(errors), strict=True):
        if error:
            texts.append(f"{value:.4g} ± {error:.2g}")
        elif np.isfinite(value):
            texts.append(f"{value:g}")
        else:
            texts.append("")
    return texts


class RatioView(View):
    """This view plots ratios of fitted lines, with a point for each spectrum that opens it when clicked."""

    has_plot = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.boxes = {
            name: choice_box(f"The line {name.replace('_', ', its ')}", (), self._plot)
            for name in USUAL_LINES
        }
        self.chart = PlotWidget("Ratios of lines")
        self.rows = FactTable("The fitted spectra")
        self.measurements = FactTable("The measurements of each file")
        self.lists = QTabWidget()
        self.lists.setDocumentMode(True)
        self.lists.addTab(self.rows, "Spectra")
        self.lists.addTab(self.measurements, "Files and measurements")
        self._table: LineTable | None = None
        self._wanted = dict(USUAL_LINES)
        self._points = np.empty(0), np.empty(0)
        self._over = plain_label("÷")
        up, up_divisor, across, across_divisor = self.boxes.values()
        bar = FlowBar(
            up,
            plain_label("÷"),
            up_divisor,
            plain_label("against"),
            across,
            self._over,
            across_divisor,
            plain_label("Click a point to open its spectrum and choose its measurements."),
        )
        parts = splitter(Qt.Orientation.Vertical, (self.chart, 5), (self.lists, 3))
        self.chart.surface.viewport().installEventFilter(self)
        self.rows.activated.connect(self._open_row)
        self.setFocusProxy(up)
        self.setLayout(column(bar, parts, grow=parts))

    def present(self, shown: ViewData) -> None:
        super().present(shown)
        if isinstance(table := shown.export_request.table, LineTable):
            self._table = table
            self._list_measurements(table.measurements)
            for name, box in self.boxes.items():
                refill(box, [SOL, *table.lines] if name == "across" else table.lines, self._wanted[name])
            self._plot()

    def _list_measurements(self, measurements: Table) -> None:
        left_out = np.flatnonzero(measurements["Taken"] == "no").tolist()
        self.measurements.show_rows(
            *table_text(measurements), dict.fromkeys(left_out, theme.colours().muted), 320
        )

    def _axis(self, table: LineTable, side: str) -> RatioAxis:
        return ratio_axis(table, current_key(self.boxes[side]), current_key(self.boxes[f"{side}_divisor"]))

    def _plot(self) -> None:
        if (table := self._table) is None:
            return
        if table.lines:
            self._wanted = {name: current_key(box) for name, box in self.boxes.items()}
        for widget in (self._over, self.boxes["across_divisor"]):
            widget.setVisible(self._wanted["across"] != SOL)
        across = self._axis(table, "across")
        up = self._axis(table, "up")
        self._points = (across.values, up.values)
        is_doubtful = table["Doubts"] != ""
        self.chart.set_axes(across.title, up.title)
        self.chart.set_curves(ratio_curves(table, across, up))
        remarks = [
            f"Doubtful: {doubts}" if doubts and summed else sentence_case(doubts) or notes
            for doubts, notes, summed in zip(
                table["Doubts"], table["Notes"], np.isfinite(table["Live time"]), strict=True
            )
        ]
        texts = _value_texts(up.values, up.errors), _value_texts(across.values, across.errors)
        cells = zip(table["Product"].tolist(), *texts, table["Rows summed"].tolist(), remarks, strict=True)
        self.rows.show_rows(
            ("Product", up.title, across.title, "Rows summed", "Doubts and notes"),
            [list(map(str, row_cells)) for row_cells in cells],
            dict.fromkeys(np.flatnonzero(is_doubtful).tolist(), theme.colours().warning),
        )

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and self._table is not None:
            across, down = self.chart.values_to_screen(*self._points)
            distances = np.nan_to_num(
                np.hypot(across - event.position().x(), down - event.position().y()), nan=np.inf
            )
            if distances.min(initial=np.inf) < _REACH:
                row = int(distances.argmin())
                self.readout.emit(f"{self._table['Product'][row]}     {self._table['Doubts'][row]}".strip())
                if (
                    event.type() == QEvent.Type.MouseButtonRelease
                    and event.button() == Qt.MouseButton.LeftButton
                ):
                    self._open_row(self.rows.model().index(row, 0))
        return False

    def _open_row(self, index: QModelIndex) -> None:
        if self._table is not None:
            self.document.tab_signals.recipe_wanted.emit(*self._table.origins[index.row()])

    def fit(self) -> None:
        self.chart.fit()

    def zoom(self, factor: float) -> None:
        self.chart.zoom(factor)

    def figure_content(self) -> FigureContent:
        return FigureContent(plots=(self.chart.figure_content(),))

    def state(self) -> ViewState:
        return ViewState(options=dict(self._wanted))

    def restore(self, state: ViewState) -> None:
        super().restore(state)
        self._wanted = {name: str(state.options.get(name, usual)) for name, usual in USUAL_LINES.items()}
