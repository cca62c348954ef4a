"""This module plots ratios of the lines fitted to many APXS spectra, for the window and for a figure."""

from typing import NamedTuple

import numpy as np

from mertools_gui.base.formatting import format_count
from mertools_gui.export.figures.plot import Curve, error_bars
from mertools_gui.model.line_table import LineTable
from mertools_gui.model.values import Array

SOL = "Sol"
USUAL_LINES = {"up": "Fe", "up_divisor": "Si", "across": SOL, "across_divisor": "Si"}
_DOUBTFUL_COLOUR = 3  # a series that neither rover has


class RatioAxis(NamedTuple):
    """A `RatioAxis` holds each spectrum's value along one axis, its error, and whether it is significant."""

    title: str
    values: Array
    errors: Array
    is_sure: Array


def ratio_axis(table: LineTable, line: str, divisor: str) -> RatioAxis:
    """Return the ratio of two lines, or the time if `line` is `SOL`."""
    if line == SOL:
        return RatioAxis(*_times(table), np.zeros(table.rows), np.ones(table.rows, bool))
    if line not in table.lines or divisor not in table.lines:
        return RatioAxis("", np.full(table.rows, np.nan), np.zeros(table.rows), np.zeros(table.rows, bool))
    return RatioAxis(f"{line} ÷ {divisor} (net rates)", *table.ratio(line, divisor))


def _times(table: LineTable) -> tuple[str, Array]:
    """Return a title and the sols, or the rows' order where no label gives a sol."""
    sols = table.physical(SOL)
    unknown = int(np.isnan(sols).sum())
    if unknown == table.rows:
        return "Order in time (no label gives a sol)", np.arange(1.0, table.rows + 1)
    return f"{SOL} (not drawn: {format_count(unknown, 'EDR')} with no sol)" if unknown else SOL, sols


def ratio_curves(table: LineTable, across: RatioAxis, up: RatioAxis) -> list[Curve]:
    """Return a point with error bars for each spectrum. Faint and doubtful ones are rings."""
    x, y = across.values, up.values
    is_doubtful = table["Doubts"] != ""
    is_sure = across.is_sure & up.is_sure
    curves = []
    for colour, rover in enumerate(dict.fromkeys(table["Rover"].tolist())):
        is_rover = table["Rover"] == rover
        sideways = error_bars(y[is_rover], x[is_rover], across.errors[is_rover], colour)
        filled = is_rover & is_sure & ~is_doubtful
        curves += [
            Curve(rover, x[filled], y[filled], colour, "points"),
            error_bars(x[is_rover], y[is_rover], up.errors[is_rover], colour),
            Curve("", sideways.y, sideways.x, colour, "line"),
        ]
        if (faint := is_rover & ~is_sure & ~is_doubtful).any():
            curves.append(Curve("hollow: a line is under 3 σ", x[faint], y[faint], colour, "rings"))
    if (doubted := is_doubtful & np.isfinite(x + y)).any():
        curves.append(Curve("doubtful", x[doubted], y[doubted], _DOUBTFUL_COLOUR, "rings"))
    return curves
