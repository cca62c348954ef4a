"""This module chooses the ticks of a plot's axes, on the screen and on a page."""

import numpy as np

from mertools_gui.base.formatting import round_ticks


def side_ticks(low: float, high: float, most: int, is_log: bool) -> list[float]:
    """Return up to about `most` round ticks; on a logarithmic axis, all are in powers of ten."""
    if is_log and high - low < 1.5 and max(-low, high) < 300:
        return [float(np.log10(tick)) for tick in round_ticks(10**low, 10**high, most) if tick > 0]
    return round_ticks(low, high, most, whole=is_log)


def tick_text(value: float, is_log: bool = False) -> str:
    """Return a tick's label. Large numbers keep all their digits, in which alone they may differ."""
    if is_log:
        number = float(f"{10 ** min(value, 300):.6g}")
        if 1e-4 <= number < 1e5:
            return f"{number:.6g}"
        return np.format_float_scientific(number, trim="-", exp_digits=1).replace("+", "")
    return f"{value:.13g}" if 1e6 <= abs(value) < 1e12 else f"{value:.7g}".replace("e-0", "e-")


def reciprocal_ticks(low: float, high: float, size: float) -> list[float]:
    """Return the positions at which 10⁴ / x is round, on an axis that is `size` units long."""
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
