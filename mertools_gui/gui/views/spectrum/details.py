"""This module holds the tabs under a spectrum: its measurements, and the tables that the steps made."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from mertools_gui.base.formatting import axis_title
from mertools_gui.export.figures.plot import Curve
from mertools_gui.gui.views.plot.widget import PlotWidget
from mertools_gui.gui.views.spectrum.tick_list import TickList, table_text
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import (
    button,
    check_box,
    column,
    plain_label,
    signals_blocked,
    widget_for_layout,
)
from mertools_gui.gui.widgets.fact_table import FactTable
from mertools_gui.gui.widgets.flow_bar import FlowBar
from mertools_gui.gui.work.jobs import dispose
from mertools_gui.model.steps.spectrum_result import SpectrumResult
from mertools_gui.model.table import Table


class _TablePage(QWidget):
    """This page shows a table as text, or as a plot if the table suggests one."""

    def __init__(self, name: str, is_plot: bool) -> None:
        super().__init__()
        self.content = PlotWidget(name) if is_plot else FactTable(name)
        self.caption = plain_label(role=theme.MUTED, wraps=True)
        self.caption.setContentsMargins(6, 3, 6, 3)
        self.setLayout(column(self.caption, self.content, grow=self.content))

    def show_table(self, table: Table) -> None:
        self.caption.setText(table.caption)
        self.caption.setVisible(bool(table.caption))
        if isinstance(self.content, FactTable):
            self.content.show_rows(*table_text(table))
            return
        across, *up = table.suggested_plot
        self.content.set_axes(
            axis_title(across, table.column(across).value_info.unit),
            axis_title(table.plot_quantity, table.column(up[0]).value_info.unit),
        )
        self.content.set_curves(
            [Curve(name, table[across], table[name], colour) for colour, name in enumerate(up)]
        )


class SpectrumDetails(QTabWidget):
    """These tabs list a spectrum's measurements and show the tables that its steps made."""

    chosen = Signal(object)  # the rows to sum, or None for all
    others_wanted = Signal(bool)

    def __init__(self) -> None:
        super().__init__()
        self.setDocumentMode(True)
        self.ticks = TickList("Measurements")
        self.pages: dict[str, _TablePage] = {}
        self.ticks.facts.ticked.connect(self.chosen)
        self.unflagged = button(
            "Leave out flagged", self._leave_out_flagged, "Untick the measurements that have a remark"
        )
        self.others = check_box(
            "Add the other open products",
            lambda: self.others_wanted.emit(self.others.isChecked()),
            "A measurement that several of them hold counts once",
        )
        bar = FlowBar(button("Tick all", lambda: self.chosen.emit(None)), self.unflagged, self.others)
        self.addTab(widget_for_layout(column(self.ticks, bar, grow=self.ticks)), "Measurements")

    def show_result(self, result: SpectrumResult, has_others: bool, uses_others: bool) -> None:
        self.setTabVisible(0, result.selection is not None)
        if selection := result.selection:
            self.ticks.show_selection(selection)
            self.unflagged.setEnabled(bool(selection.suspect & selection.chosen))
            self.others.setEnabled(has_others or uses_others)
            with signals_blocked(self.others):
                self.others.setChecked(uses_others)
        for name in set(self.pages) - set(result.tables):
            self.removeTab(self.indexOf(self.pages[name]))
            dispose(self.pages.pop(name))
        for name, table in result.tables.items():
            if name not in self.pages:
                self.pages[name] = _TablePage(name.capitalize(), bool(table.suggested_plot))
                self.addTab(self.pages[name], name.capitalize())
                if table.caption:
                    self.setCurrentWidget(self.pages[name])
            self.pages[name].show_table(table)

    def _leave_out_flagged(self) -> None:
        if selection := self.ticks.facts.selection:
            self.chosen.emit(tuple(sorted(selection.chosen - selection.suspect)))
