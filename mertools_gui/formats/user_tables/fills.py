"""This module finds the fill values that stand for "no value" in a column of measurements."""

import numpy as np

from mertools_gui.model.values import Array

_HUGE = 1e20  # as in -1.23e34, 1e32 and netCDF's 9.97e36
_NINES = [float("9" * whole + "." + "9" * part) for whole in range(1, 11) for part in range(5)]
_OTHERS = [999.25, 1000, 10_000, 32_767, 32_768, 65_535, 2**31 - 1, 2**31, 2**32 - 1]
_USUAL_FILLS = np.array(sorted({-1.0, -100.0, *_NINES, *_OTHERS, *(-value for value in (*_NINES, *_OTHERS))}))
_APART = 4  # times the largest measurement
_NOISE = 0.05  # how far below zero, as a share of the largest, a positive quantity may stray


def is_fill(column: Array) -> Array:
    """Mark the huge values, and the usual fills such as -999 where they stand apart from the rest.

    So 99 is a fill among fractions, and a measurement among percentages.
    """
    size = np.abs(column)
    is_huge = size >= _HUGE
    is_usual = _USUAL_FILLS[np.searchsorted(_USUAL_FILLS, column).clip(0, len(_USUAL_FILLS) - 1)] == column
    if not is_usual.any():
        return is_huge
    rest = column[~is_usual & (size < _HUGE)]
    if not rest.any():
        return is_huge | (is_usual & ((column < -1) | (size >= 999)))
    is_apart = size > _APART * np.abs(rest).max()
    is_positive = rest.min() >= -_NOISE * rest.max()
    is_below = is_positive & (column < min(_APART * rest.min(), 0))
    return is_huge | (is_usual & (is_apart | is_below))


def is_zero_fill(reflectances: Array) -> Array:
    """Mark the runs of exact zeros that a spectrum jumps to. Those that it sinks to are measurements.

    This is for reflectances in order of position. Zero is an ordinary value of most other quantities.
    """
    is_zero = reflectances == 0
    measured = np.flatnonzero(np.isfinite(reflectances) & ~is_zero)
    if not (is_zero.any() and measured.size):
        return np.zeros_like(is_zero)
    sizes = np.abs(reflectances[measured])
    usual_step = np.median(np.abs(np.diff(reflectances[measured]))) if measured.size > 1 else 0.0
    following = np.searchsorted(measured, np.arange(len(reflectances)))
    beside = np.minimum(sizes[(following - 1).clip(0)], sizes[following.clip(max=measured.size - 1)])
    return is_zero & ((beside > _APART * usual_step) | (beside > max(usual_step, np.median(sizes) / 2)))
