"""This module judges the two radiances that a magnitude allows: the instrument's, plus or less the signal's.

Arrays are (channel, spectrum). Channels are averaged in bins, so that noise has little say.
"""

from typing import NamedTuple

import numpy as np

from mertools_gui.analysis.spectra.planck import brightness_temperature, planck
from mertools_gui.instruments.minites.instrument import co2_channels
from mertools_gui.model.values import Array

_BIN_CHANNELS = 6
_SHAPE_RANGE = (400.0, 1400.0)
_COLDEST_KELVIN = 60.0
# Misfits, as shares of the instrument's radiance, are not trusted below this.
_LEAST_MISFIT = 0.002
_CLEAR_RATIO = 2.5
_NOISIEST_SHARE = 0.1
_CLEARLY_NEGATIVE = -0.15


class CandidateScores(NamedTuple):
    """`CandidateScores` holds each test's verdict on the two candidate radiances, for each spectrum.

    A verdict is +1 for the sum, −1 for the difference, or 0 where the test cannot tell.
    """

    positive: Array
    grey_body: Array
    likelier: Array  # never 0
    is_near: Array  # too near the instrument's temperature to be the sky


def bin_weights(usable: Array) -> Array:
    """Return the (bin, channel) weights of means over short unbroken runs of the usable channels."""
    channels = np.flatnonzero(usable)
    runs = np.split(channels, np.flatnonzero(np.diff(channels) > 1) + 1)
    parts = []
    for run in runs:
        if len(run) >= 3:
            parts += np.array_split(run, -(-len(run) // _BIN_CHANNELS))
    weights = np.zeros((len(parts), len(usable)), np.float32)
    for row, part in zip(weights, parts, strict=True):
        row[part] = 1 / len(part)
    return weights


def score_candidates(
    share: Array, is_tied: Array, noise: Array, wavenumbers: Array, kelvin: Array, tolerance: float
) -> CandidateScores:
    """Judge each spectrum's two candidates by whether they are positive and like a grey body.

    `share` is the signal, with its pattern of signs, ÷ the radiance of an instrument at `kelvin`. `noise` is
    in the same terms. `tolerance` is how far below zero a wrong response could take a radiance.
    """
    count = share.shape[1]
    usable = np.isfinite(noise) & ~co2_channels(wavenumbers)
    share = np.where(np.isnan(share), np.float32(0), share)
    bins = bin_weights(usable)
    spread = np.sqrt(bins**2 @ np.where(usable, noise, 0) ** 2)[:, None]
    binned = bins @ share
    tied = bins @ is_tied.astype(np.float32) > 0.99
    # The magnitude of noise alone is positive, in the scene and in the looks, and no mean takes that away.
    is_quiet = (bins @ np.where(usable, noise, 0))[:, None] < _NOISIEST_SHARE
    lowest_possible = np.where(is_quiet, -tolerance - 5 * spread, -np.inf)
    is_sum_impossible = (tied & (1 + binned < lowest_possible)).any(axis=0)
    is_difference_impossible = (tied & (1 - binned < lowest_possible)).any(axis=0)
    positive = is_difference_impossible.astype(int) - is_sum_impossible

    centres = bins @ wavenumbers
    in_range = (centres > _SHAPE_RANGE[0]) & (centres < _SHAPE_RANGE[1])
    if in_range.sum() < 6:
        return CandidateScores(positive, np.zeros(count, int), np.ones(count, int), np.zeros(count, bool))
    floor = _LEAST_MISFIT + float(np.median(spread[in_range]))
    scatter, deficit = _misfits(1 + binned[in_range], centres[in_range, None], kelvin)
    other_scatter, other_deficit = _misfits(1 - binned[in_range], centres[in_range, None], kelvin)
    by_scatter = (other_scatter + floor) / (scatter + floor)
    by_deficit = (other_deficit + floor) / (deficit + floor)
    ratio = np.sqrt(by_scatter * by_deficit)
    likelier = np.where(ratio < 1, -1, 1)
    is_clear = (ratio**likelier > _CLEAR_RATIO) & (tied[in_range].mean(axis=0) > 0.8)
    # A negative radiance is no grey body, however smooth.
    is_clear &= np.median(1 + likelier * binned[in_range], axis=0) > _CLEARLY_NEGATIVE
    is_near = np.abs(binned[in_range]).mean(axis=0) < 0.25
    return CandidateScores(positive, likelier * is_clear, likelier, is_near)


def _misfits(ratio: Array, centres: Array, kelvin: Array) -> tuple[Array, Array]:
    """Return how far a radiance is from the black body of its highest temperature: in RMS, and on the mean.

    Both are shares of the instrument's radiance, as `ratio` is, so that a mirror image misfits alike. The
    wrong candidate then loses twice: it bends away from Planck's curve, and its absorptions point up.
    """
    instrument_radiance = planck(centres, kelvin)
    highest = np.fmax.reduce(brightness_temperature(centres, ratio * instrument_radiance), axis=0)
    black_body = planck(centres, np.fmax(highest, _COLDEST_KELVIN)) / instrument_radiance
    shortfall = black_body - ratio
    # Scatter is about the best temperature nearby, which adds some of the slope of Planck's curve.
    slope = black_body * centres
    scatter = shortfall - slope * np.sum(slope * shortfall, axis=0) / np.sum(slope**2, axis=0)
    return np.sqrt(np.mean(scatter**2, axis=0)), shortfall.mean(axis=0)
