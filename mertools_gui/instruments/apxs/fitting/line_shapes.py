"""How real lines depart from Gaussians, as extra terms of the fit.

Each term has a free size and a prior width. The widths are allowances, not constants of the detector:
where the counts cannot fix a term, its width goes into the uncertainty of the lines that it overlaps.
"""

from typing import NamedTuple

import numpy as np

from mertools_gui.instruments.apxs.fitting.lines import surface_share
from mertools_gui.model.values import Array

_TAIL_LENGTHS_KEV = (0.1, 0.4)
# Shares of a line's area, for all lines together.
_TAIL_WIDTH, _SHELF_WIDTH, _PILE_UP_WIDTH = 0.15, 0.1, 0.05
# For each strong line on its own: its place in keV, its variance, its tail, and a Kβ's share of its Kα.
_SHIFT_KEV, _WIDENING, _OWN_TAIL, _BETA_SHARE = 0.005, 0.06, 0.03, 0.2
_STRONG_COUNTS = 500
# What no term describes, such as satellite lines, as a share of the neighbours' counts under a line.
_UNDESCRIBED = 0.08


class LineShapeTerms(NamedTuple):
    columns: Array  # (channel, term)
    widths: Array

    @classmethod
    def none(cls, channels: int) -> "LineShapeTerms":
        return cls(np.empty((channels, 0)), np.empty(0))


class PeakShapes(NamedTuple):
    """Arrays are (channel, line), or one number for each line."""

    counts: Array
    distance: Array  # from the line's centre, in standard deviations
    sigma: Array
    energy: Array
    is_beta: Array


def _tailed(counts: Array, length: float) -> Array:
    """What changes if the counts are spread down an exponential tail of so many channels."""
    kernel = np.exp(-np.arange(min(len(counts), int(8 * length) + 2)) / length)
    kernel[0] /= 2
    kernel /= kernel.sum()
    return (
        np.apply_along_axis(lambda line: np.convolve(line[::-1], kernel)[: len(line)][::-1], 0, counts)
        - counts
    )


def _pile_up(observed: Array, energies: Array) -> Array:
    """Two photons counted as one: the spectrum convolved with itself, for one pair in each count."""
    pairs = np.convolve(observed, observed) / max(observed.sum(), 1)
    summed = 2 * energies[0] + (energies[1] - energies[0]) * np.arange(len(pairs))
    return np.interp(energies, summed, pairs, left=0, right=0)


def line_shape_terms(peaks: PeakShapes, observed: Array, energies: Array, is_strong: Array) -> LineShapeTerms:
    """`is_strong` picks the lines that get terms of their own."""
    gain = energies[1] - energies[0]
    # Charge is lost near the detector's face, so the more of a line stops there, the more it tails.
    weights = np.column_stack([np.ones(len(peaks.energy)), surface_share(peaks.energy)])
    together = peaks.counts @ weights
    above = np.cumsum((peaks.counts @ (weights * gain / np.fmax(peaks.energy, 0.5)[:, None]))[::-1], axis=0)[
        ::-1
    ]
    counts, distance = peaks.counts[:, is_strong], peaks.distance[:, is_strong]
    parts = [
        (_pile_up(observed, energies)[:, None], _PILE_UP_WIDTH),
        (above, _SHELF_WIDTH),
        *((_tailed(together, length / gain), _TAIL_WIDTH) for length in _TAIL_LENGTHS_KEV),
        (counts * distance / peaks.sigma[is_strong], _SHIFT_KEV),
        (counts * (distance**2 - 1) / 2, _WIDENING),
        (counts[:, peaks.is_beta[is_strong]], _BETA_SHARE),
    ]
    if is_strong.any():
        parts.append((_tailed(counts, _TAIL_LENGTHS_KEV[0] / gain), _OWN_TAIL))
    widths = [np.full(columns.shape[1], width) for columns, width in parts]
    return LineShapeTerms(np.hstack([columns for columns, _ in parts]), np.concatenate(widths))


def overlap_errors(profiles: Array, areas: Array, variance: Array) -> Array:
    """What each area may be off by, however many the counts, for the unknown shape of its neighbours.

    `profiles` are (channel, emitter) for a unit area.
    """
    overlaps = profiles.T @ (profiles / variance[:, None])
    own = np.maximum(np.diag(overlaps), 1e-30)
    return _UNDESCRIBED * (overlaps @ areas.clip(0) / own - areas.clip(0)).clip(0)


def strong_lines(counts: Array) -> Array:
    return counts.sum(axis=0) > _STRONG_COUNTS
