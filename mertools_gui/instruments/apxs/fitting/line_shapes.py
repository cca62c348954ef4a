"""This module describes how real lines depart from Gaussians, as extra terms of the fit.

Each term has a free size and a prior width. The widths are allowances, not constants of the detector: where
the counts cannot fix a term, its width goes into the uncertainty of the lines that it overlaps.
"""

from typing import NamedTuple

import numpy as np

from mertools_gui.instruments.apxs.fitting.lines import surface_share
from mertools_gui.model.values import Array

_TAIL_LENGTHS_KEV = (0.1, 0.4)
# Shares of a line's area, for all lines together.
_TAIL_WIDTH = 0.15
_SHELF_WIDTH = 0.1
_PILE_UP_WIDTH = 0.05
# For each strong line on its own: its place in keV, its variance, its tail, and a Kβ's share of its Kα.
_SHIFT_KEV = 0.005
_WIDENING = 0.06
_LINE_TAIL_WIDTH = 0.03
_BETA_SHARE = 0.2
_STRONG_COUNTS = 500
# What no term describes, such as satellite lines, as a share of the neighbours' counts under a line.
_UNMODELLED_SHARE = 0.08


class LineShapeTerms(NamedTuple):
    """`LineShapeTerms` holds extra columns of the fit's design matrix, and the prior width of each."""

    columns: Array  # (channel, term)
    widths: Array

    @classmethod
    def none(cls, channels: int) -> "LineShapeTerms":
        """Return an empty set of terms for that many channels."""
        return cls(np.empty((channels, 0)), np.empty(0))


class PeakShapes(NamedTuple):
    """`PeakShapes` describes the Gaussian lines of a fit. Energies and `sigma` are in keV.

    Arrays are (channel, line), or one number for each line.
    """

    counts: Array
    distance: Array  # from the line's centre, in standard deviations
    sigma: Array
    energy: Array
    is_beta: Array


def _tail_term(counts: Array, length: float) -> Array:
    """Return the change in (channel, line) counts when each spreads down an exponential tail.

    `length` is the tail's decay length in channels.
    """
    kernel = np.exp(-np.arange(min(len(counts), int(8 * length) + 2)) / length)
    kernel[0] /= 2
    kernel /= kernel.sum()

    spread = [np.convolve(line[::-1], kernel)[: len(line)][::-1] for line in counts.T]
    return np.column_stack(spread) - counts


def _pile_up(observed: Array, energies: Array) -> Array:
    """Return the spectrum of two photons counted as one, for one pair in each count.

    It is the observed spectrum convolved with itself.
    """
    pairs = np.convolve(observed, observed) / max(observed.sum(), 1)
    summed = 2 * energies[0] + (energies[1] - energies[0]) * np.arange(len(pairs))
    return np.interp(energies, summed, pairs, left=0, right=0)


def line_shape_terms(peaks: PeakShapes, observed: Array, energies: Array, is_strong: Array) -> LineShapeTerms:
    """Return the terms for pile-up, the shelf, tails, and each strong line's own departures.

    `energies` are the channels', in keV. `is_strong` picks the lines that get terms of their own.
    """
    gain = energies[1] - energies[0]
    # Charge is lost near the detector's face, so the more of a line stops there, the more it tails.
    weights = np.column_stack([np.ones(len(peaks.energy)), surface_share(peaks.energy)])
    all_lines = peaks.counts @ weights
    # Each count adds a flat shelf to the channels below it.
    shelf_heights = peaks.counts @ (weights * gain / np.fmax(peaks.energy, 0.5)[:, None])
    shelf = np.cumsum(shelf_heights[::-1], axis=0)[::-1]
    counts = peaks.counts[:, is_strong]
    distance = peaks.distance[:, is_strong]
    parts = [
        (_pile_up(observed, energies)[:, None], _PILE_UP_WIDTH),
        # `own_departures` counts on the places of these two.
        (counts * distance / peaks.sigma[is_strong], _SHIFT_KEV),
        (counts[:, peaks.is_beta[is_strong]], _BETA_SHARE),
        (shelf, _SHELF_WIDTH),
        *((_tail_term(all_lines, length / gain), _TAIL_WIDTH) for length in _TAIL_LENGTHS_KEV),
        (counts * (distance**2 - 1) / 2, _WIDENING),
    ]
    if is_strong.any():
        parts.append((_tail_term(counts, _TAIL_LENGTHS_KEV[0] / gain), _LINE_TAIL_WIDTH))
    widths = [np.full(columns.shape[1], width) for columns, width in parts]
    return LineShapeTerms(np.hstack([columns for columns, _ in parts]), np.concatenate(widths))


def own_departures(sizes: Array, is_strong: Array, is_beta: Array) -> Array:
    """Return, for each line, how far its terms moved it (keV) and what share they added to its area.

    `sizes` are the fitted sizes of the terms.
    """
    departures = np.zeros((len(is_strong), 2))
    shifts, betas, _ = np.split(sizes[1:], np.cumsum([is_strong.sum(), (is_strong & is_beta).sum()]))
    departures[is_strong, 0] = shifts
    departures[is_strong & is_beta, 1] = betas
    return departures


def overlap_errors(profiles: Array, areas: Array, variance: Array) -> Array:
    """Return each area's systematic error, in counts, from the unknown shape of its neighbours.

    `profiles` are (channel, emitter) for a unit area.
    """
    overlaps = profiles.T @ (profiles / variance[:, None])
    self_overlaps = np.maximum(np.diag(overlaps), 1e-30)
    return _UNMODELLED_SHARE * (overlaps @ areas.clip(0) / self_overlaps - areas.clip(0)).clip(0)


def strong_lines(counts: Array) -> Array:
    """Return which lines of the (channel, line) counts are strong enough for terms of their own."""
    return counts.sum(axis=0) > _STRONG_COUNTS
