"""This module lays out plots for a page: dark on white, with the legend above them."""

from collections.abc import Iterator, Sequence

import numpy as np

from mertools_gui.base.formatting import round_ticks
from mertools_gui.export.figures.colours import (
    GRID_LINE,
    INK,
    MUTED_INK,
    SERIES_COLOURS,
    WHITE,
    legible_on_white,
)
from mertools_gui.export.figures.drawing import (
    LINE_HEIGHT,
    PLAIN,
    ClipGroup,
    FilledPolygon,
    PointMarkers,
    Polyline,
    Primitive,
    Rect,
    TextAnchor,
    TextLine,
    TextWidth,
    elided,
    segment,
)
from mertools_gui.export.figures.peak_labels import place_labels
from mertools_gui.export.figures.plot import (
    MUTED,
    TEXT,
    Curve,
    PlotContent,
    has_points,
    heights_of,
    line_points,
    spread_outline,
)
from mertools_gui.export.figures.ticks import reciprocal_ticks, side_ticks, tick_text
from mertools_gui.model.values import Array

_KEY_WIDTH = 20
_MAX_LEGEND_ENTRIES = 14
_GAP = 8  # between plots
_BAND_OPACITY = 0.18
_MAX_COORDINATE = 1e5  # painters overflow on points that lie much farther off the page


def lay_out_plots(box: Rect, plots: Sequence[PlotContent], text_width: TextWidth) -> list[Primitive]:
    """Lay plots out one above another, with their sides in line and the first one's legend and x axis."""
    labels = [
        tick_text(tick, plot.is_log) for plot in plots for tick in side_ticks(*plot.y_range, 8, plot.is_log)
    ]
    widest = max((text_width(label, PLAIN) for label in labels), default=0)
    inner = box.inset(LINE_HEIGHT + 12 + widest, 0, 14, 0)
    primitives, top = _legend(inner, plots[0].curves, text_width)
    top += 2 * LINE_HEIGHT + 4 if plots[0].titles[2] else 4
    room = inner.bottom - top - 2 * LINE_HEIGHT - 6 - _GAP * (len(plots) - 1)
    shares = sum(plot.share for plot in plots)
    for plot in plots:
        area = Rect(inner.left, top, max(inner.width, 1), max(room * plot.share / shares, 1))
        primitives += _side_axis(area, plot, box.left)
        primitives += _top_axis(area, plot)
        primitives.append(
            ClipGroup(area, [*lay_out_curves(area, plot), *_peak_labels(area, plot, text_width)])
        )
        primitives.append(Polyline(area.corners(), INK, 0.8, is_closed=True))
        top = area.bottom + _GAP
    return [*primitives, *_bottom_axis(area, plots[0])]


def lay_out_curves(area: Rect, plot: PlotContent) -> Iterator[Primitive]:
    """Yield a plot's error bands, points and lines, which may reach beyond `area`."""
    for curve in plot.curves:
        colour = _colour(curve)
        if curve.spread is not None:
            outline = _points(area, plot, *spread_outline(curve, curve.spread, plot.is_log))
            if len(outline) > 2:
                yield FilledPolygon(outline, colour, _BAND_OPACITY)
        if has_points(curve):
            points = _points(area, plot, curve.x, heights_of(curve.y, plot.is_log))
            is_inside = (points >= (area.left, area.top)) & (points <= (area.right, area.bottom))
            yield PointMarkers(
                points[is_inside.all(axis=1)], colour, WHITE if curve.style == "rings" else colour
            )
        if curve.style not in ("points", "rings") and len(curve.x):
            x, heights, joined = line_points(curve, plot.is_log)
            runs = np.split(_points(area, plot, x, heights), np.flatnonzero(~joined) + 1)
            yield from (_line(curve, run) for run in runs if len(run) > 1)


def _colour(curve: Curve) -> str:
    if isinstance(curve.colour, str):
        return legible_on_white(curve.colour)
    if curve.colour == TEXT:
        return INK
    if curve.colour == MUTED:
        return MUTED_INK
    return SERIES_COLOURS[curve.colour % len(SERIES_COLOURS)]


def _line(curve: Curve, points: Array) -> Polyline:
    return Polyline(points, _colour(curve), 1.0 if curve.style == "steps" else 1.5, curve.style == "dashed")


