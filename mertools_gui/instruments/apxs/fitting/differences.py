"""This module finds a peak in which two measurements differ by more than counting and the detector explain.

Another target may differ in one minor element, which moves too few of all the counts to show in the whole.
"""

from typing import NamedTuple

import numpy as np

from mertools_gui.instruments.apxs.fitting.alignment import find_drifts
from mertools_gui.instruments.apxs.fitting.peaks import plateau_index
from mertools_gui.instruments.apxs.layout import FIRST_CHANNEL
from mertools_gui.model.values import Array

_WINDOW = np.ones(7)  # about one peak
_SIGNIFICANCE = 5.0
# The share by which the counts in a window may differ for one target, as the air and the lines' tails change.
_TOLERANCE = 0.1
_TRIED_BLURS = (
    0.5,
    0.75,
    0.95,
    1.15,
    1.35,
    1.55,
    1.8,
    2.1,
    2.5,
    3.0,
    3.5,
)  # standard deviations, in channels
_LEAST_COUNTS = 300
_TOP_CHANNELS = 45  # which a drift may leave unfilled


class PeakDifference(NamedTuple):
    """A `PeakDifference` is where two spectra differ most, and the ratio of their counts there."""

    channel: int
    ratio: float


def differing_peak(counts: Array, reference: Array, lowest: int) -> PeakDifference | None:
    """Return the clearest difference from the index `lowest` up, or None if the two may be of one target.

    The spectra are first matched in energy scale, in resolution and in size.
    """
    if min(counts.sum(), reference.sum()) < _LEAST_COUNTS:
        return None
    # The threshold stays where it is as the gain drifts, so its edge cannot be matched.
    start = max(lowest, plateau_index(counts), plateau_index(reference)) + len(_WINDOW)
    used = slice(start, -_TOP_CHANNELS)
    if not (counts[used].any() and reference[used].any()):
        return None
    own, other = find_drifts([counts, reference])
    if np.isnan(own.error + other.error):
        return None  # the counts are too few to tell a drift from a difference
    edges = FIRST_CHANNEL + np.arange(len(counts) + 1) - 0.5
    sources = edges + own.at(edges) - other.at(edges) / (1 + other.stretch)
    counts = np.diff(np.interp(sources, edges, np.append(0, np.cumsum(counts))))
    pairs = [(counts, reference)]
    for blur in _TRIED_BLURS:
        pairs += [(_blurred(counts, blur), reference), (counts, _blurred(reference, blur))]
    excess, ratios = min(
        (_compare(first, second, used) for first, second in pairs), key=lambda found: found[0].max()
    )
    worst = int(np.argmax(excess))
    if excess[worst] < _SIGNIFICANCE:
        return None
    return PeakDifference(FIRST_CHANNEL + start + worst, float(ratios[worst]))


def _blurred(counts: Array, sigma: float) -> Array:
    kernel = np.exp(-0.5 * (np.arange(-12, 13) / sigma) ** 2)
    return np.convolve(counts, kernel / kernel.sum(), "same")


def _compare(first: Array, second: Array, used: slice) -> tuple[Array, Array]:
    """Return each window's difference beyond the tolerance, in standard deviations, and its ratio."""
    a, b = (np.convolve(counts, _WINDOW, "same")[used] for counts in (first, second))
    size = (a.sum() + 1) / (b.sum() + 1)
    noise = np.sqrt((a + b + 2) * size)
    # With unequal totals, a stray count in the shorter measurement would pass for many deviations.
    gaps = np.abs(a - size * b) - _TOLERANCE * np.maximum(a, size * b) - 2 * max(1, size)
    return gaps / noise, (a + 1) / (size * (b + 1))
