"""This module fits Gaussian lines and a smooth continuum to counts, by Poisson maximum likelihood.

A line at energy E has a variance of noise² + spread × E, a tied Kβ, and an escape peak. A full fit adds
tails, the shelf and pile-up.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.base.progress import checkpoint
from mertools_gui.instruments.apxs.fitting.line_shapes import (
    LineShapeTerms,
    PeakShapes,
    line_shape_terms,
    overlap_errors,
    strong_lines,
)
from mertools_gui.instruments.apxs.fitting.lines import Emitter, escape_energy, escape_share
from mertools_gui.instruments.apxs.fitting.peaks import first_live_index
from mertools_gui.instruments.apxs.layout import FIRST_CHANNEL
from mertools_gui.model.values import Array

FWHM_PER_SIGMA = 2 * np.sqrt(2 * np.log(2))
OFFSET, GAIN, NOISE, SPREAD, ESCAPE = range(5)
# Starting values, which the fit moves: 155 eV at 5.9 keV, with silicon's Fano factor (0.115) and 3.63 eV a
# pair.
_SPREAD = 0.115 * 3.63e-3
_NOISE = (0.155 / FWHM_PER_SIGMA) ** 2 - _SPREAD * 5.9
# How far each shape parameter may plausibly stray. They matter only where the counts say nothing.
_PRIOR_WIDTHS = np.array([np.inf, np.inf, 2 * _NOISE, _SPREAD / 2, 1.0])
_LOWEST_KEV = 0.8
_KNOT_KEV = 2.0
_LEAST_EXPECTED = 0.05
_MOST_ITERATIONS = 16


@dataclass(frozen=True)
class SpectrumFit:
    """A `SpectrumFit` holds the energy scale, line widths, areas and model fitted to an X-ray spectrum."""

    emitters: tuple[Emitter, ...]
    shape: Array  # offset and gain in keV, noise variance, spread, and the scale of the escape peaks
    areas: Array  # counts in each emitter's principal line
    covariance: Array  # of shape, then areas; inflated where the model fits worse than counting noise
    used: slice
    model: Array  # NaN outside `used`
    continuum: Array
    deviance: float
    reduced_chi_squared: float
    shifts: Array  # for each emitter: how far in keV its peak lies from its energy, and the error of that
    pile_up: float = 0.0  # the share of counts that are two photons

    @property
    def errors(self) -> Array:
        """Return the standard deviation of each emitter's area, in counts."""
        return np.sqrt(np.diag(self.covariance)[5:])

    @property
    def scale(self) -> tuple[float, float]:
        """Return the offset in keV and the gain in keV per channel."""
        return float(self.shape[OFFSET]), float(self.shape[GAIN])

    def channel_of(self, energy: float) -> float:
        """Return the fractional channel of an energy in keV."""
        return float((energy - self.shape[OFFSET]) / self.shape[GAIN])

    def energy_error(self, energy: float) -> float:
        """Return the standard deviation of the energy scale at an energy, both in keV."""
        slope = np.array([1, self.channel_of(energy)])
        return float(np.sqrt(slope @ self.covariance[:2, :2] @ slope))

    def fwhm(self, energy: float) -> float:
        """Return the full width at half maximum of a line at an energy, both in keV."""
        return float(FWHM_PER_SIGMA * np.sqrt(self.shape[NOISE] + self.shape[SPREAD] * energy))


class _Lines:
    """`_Lines` holds all lines of all emitters, escape peaks included, as flat arrays."""

    def __init__(self, emitters: Sequence[Emitter]) -> None:
        owner = np.array([index for index, emitter in enumerate(emitters) for _ in emitter.energies])
        energy = np.concatenate([emitter.energies for emitter in emitters])
        share = np.concatenate([emitter.shares for emitter in emitters])
        escape = escape_share(energy)
        escapes = escape > 0
        self.energy = np.concatenate([energy, energy[escapes] - escape_energy()])
        self.share = np.concatenate([share, (share * escape)[escapes]])
        self.is_escape = np.arange(len(self.energy)) >= len(energy)
        self.is_beta = np.concatenate([np.diff(owner, prepend=-1) == 0, np.zeros(escapes.sum(), bool)])
        all_owners = np.concatenate([owner, owner[escapes]])
        self.ownership = (all_owners[:, None] == np.arange(len(emitters))).astype(float)  # (line, emitter)

    def profiles(self, channels: Array, shape: Array) -> tuple[Array, Array, Array]:
        """Return each line's counts for a unit area, the channels' distances from it, and its sigma.

        The first two are (channel, line), with distances in standard deviations. Sigma is in keV.
        """
        # A channel's own width adds to the variance, as integrating over it would.
        sigma = np.sqrt(shape[NOISE] + shape[SPREAD] * self.energy + shape[GAIN] ** 2 / 12)
        distance = ((shape[OFFSET] + shape[GAIN] * channels)[:, None] - self.energy) / sigma
        height = self.share * shape[GAIN] / sigma / np.sqrt(2 * np.pi)
        profile = np.exp(-0.5 * np.minimum(distance**2, 200)) * height
        return profile, distance, sigma


