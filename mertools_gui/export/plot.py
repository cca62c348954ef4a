"""A spectrum or a table's columns laid out as lines and words, for the SVG and PNG writers to draw."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mertools_gui.analysis.statistics import mean_of_valid
from mertools_gui.base.wording import axis_title, round_ticks
from mertools_gui.export.subject import Subject
from mertools_gui.model.axis import WAVENUMBER
from mertools_gui.model.steps.spectrum_result import Mark, SpectrumResult
from mertools_gui.model.table import Table
from mertools_gui.model.values import Array

# Okabe and Ito's colours, which stay apart for colour-blind readers.
SERIES_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
WIDTH, HEIGHT, FONT_SIZE = 960, 560, 14
_LEFT, _TOP, _RIGHT, _BOTTOM = 90, 50, 930, 500
_INK, _GRID = "#202020", "#e4e4e4"
_MOST_POINTS = 20000


@dataclass(frozen=True, eq=False)
class Plot:
    title: str
    x_title: str
    y_title: str
    x: Array
    series: dict[str, Array]
    is_log: bool = False
    is_reversed: bool = False
    marks: tuple[Mark, ...] = ()


class Words(NamedTuple):
    x: float
    y: float
    text: str
    anchor: str = "middle"  # or start, or end
    colour: str = _INK
    is_upright: bool = False


@dataclass
class Drawing:
    lines: list[tuple[Array, str]] = field(default_factory=list)  # (point, 2) positions and a colour
    words: list[Words] = field(default_factory=list)


def plot_of(subject: Subject) -> Plot:
    result, title = subject.result, subject.product.name
    if subject.table is not None:
        return _table_plot(subject, subject.table)
    axis, y_title = subject.spectral_axis, axis_title(result.quantity, result.unit)
    if axis is None:
        raise subject.refusal(
            f"{subject.name} is not a spectrum, a cube or a table, so it has no plot; export it as PNG"
        )
    marks: tuple[Mark, ...] = ()
    suits_log = False
    if isinstance(result, SpectrumResult):
        series = {result.quantity: result.data, **result.curves}
        marks = result.marks
        suits_log = result.suits_log
    else:
        image = subject.image
        values = (
            image.physical(subject.area, subject.level)
            if subject.window
            else image.physical(level=image.level_within(2**23 // image.shape[0]))
        )
        series = {"Mean spectrum": mean_of_valid(values, (1, 2))}
        y_title = axis_title(image.meaning.quantity, image.meaning.unit)
    return Plot(
        title,
        axis_title(axis.name, axis.unit),
        y_title,
        axis.values,
        series,
        suits_log,
        axis.unit == WAVENUMBER,
        marks,
    )


def _table_plot(subject: Subject, table: Table) -> Plot:
    first = table.take(np.arange(min(table.rows, 1)), list(table.columns))
    numeric = [
        name
        for name, values in zip(table.columns, first, strict=True)
        if values.ndim == 1 and values.dtype.kind in "iuf"
    ]
    across, *up = table.suggested_plot or ("", *numeric[:1])
    if not up or not table.rows:
        raise subject.refusal(f"{subject.name} has no column of single numbers to plot; export it as CSV")
    x_title = axis_title(across, table.column(across).meaning.unit) if across else "Row"
    x = table.physical(across) if across else np.arange(1.0, table.rows + 1)
    y_title = axis_title(up[0] if len(up) == 1 else "Value", table.column(up[0]).meaning.unit)
    return Plot(subject.product.name, x_title, y_title, x, {name: table.physical(name) for name in up})


def _span(values: Array, margin: float) -> tuple[float, float]:
    finite = values[np.isfinite(values) & (np.abs(values) < 1e300)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    room = (high - low) * margin if high - low > 1e-9 * abs(high) else abs(high) * 0.1 or 1.0
    return low - room, high + room


def heights(plot: Plot) -> dict[str, Array]:
    with np.errstate(all="ignore"):
        return {
            name: np.log10(values) if plot.is_log else np.asarray(values, float)
            for name, values in plot.series.items()
        }


def curves(plot: Plot, box: tuple[float, float, float, float]) -> list[tuple[Array, str]]:
    """The series as unbroken runs of points within (left, top, right, bottom)."""
    series, lines = heights(plot), []
    x = np.interp(plot.x, _span(plot.x, 0), box[::2][:: -1 if plot.is_reversed else 1])
    span = _span(np.concatenate(list(series.values())), 0.07)
    for number, values in enumerate(series.values()):
        points = np.column_stack(
            [x, np.where(np.isfinite(values), np.interp(values, span, box[:0:-2]), np.nan)]
        )[:: len(x) // _MOST_POINTS + 1]
        runs = np.split(points, np.flatnonzero(np.diff(np.isfinite(points).all(axis=1))) + 1)
        lines += [
            (run, SERIES_COLOURS[number % len(SERIES_COLOURS)]) for run in runs if np.isfinite(run).all()
        ]
    return lines


def lay_out(plot: Plot) -> Drawing:
    drawing, series = Drawing(), heights(plot)
    x_span, y_span = _span(plot.x, 0), _span(np.concatenate(list(series.values())), 0.07)
    edges = (_RIGHT, _LEFT) if plot.is_reversed else (_LEFT, _RIGHT)
    for tick in round_ticks(*x_span, 9):
        x = float(np.interp(tick, x_span, edges))
        drawing.lines.append((np.array([(x, _TOP), (x, _BOTTOM)]), _GRID))
        drawing.words.append(Words(x, _BOTTOM + 16, f"{tick:.6g}"))
    for tick in round_ticks(*y_span, 9, whole=plot.is_log and y_span[1] - y_span[0] > 2):
        y = float(np.interp(tick, y_span, (_BOTTOM, _TOP)))
        drawing.lines.append((np.array([(_LEFT, y), (_RIGHT, y)]), _GRID))
        drawing.words.append(Words(_LEFT - 6, y, f"{10**tick:.3g}" if plot.is_log else f"{tick:.6g}", "end"))
    drawing.lines.append((np.array([(_LEFT, _TOP), (_LEFT, _BOTTOM), (_RIGHT, _BOTTOM)]), _INK))
    drawing.lines += curves(plot, (_LEFT, _TOP, _RIGHT, _BOTTOM))
    drawing.words += [
        Words(_LEFT, 22, plot.title, "start"),
        Words((_LEFT + _RIGHT) / 2, HEIGHT - 18, plot.x_title),
        Words(16, (_TOP + _BOTTOM) / 2, plot.y_title, is_upright=True),
    ]
    if len(series) > 1:
        drawing.words += [
            Words(_RIGHT - 8, _TOP + 14 + 18 * n, name, "end", SERIES_COLOURS[n % len(SERIES_COLOURS)])
            for n, name in enumerate(series)
        ]
    placed: list[Words] = []
    for mark in sorted(plot.marks, key=lambda mark: -mark.weight):
        height = next(iter(series.values()))[np.argmin(np.abs(plot.x - mark.position))]
        words = Words(
            float(np.interp(mark.position, x_span, edges)),
            float(np.interp(height, y_span, (_BOTTOM, _TOP))) - 12,
            mark.label,
        )
        is_clear = all(
            abs(words.x - other.x) > 0.3 * FONT_SIZE * len(words.text + other.text)
            or abs(words.y - other.y) > FONT_SIZE
            for other in placed
        )
        if is_clear and np.isfinite(words.y):
            placed.append(words)
    drawing.words += placed
    return drawing
