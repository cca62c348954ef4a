"""This module plots a table's columns, however many rows they have."""

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import axis_title
from mertools_gui.export.figures.plot import Curve, thinned_curve
from mertools_gui.gui.views.plot.widget import PlotWidget
from mertools_gui.gui.views.table.model import Cell
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.model.axis import WAVENUMBER
from mertools_gui.model.table import Table, physical_values
from mertools_gui.model.values import Array

Series = tuple[str, Array, Array, bool]  # name, x, y, and whether x only rises


def _numbers(cell: Cell, table: Table) -> Array:
    values = cell.values(table)
    if values.dtype.kind != "f":
        raise Refusal(f"{cell.title} holds text; choose a column of numbers")
    return values


def _title(cell: Cell) -> str:
    return axis_title(cell.title, cell.column.value_info.unit)


def _thinned(series: Series, colour: int, span: tuple[float, float] | None) -> Curve:
    """Return the part of a series within a span of x, thinned for drawing.

    A line keeps the lowest and highest value of each short run, so that no spike is lost.
    """
    name, x, y, is_ordered = series
    if span:
        inside: slice | Array
        if is_ordered:
            start = max(0, int(np.searchsorted(x, span[0])) - 1)
            stop = int(np.searchsorted(x, span[1])) + 1
            inside = slice(start, stop)
        else:
            inside = (x >= span[0]) & (x <= span[1])
        x, y = x[inside], y[inside]
    return thinned_curve(name, x, y, colour, is_ordered)


class TablePlot(PlotWidget):
    """This plot shows a table's columns, thinned again for each zoom."""

    def __init__(self) -> None:
        super().__init__("Plot of the table")
        self._series: list[Series] = []
        self._reading = LatestJob(self)
        self._thinning = LatestJob(self)
        self.box.sigXRangeChanged.connect(self._follow_zoom)

    def show_columns(self, table: Table, across: Cell | None, up: list[Cell], rows: Array | None) -> None:
        """Plot some columns against another, or against the row number if `across` is None.

        `rows` is a mask of those to plot, or None for all.
        """
        kept = slice(None) if rows is None else rows

        def work() -> tuple[list[Series], str, str, bool]:
            x = (_numbers(across, table) if across else np.arange(1.0, table.rows + 1))[kept]
            is_ordered = bool(np.all(np.diff(x) >= 0))
            y_title = _title(up[0]) if len(up) == 1 else axis_title("Value", up[0].column.value_info.unit)
            series = [
                (cell.title if len(up) > 1 else "", x, _numbers(cell, table)[kept], is_ordered) for cell in up
            ]
            return series, _title(across) if across else "Row", y_title, False

        self._reading.run(work, self._adopt, self._refuse, "Reading a column")

    def show_arrays(self, table: Table, cell: Cell, rows: list[int]) -> None:
        """Plot each of these 0-based rows of a folded column as a curve of its own."""

        def work() -> tuple[list[Series], str, str, bool]:
            (stored,) = table.take(np.array(rows), [cell.column.name])
            axis = cell.column.axis
            value_info = cell.column.value_info
            if stored.dtype.kind not in "iuf":
                raise Refusal(f"{cell.title} holds text; choose a column of numbers")
            x = axis.values if axis else np.arange(1.0, stored.shape[1] + 1)
            values = physical_values(stored, value_info)
            series = [
                (f"Row {row + 1}", x, y, bool(np.all(np.diff(x) >= 0)))
                for row, y in zip(rows, values, strict=True)
            ]
            return (
                series,
                axis_title(axis.name, axis.unit) if axis else "Item",
                _title(cell),
                axis is not None and axis.unit == WAVENUMBER,
            )

        self._reading.run(work, self._adopt, self._refuse)

    def _adopt(self, loaded: tuple[list[Series], str, str, bool]) -> None:
        self._series = loaded[0]
        self.set_axes(*loaded[1:])
        self._redraw(None)

    def _refuse(self, problem: str) -> None:
        self._series = []
        self.set_axes(problem, "")
        self.set_curves([])

    def _follow_zoom(self) -> None:
        if not self.is_fitted:
            self._redraw(self.box.viewRange()[0])

    def _redraw(self, span: tuple[float, float] | None) -> None:
        series = self._series
        self._thinning.run(
            lambda: [_thinned(one_series, colour, span) for colour, one_series in enumerate(series)],
            self.set_curves,
            is_step=True,
        )

    def show_all(self) -> None:
        self.is_fitted = True
        self._redraw(None)