def _spline_basis(energies: Array) -> Array:
    """Return a (channel, spline) basis of uniform cubic B-splines over the range of energies."""
    count = max(1, round(np.ptp(energies) / _KNOT_KEV))
    position = (energies - energies[0]) / np.ptp(energies) * count
    distance = np.abs(position[:, None] - np.arange(-1, count + 2))
    return (np.clip(2 - distance, 0, None) ** 3 - 4 * np.clip(1 - distance, 0, None) ** 3) / 6


def fit_spectrum(
    counts: Array,
    emitters: Sequence[Emitter],
    offset: float,
    gain: float,
    free_scale: bool,
    is_full: bool = False,
) -> SpectrumFit:
    """Fit the emitters' lines and a continuum to counts that begin at `FIRST_CHANNEL`.

    Each iteration solves for the areas by reweighted least squares, then takes a Gauss-Newton step in the
    shape parameters. `offset` (keV) and `gain` (keV per channel) are fitted too if `free_scale` is set. Plain
    Gaussians are enough to find the energy scale. Areas need `is_full`.
    """
    all_channels = FIRST_CHANNEL + np.arange(len(counts), dtype=float)
    lowest_index = int(np.searchsorted(offset + gain * all_channels, _LOWEST_KEV))
    used = slice(max(first_live_index(counts), lowest_index), len(counts))
    channels = all_channels[used]
    observed = counts[used].astype(float)
    energies = offset + gain * channels
    emitters = [e for e in emitters if len(channels) and energies[0] - gain <= e.energies[0] <= energies[-1]]
    if not emitters or len(channels) < 3 * len(emitters) + 40 or np.ptp(energies) > 60:
        raise Refusal("on this energy scale the channels do not cover the X-ray lines")
    lines = _Lines(emitters)
    background = _spline_basis(energies)
    count = len(emitters)
    prior = np.array([offset, gain, _NOISE, _SPREAD, 1.0])
    shape = prior.copy()
    free = np.array([free_scale, free_scale, True, True, True])
    expected = np.maximum(np.convolve(np.pad(observed, 1, mode="edge"), np.ones(3) / 3, "valid"), 1)

    shape_terms = LineShapeTerms.none(len(channels))
    is_strong = np.zeros(len(lines.energy), bool)
    areas = np.zeros(count)
    for iteration in range(_MOST_ITERATIONS):
        checkpoint()
        profile, distance, sigma = lines.profiles(channels, shape)
        escape_scale = np.where(lines.is_escape, shape[ESCAPE], 1)
        if is_full and iteration:
            peaks = profile * (escape_scale * (lines.ownership @ areas.clip(0)))
            # The set is fixed once the areas have settled, or a line on the limit would keep the fit moving.
            if iteration <= 2:
                is_strong = strong_lines(peaks) & ~lines.is_escape
            peak_shapes = PeakShapes(peaks, distance, sigma, lines.energy, lines.is_beta)
            shape_terms = line_shape_terms(
                peak_shapes, observed, shape[OFFSET] + shape[GAIN] * channels, is_strong
            )
        basis = np.hstack([(profile * escape_scale) @ lines.ownership, background, shape_terms.columns])
        linear_widths = np.concatenate([np.full(count + background.shape[1], np.inf), shape_terms.widths])
        linear = _solve_least_squares(basis, observed, expected, np.zeros(len(linear_widths)), linear_widths)[
            0
        ]
        areas, spline_weights, term_sizes = np.split(linear, [count, count + background.shape[1]])
        model = basis @ linear
        # No line is truly negative, so the counts are never expected to be fewer than the continuum's.
        least = np.minimum(background @ spline_weights, model - basis[:, :count] @ areas)
        floor = np.maximum(least, np.maximum(observed / 20, _LEAST_EXPECTED))
        # Halfway steps keep the weights from swinging where the counts are few.
        floored = np.maximum(model, floor)
        expected = floored if iteration > 2 else (expected + floored) / 2
        line_counts = profile * (lines.ownership @ areas)
        energy_derivatives = -line_counts * escape_scale * distance / sigma
        widening = line_counts * escape_scale * (distance**2 - 1) / (2 * sigma**2)
        slope = energy_derivatives.sum(axis=1)
        jacobian = np.column_stack(
            [
                slope,
                slope * channels + line_counts @ escape_scale / shape[GAIN],
                widening.sum(axis=1),
                widening @ lines.energy,
                line_counts @ lines.is_escape,
            ]
        )
        prior_means = np.concatenate([(prior - shape)[free], -linear])
        widths = np.concatenate([_PRIOR_WIDTHS[free], linear_widths])
        step, covariance = _solve_least_squares(
            np.hstack([jacobian[:, free], basis]), observed - model, expected, prior_means, widths
        )
        change = np.zeros(5)
        change[free] = step[: free.sum()]
        # A term that its prior holds in place costs no degree of freedom.
        freedom = len(observed) - len(step) + np.sum(np.diag(covariance) / widths**2)
        chi_squared = float(np.sum((observed - model) ** 2 / expected) / freedom)
        next_shape = _limited_step(shape, change, channels[np.argmax(observed)])
        errors = np.sqrt(np.diag(covariance)[: free.sum()] * max(1.0, chi_squared))
        has_converged = iteration > 2 and np.all(np.abs(next_shape - shape)[free] < 0.05 * errors)
        if has_converged or iteration == _MOST_ITERATIONS - 1:
            break
        shape = next_shape

    kept = np.concatenate([free, np.ones(count, bool)])
    full_covariance = np.zeros((5 + count, 5 + count))
    full_covariance[np.ix_(kept, kept)] = covariance[: kept.sum(), : kept.sum()] * max(1.0, chi_squared)
    if is_full:
        full_covariance[5:, 5:] += np.diag(overlap_errors(basis[:, :count], areas, expected) ** 2)
    shift_derivatives = -(energy_derivatives @ lines.ownership)
    precision = np.maximum((shift_derivatives**2 / expected[:, None]).sum(axis=0), 1e-12)
    shifts = np.column_stack(
        [shift_derivatives.T @ ((observed - model) / expected) / precision, precision**-0.5]
    )
    expected = np.maximum(model, np.maximum(observed / 20, _LEAST_EXPECTED))
    deviance = 2 * float(
        np.sum(expected - observed + observed * np.log(np.maximum(observed, 1e-9) / expected))
    )

    def pad_to_all_channels(values: Array) -> Array:
        return np.concatenate([np.full(used.start, np.nan), values])

    return SpectrumFit(
        tuple(emitters),
        shape,
        areas,
        full_covariance,
        used,
        pad_to_all_channels(model),
        pad_to_all_channels(background @ spline_weights),
        deviance,
        chi_squared,
        shifts,
        float(term_sizes[0]) if len(term_sizes) else 0.0,
    )


def _limited_step(shape: Array, change: Array, strongest_channel: float) -> Array:
    """Return the next shape parameters, by a step short enough for the linear approximation to hold."""
    moved = abs(change[OFFSET] + change[GAIN] * strongest_channel)
    excess = max(1.0, moved / 0.05, abs(change[GAIN]) / shape[GAIN] / 0.03)
    shape = shape + change / excess
    shape[NOISE:] = np.clip(shape[NOISE:], [1e-5, 0, 0], [0.04, 0.01, 10])
    return shape


def _solve_least_squares(
    design: Array, observed: Array, variance: Array, prior_means: Array, widths: Array
) -> tuple[Array, Array]:
    """Return the solution and covariance of weighted least squares with Gaussian priors.

    The priors have the means `prior_means` and the standard deviations `widths`.
    """
    weighted = design / variance[:, None]
    normal = design.T @ weighted + np.diag(widths**-2.0)
    right = observed @ weighted + prior_means * widths**-2.0
    scale = 1 / np.sqrt(np.maximum(np.diag(normal), 1e-30))
    inverse = np.linalg.inv(normal * scale * scale[:, None] + 1e-10 * np.eye(len(scale)))
    covariance = inverse * scale * scale[:, None]
    return covariance @ right, covariance
