"""This module describes a plot, for the screen and for a page alike: its curves, titles and ranges."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mertools_gui.model.identity import Eye
from mertools_gui.model.steps.spectrum_result import NamedPeak
from mertools_gui.model.values import Array

# These stand for colours other than those of the series.
TEXT = -1
MUTED = -2
# A "line" never has points, and "rings" are hollow points.
CurveStyle = Literal["solid", "dashed", "steps", "line", "points", "rings"]
FEW_POINTS = 32
_MARGIN = 0.03
_BUCKETS = 1200
_MAX_POINTS = 5000


@dataclass(frozen=True, eq=False)
class Curve:
    """A `Curve` is one series of a plot. `x`, `y` and `spread` have one value for each point."""

    name: str  # empty to stay out of the legend
    x: Array
    y: Array
    colour: int | str = 0  # a series, or a region's own
    style: CurveStyle = "solid"
    spread: Array | None = None
    sets_range: bool = True
    short_name: str = ""  # of the pin or region that it belongs to
    follows_cursor: bool = False


@dataclass(frozen=True, eq=False)
class PlotContent:
    """A `PlotContent` describes a plot, so that any thread can draw it at any size."""

    curves: list[Curve]
    titles: tuple[str, str, str]  # bottom, side and top
    x_range: tuple[float, float]  # left, then right
    y_range: tuple[float, float]  # in powers of ten, if it is logarithmic
    is_log: bool = False
    marks: tuple[NamedPeak, ...] = ()
    share: float = 1.0  # of the height, among other plots


def fitted_ranges(
    curves: Sequence[Curve], is_log: bool, least_range: Sequence[float] = (), headroom: float = 0.0
) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return the rising x and y ranges that show the curves, and at least `least_range` up the side.

    `headroom` is kept free above the curves, as a share of their height.
    """
    curves = [curve for curve in curves if curve.sets_range]
    x = np.concatenate([np.asarray(curve.x, float) for curve in curves] or [np.empty(0)])
    y = heights_of(np.concatenate([np.asarray(least_range, float), *(curve.y for curve in curves)]), is_log)
    left, right = _span(x)
    bottom, top = _span(y)
    x_room = (right - left) * (0.04 if len(x) <= 4 * FEW_POINTS else 0.01)
    height = top - bottom
    # In steps, so that the axis holds still under a spectrum that changes a little.
    step = 2.0 ** np.floor(np.log2(max(height / 16, 1e-300)))
    bottom = float(np.floor((bottom - _MARGIN * height) / step) * step)
    top = float(np.ceil((top + (_MARGIN + headroom) * height) / step) * step)
    return (left - x_room, right + x_room), (bottom, top)


def _span(values: Array) -> tuple[float, float]:
    """Return the range of the finite values, widened if they are all nearly equal."""
    finite = values[np.abs(values) < 1e300]
    low = float(finite.min()) if finite.size else 0.0
    high = float(finite.max()) if finite.size else 1.0
    room = 0.0 if high - low > 1e-9 * abs(high) else abs(high) * 0.05 or 0.5
    return low - room, high + room


def thinned_curve(name: str, x: Array, y: Array, colour: int, is_ordered: bool) -> Curve:
    """Return a column of any length as a few thousand points, joined if `x` only rises.

    A line keeps the lowest and highest value of each short run, so that no spike is lost.
    """
    if not is_ordered:
        stride = len(x) // _MAX_POINTS + 1
        name = f"{name} (one row in {stride})" if stride > 1 else name
        return Curve(name, x[::stride], y[::stride], colour, "points")
    if len(x) > 2 * _BUCKETS:
        starts = np.linspace(0, len(x), _BUCKETS, endpoint=False).astype(np.intp)
        x = x[starts].repeat(2)
        y = np.column_stack([np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)]).ravel()
    return Curve(name, x, y, colour)


def heights_of(values: Array, is_log: bool) -> Array:
    """Return values as positions up the side, with NaN for those that cannot be drawn."""
    with np.errstate(all="ignore"):
        heights = np.log10(values) if is_log else np.asarray(values, float)
    return np.where(np.abs(heights) < 1e300, heights, np.nan)


def line_points(curve: Curve, is_log: bool) -> tuple[Array, Array, Array]:
    """Return the x and height of a line's points, and whether each is joined to the next."""
    x = np.asarray(curve.x, float)
    y = heights_of(curve.y, is_log)
    known = np.isfinite(x + y)
    if curve.style == "steps" and len(x) > 1:
        edges = np.concatenate([[1.5 * x[0] - x[1] / 2], (x[1:] + x[:-1]) / 2, [1.5 * x[-1] - x[-2] / 2]])
        x = edges.repeat(2)[1:-1]
        y = y.repeat(2)
        known = known.repeat(2)
    # A line that turns back, as where two detectors overlap, is broken there.
    direction = np.sign(np.nansum(np.sign(np.diff(x))) or 1)
    steps = np.diff(x, append=np.nan) * direction
    is_joined = known & np.append(known[1:], False) & (steps >= 0)
    return np.where(known, x, 0), np.where(known, y, 0), is_joined


def spread_outline(curve: Curve, spread: Array, is_log: bool) -> tuple[Array, Array]:
    """Return the x and height of the points around a curve's error band."""
    low = np.maximum(curve.y - spread, curve.y / 10) if is_log else curve.y - spread
    low = heights_of(low, is_log)
    high = heights_of(curve.y + spread, is_log)
    known = np.isfinite(curve.x + low + high)
    x = np.asarray(curve.x, float)[known]
    return np.concatenate([x, x[::-1]]), np.concatenate([low[known], high[known][::-1]])


def has_points(curve: Curve) -> bool:
    """Say whether a curve's points are marked."""
    return curve.style in ("points", "rings") or (len(curve.x) <= FEW_POINTS and curve.style == "solid")


def error_bars(x: Array, y: Array, spread: Array, colour: int | str) -> Curve:
    """Return upright error bars as one broken line."""
    ends = np.column_stack([y - spread, y + spread, np.full(len(y), np.nan)])
    return Curve("", np.repeat(x, 3), ends.ravel(), colour, "line")


def by_eye(curve: Curve, eyes: Sequence[Eye]) -> list[Curve]:
    """Draw a spectrum of a camera's filters as a line, error bars, and rings for the right eye's points."""
    is_right = np.array([eye is Eye.RIGHT for eye in eyes])
    bars = [] if curve.spread is None else [error_bars(curve.x, curve.y, curve.spread, curve.colour)]
    known = np.isfinite(curve.y)
    return [
        Curve(curve.name, curve.x[known], curve.y[known], curve.colour, "line"),
        *bars,
        Curve("", curve.x[~is_right], curve.y[~is_right], curve.colour, "points"),
        Curve("", curve.x[is_right], curve.y[is_right], curve.colour, "rings"),
    ]
