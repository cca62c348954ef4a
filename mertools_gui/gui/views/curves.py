"""What plots on the screen and on a page share: colours, ticks and the points of a curve."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtGui import QColor

from mertools_gui.base.wording import round_ticks
from mertools_gui.gui.views.scene import MUTED, TEXT, Curve
from mertools_gui.gui.widgets import theme
from mertools_gui.model.identity import Eye
from mertools_gui.model.values import Array

FEW_POINTS = 32


def colour_of(colour: int | str, palette: theme.Colours | None = None) -> QColor:
    own = palette or theme.colours()
    if isinstance(colour, str):
        return QColor(theme.legible(colour, own))
    return QColor({TEXT: own.text, MUTED: own.muted}.get(colour) or own.series[colour % len(own.series)])


def heights_of(values: Array, is_log: bool) -> Array:
    with np.errstate(all="ignore"):
        heights = np.log10(values) if is_log else np.asarray(values, float)
    return np.where(np.abs(heights) < 1e300, heights, np.nan)


def side_ticks(low: float, high: float, most: int, is_log: bool) -> list[float]:
    if is_log and high - low < 1.5 and max(-low, high) < 300:
        return [float(np.log10(tick)) for tick in round_ticks(10**low, 10**high, most) if tick > 0]
    return round_ticks(low, high, most, whole=is_log)


def tick_text(value: float, is_log: bool = False) -> str:
    """Large numbers keep all their digits, in which alone they may differ."""
    if is_log:
        number = float(f"{10 ** min(value, 300):.6g}")
        if 1e-4 <= number < 1e5:
            return f"{number:.6g}"
        return np.format_float_scientific(number, trim="-", exp_digits=1).replace("+", "")
    return f"{value:.13g}" if 1e6 <= abs(value) < 1e12 else f"{value:.7g}".replace("e-0", "e-")


def line_points(curve: Curve, is_log: bool) -> tuple[Array, Array, Array]:
    """x, height, and whether each point is joined to the next."""
    x, y = np.asarray(curve.x, float), heights_of(curve.y, is_log)
    known = np.isfinite(x + y)
    if curve.style == "steps" and len(x) > 1:
        edges = np.concatenate([[1.5 * x[0] - x[1] / 2], (x[1:] + x[:-1]) / 2, [1.5 * x[-1] - x[-2] / 2]])
        x = edges.repeat(2)[1:-1]
        y = y.repeat(2)
        known = known.repeat(2)
    # A line that turns back, as where two detectors overlap, is broken there.
    steps = np.diff(x, append=np.nan) * np.sign(np.nansum(np.sign(np.diff(x))) or 1)
    return np.where(known, x, 0), np.where(known, y, 0), known & np.append(known[1:], False) & (steps >= 0)


def spread_outline(curve: Curve, spread: Array, is_log: bool) -> tuple[Array, Array]:
    low = np.maximum(curve.y - spread, curve.y / 10) if is_log else curve.y - spread
    low, high = heights_of(low, is_log), heights_of(curve.y + spread, is_log)
    known = np.isfinite(curve.x + low + high)
    x = np.asarray(curve.x, float)[known]
    return np.concatenate([x, x[::-1]]), np.concatenate([low[known], high[known][::-1]])


def has_points(curve: Curve) -> bool:
    return curve.style in ("points", "rings") or (len(curve.x) <= FEW_POINTS and curve.style == "solid")


def reciprocal_ticks(low: float, high: float, size: float) -> list[float]:
    if high <= 0:
        return []
    low = max(low, high / 100)
    kept: list[float] = []
    # Rounder numbers have first claim on the room.
    for most in (2, 5, 12, 30):
        for tick in round_ticks(1e4 / high, 1e4 / low, most):
            if all(abs(1e4 / tick - other) * size / (high - low) > 42 for other in kept):
                kept.append(1e4 / tick)
    return kept


def error_bars(x: Array, y: Array, spread: Array, colour: int | str) -> Curve:
    ends = np.column_stack([y - spread, y + spread, np.full(len(y), np.nan)])
    return Curve("", np.repeat(x, 3), ends.ravel(), colour, "line")


def by_eye(curve: Curve, eyes: Sequence[Eye]) -> list[Curve]:
    """A spectrum of a camera's filters: a line, error bars, and rings for the right eye's points."""
    is_right = np.array([eye is Eye.RIGHT for eye in eyes])
    bars = [] if curve.spread is None else [error_bars(curve.x, curve.y, curve.spread, curve.colour)]
    known = np.isfinite(curve.y)
    return [
        Curve(curve.name, curve.x[known], curve.y[known], curve.colour, "line"),
        *bars,
        Curve("", curve.x[~is_right], curve.y[~is_right], curve.colour, "points"),
        Curve("", curve.x[is_right], curve.y[is_right], curve.colour, "rings"),
    ]