def _page_x(area: Rect, plot: PlotContent, x: Array | float) -> Array:
    left, right = plot.x_range
    return np.asarray(area.left + (x - left) / (right - left) * area.width)


def _page_y(area: Rect, plot: PlotContent, height: Array | float) -> Array:
    bottom, top = plot.y_range
    return np.asarray(area.bottom - (height - bottom) / (top - bottom) * area.height)


def _points(area: Rect, plot: PlotContent, x: Array, heights: Array) -> Array:
    with np.errstate(over="ignore"):
        points = np.column_stack([_page_x(area, plot, x), _page_y(area, plot, heights)])
    return points.clip(-_MAX_COORDINATE, _MAX_COORDINATE)


def _legend(box: Rect, curves: Sequence[Curve], text_width: TextWidth) -> tuple[list[Primitive], float]:
    """Return the legend, and the y at which it ends."""
    named = [curve for curve in curves if curve.name][:_MAX_LEGEND_ENTRIES]
    primitives: list[Primitive] = []
    x = box.left
    y = box.top + LINE_HEIGHT / 2
    for curve in named:
        text = elided(curve.name, box.width - _KEY_WIDTH - 6, text_width)
        width = _KEY_WIDTH + 6 + text_width(text, PLAIN)
        if x > box.left and x + width > box.right:
            x = box.left
            y += LINE_HEIGHT
        primitives.append(_line(curve, np.array([(x, y), (x + _KEY_WIDTH, y)])))
        primitives.append(TextLine(x + _KEY_WIDTH + 5, y, text, TextAnchor.START))
        x += width + 16
    bottom = y + LINE_HEIGHT / 2 + 2 if named else box.top
    return primitives, bottom


def _side_axis(area: Rect, plot: PlotContent, left: float) -> Iterator[Primitive]:
    ticks = side_ticks(*plot.y_range, max(3, min(8, int(area.height) // 30)), plot.is_log)
    if len(ticks) <= 1:  # a single tick would give no scale
        ticks = side_ticks(*plot.y_range, 5, plot.is_log)
    for tick in ticks:
        y = float(_page_y(area, plot, tick))
        yield segment(area.left, y, area.right, y, GRID_LINE, 0.7)
        yield TextLine(area.left - 5, y, tick_text(tick, plot.is_log), TextAnchor.END)
    yield TextLine(left + LINE_HEIGHT / 2, area.centre_y, plot.titles[1], is_rotated=True)


def _top_axis(area: Rect, plot: PlotContent) -> Iterator[Primitive]:
    """Yield an axis of wavelengths over wavenumbers, or the reverse, if the plot has a top title."""
    if not plot.titles[2]:
        return
    for tick in reciprocal_ticks(min(plot.x_range), max(plot.x_range), area.width):
        x = float(_page_x(area, plot, tick))
        yield segment(x, area.top, x, area.top - 3)
        yield TextLine(x, area.top - LINE_HEIGHT / 2 - 3, f"{1e4 / tick:.5g}")
    yield TextLine(area.centre_x, area.top - 1.5 * LINE_HEIGHT - 3, plot.titles[2])


def _bottom_axis(area: Rect, plot: PlotContent) -> Iterator[Primitive]:
    room = 110 if max(map(abs, plot.x_range)) >= 1e6 else 55
    for tick in round_ticks(min(plot.x_range), max(plot.x_range), max(3, int(area.width) // room)):
        x = float(_page_x(area, plot, tick))
        yield segment(x, area.bottom, x, area.bottom + 4)
        yield TextLine(x, area.bottom + 4 + LINE_HEIGHT / 2, tick_text(tick))
    yield TextLine(area.centre_x, area.bottom + 1.5 * LINE_HEIGHT + 5, plot.titles[0])


def _peak_labels(area: Rect, plot: PlotContent, text_width: TextWidth) -> Iterator[Primitive]:
    if not (plot.marks and plot.curves):
        return

    def to_page(x: Array, y: Array) -> tuple[Array, Array]:
        return _page_x(area, plot, x), _page_y(area, plot, heights_of(y, plot.is_log))

    for label in place_labels(
        area, to_page, plot.curves, plot.marks, lambda text: text_width(text, PLAIN), LINE_HEIGHT
    ):
        yield segment(*label.stem, MUTED_INK)
        yield TextLine(label.box.centre_x, label.box.centre_y, label.mark.label)
