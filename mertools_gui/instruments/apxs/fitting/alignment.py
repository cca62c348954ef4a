"""This module finds how each measurement's energy scale has drifted, and rebins it onto a common one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mertools_gui.instruments.apxs.fitting.peaks import first_live_index
from mertools_gui.instruments.apxs.layout import DETECTORS, FIRST_CHANNEL
from mertools_gui.model.values import Array

_CHANNELS = FIRST_CHANNEL + np.arange(float(DETECTORS["xray"].channels))
_TRIED_STRETCHES = np.arange(-0.08, 0.0801, 0.004)
# The drift is reported at about the place of iron's line.
REPORTED_CHANNEL = 200
# How far the offset may plausibly drift, in channels. It matters only where one line stands alone.
_OFFSET_WIDTH = 0.5
_LEAST_COUNTS = 300
_SIGNIFICANCE = 3.0
_LEAST_SHIFT = 0.1  # channels
_MOST_ERROR = 0.5  # channels
_SMOOTHING = np.array([0.25, 0.5, 0.25])


class Drift(NamedTuple):
    """A `Drift` is the linear difference between a measurement's channels and the common scale's.

    What the common scale has in channel c, this measurement has in c + offset + stretch × c.
    """

    offset: float = 0.0
    stretch: float = 0.0
    error: float = np.nan  # of `shift`; NaN where the counts are too few to tell
    is_significant: bool = False

    def at(self, channel: Array | float) -> Array | float:
        """Return the drift at a channel, in channels."""
        return self.offset + self.stretch * channel

    @property
    def shift(self) -> float:
        """Return the drift at `REPORTED_CHANNEL`, in channels."""
        return float(self.at(REPORTED_CHANNEL))


def find_drifts(spectra: Sequence[Array]) -> list[Drift]:
    """Return each X-ray spectrum's drift from the one of median stretch, so that the fewest are moved."""
    usable = [index for index, counts in enumerate(spectra) if counts.sum() >= _LEAST_COUNTS]
    drifts = [Drift()] * len(spectra)
    if len(usable) < 2:
        return drifts
    fullest = spectra[max(usable, key=lambda index: spectra[index].sum())]
    rough = {index: _rough_stretch(spectra[index], fullest) for index in usable}
    by_stretch = sorted(usable, key=lambda index: (rough[index], spectra[index].sum()))
    middle = rough[by_stretch[len(usable) // 2]]
    reference = max((index for index in usable if rough[index] == middle), key=lambda i: spectra[i].sum())
    template = _smoothed(spectra[reference])
    for index in usable:
        if index == reference:
            drifts[index] = Drift(error=0.0)
        else:
            drifts[index] = _refine_drift(_smoothed(spectra[index]), template, rough[index] - middle)
    return drifts


def _smoothed(counts: Array) -> Array:
    return np.convolve(np.pad(counts.astype(float), 1, mode="edge"), _SMOOTHING, "valid")


def _high_pass(counts: Array) -> Array:
    """Return square roots of the counts less their local mean, which match peaks of any height."""
    roots = np.sqrt(_smoothed(counts))
    return roots - np.convolve(roots, np.ones(21) / 21, "same")


def _rough_stretch(counts: Array, template: Array) -> float:
    """Return the stretch, from a coarse grid, at which the template best correlates with the counts."""
    filtered = _high_pass(counts)
    filtered_template = _high_pass(template)
    filtered[: first_live_index(counts) + 3] = 0
    scores = np.interp(_CHANNELS / (1 + _TRIED_STRETCHES[:, None]), _CHANNELS, filtered_template) @ filtered
    return float(_TRIED_STRETCHES[scores.argmax()])


def _refine_drift(counts: Array, template: Array, stretch: float) -> Drift:
    """Return the drift, refined from a rough stretch by Gauss-Newton least squares.

    Each peak has a height of its own, since the measurement may be of another target.
    """
    used = slice(max(first_live_index(counts), first_live_index(template)) + 4, -45)
    channels = _CHANNELS[used]
    observed = counts[used]
    ratio = observed.sum() / template[used].sum()
    slopes = np.gradient(template)
    terms = np.array([0, stretch])
    for _ in range(4):
        source = (channels - terms[0]) / (1 + terms[1])
        shape = np.interp(source, _CHANNELS, template)
        slope = np.interp(source, _CHANNELS, slopes)
        valleys = (shape[1:-1] < shape[:-2]) & (shape[1:-1] <= shape[2:])
        peak = np.cumsum(np.concatenate([[False], valleys, [False]]))
        weight = 1 / ((observed + ratio * shape) / 2 * (1 + ratio) + 1)

        def best_multiple(
            values: Array, shape: Array = shape, peak: Array = peak, weight: Array = weight
        ) -> Array:
            """Return the multiple of the template that best matches these values, within each peak."""
            multiples = np.bincount(peak, weight * shape * values) / (
                np.bincount(peak, weight * shape**2) + 1e-9
            )
            return multiples[peak]

        height = best_multiple(observed)
        design = np.array([-height * slope, -height * slope * source])
        design -= np.array([best_multiple(row) for row in design]) * shape
        residual = observed - height * shape
        # Smoothing takes most of the noise out of the residual, but not out of the answer.
        misfit = max(1.0, float(np.mean(weight * residual**2)) / np.sum(_SMOOTHING**2))
        prior = np.diag([_OFFSET_WIDTH**-2, 1.0])
        covariance = np.linalg.inv(design * weight @ design.T / misfit + prior)
        terms = terms + covariance @ (design @ (weight * residual) / misfit - prior @ terms)
        terms = terms.clip([-5, -0.1], [5, 0.1])
    test_points = np.array([[1, REPORTED_CHANNEL / 4], [1, REPORTED_CHANNEL]])
    shifts = test_points @ terms
    errors = np.sqrt(np.diag(test_points @ covariance @ test_points.T))
    if not errors[1] <= _MOST_ERROR:
        return Drift()
    is_significant = np.any(np.abs(shifts) > np.maximum(_SIGNIFICANCE * errors, _LEAST_SHIFT))
    return Drift(float(terms[0]), float(terms[1]), float(errors[1]), bool(is_significant))


def correct_drift(counts: Array, drift: Drift) -> Array:
    """Rebin the counts onto the common scale, by PCHIP interpolation of their running total.

    No count is lost: what moves past an end stays in the end channel.
    """
    from scipy.interpolate import PchipInterpolator

    edges = np.append(_CHANNELS, _CHANNELS[-1] + 1) - 0.5
    sources = np.clip(edges + drift.at(edges), edges[0], edges[-1])
    sources[[0, -1]] = edges[[0, -1]]
    # A monotone curve through the running total blurs peaks less than straight lines, and is never negative.
    return np.diff(PchipInterpolator(edges, np.append(0, np.cumsum(counts)))(sources)).clip(0)


def uneven_top_channels(drifts: Sequence[Drift]) -> int:
    """Return how many channels at the top some aligned measurement does not fill evenly."""
    top_shifts = [drift.at(_CHANNELS[-1]) for drift in drifts if drift.is_significant]
    return max((int(np.ceil(max(shift, 0))) + 1 for shift in top_shifts), default=0)
