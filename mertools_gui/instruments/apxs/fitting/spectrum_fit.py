"""This module fits Gaussian lines and a smooth continuum to counts, by Poisson maximum likelihood.

A line at energy E has a variance of noise² + spread × E, a tied Kβ, and an escape peak. The fit adds
tails, the shelf, pile-up and a soft threshold.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.base.progress import checkpoint
from mertools_gui.instruments.apxs.fitting.line_model import (
    ESCAPE,
    FWHM_PER_SIGMA,
    GAIN,
    NOISE,
    NOISE_VARIANCE,
    OFFSET,
    SPREAD,
    SPREAD_KEV,
    LineSet,
    spline_basis,
)
from mertools_gui.instruments.apxs.fitting.line_shapes import (
    LineShapeTerms,
    PeakShapes,
    line_shape_terms,
    overlap_errors,
    strong_lines,
)
from mertools_gui.instruments.apxs.fitting.lines import Emitter
from mertools_gui.instruments.apxs.fitting.peaks import first_live_index
from mertools_gui.instruments.apxs.fitting.threshold import (
    THRESHOLD_LOWEST_KEV,
    THRESHOLD_WIDTHS,
    Threshold,
    find_threshold,
)
from mertools_gui.instruments.apxs.layout import FIRST_CHANNEL
from mertools_gui.model.values import Array

# How far each shape parameter may plausibly stray. They matter only where the counts say nothing.
_PRIOR_WIDTHS = np.array([np.inf, np.inf, 2 * NOISE_VARIANCE, SPREAD_KEV / 2, 1.0])
_LOWEST_KEV = 0.8
_LEAST_PASSED = 0.02
_REACH_KEV = 0.15
# What the threshold's true shape may change, as a share of the counts that are put back.
_THRESHOLD_ERROR = 0.2
# What a line may lose to the shelf and to far tails, where the continuum takes it up.
_LOST_SHARE = 0.004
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
    threshold: Threshold | None = None  # where a soft one was fitted; the areas are corrected for it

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


def fit_spectrum(
    counts: Array,
    emitters: Sequence[Emitter],
    offset: float,
    gain: float,
    free_scale: bool,
    noise: float = NOISE_VARIANCE,
) -> SpectrumFit:
    """Fit the emitters' lines and a continuum to counts that begin at `FIRST_CHANNEL`.

    Each iteration solves for the areas by reweighted least squares, then takes a Gauss-Newton step in the
    shape parameters. `offset` (keV) and `gain` (keV per channel) are fitted too if `free_scale` is set.
    `noise` is the variance to start from.
    """
    all_channels = FIRST_CHANNEL + np.arange(len(counts), dtype=float)
    prior = np.array([offset, gain, NOISE_VARIANCE, SPREAD_KEV, 1.0])
    shape = np.array([offset, gain, noise, SPREAD_KEV, 1.0])
    estimate = find_threshold(counts, all_channels, shape)
    threshold = estimate.threshold if estimate else None
    used = _channels_to_fit(counts, offset + gain * all_channels, threshold)
    channels = all_channels[used]
    observed = counts[used].astype(float)
    energies = offset + gain * channels
    emitters = [e for e in emitters if len(channels) and _is_in_reach(e, energies)]
    if not emitters or len(channels) < 3 * len(emitters) + 40 or np.ptp(energies) > 60:
        raise Refusal("on this energy scale the channels do not cover the X-ray lines")
    lines = LineSet(emitters)
    background = spline_basis(energies)
    count = len(emitters)
    free = np.array([free_scale, free_scale, True, True, True])
    expected = np.maximum(np.convolve(np.pad(observed, 1, mode="edge"), np.ones(3) / 3, "valid"), 1)

    shape_terms = LineShapeTerms.none(len(channels))
    is_strong = np.zeros(len(lines.energy), bool)
    areas = np.zeros(count)
    passed = np.ones((len(channels), 1))
    for iteration in range(_MOST_ITERATIONS):
        checkpoint()
        profile, distance, sigma = lines.profiles(channels, shape)
        escape_scale = np.where(lines.is_escape, shape[ESCAPE], 1)
        if iteration:
            peaks = profile * (escape_scale * (lines.ownership @ areas.clip(0)))
            # The set is fixed once the areas have settled, or a line on the limit would keep the fit moving.
            if iteration <= 2:
                is_strong = strong_lines(peaks) & ~lines.is_escape
            peak_shapes = PeakShapes(peaks, distance, sigma, lines.energy, lines.is_beta)
            shape_terms = line_shape_terms(
                peak_shapes, observed, shape[OFFSET] + shape[GAIN] * channels, is_strong
            )
        basis = np.hstack([(profile * escape_scale) @ lines.ownership, background, shape_terms.columns])
        if threshold:
            passed = threshold.passed(energies)[:, None]
            basis *= passed
        linear_widths = np.concatenate([np.full(count + background.shape[1], np.inf), shape_terms.widths])
        linear = np.linalg.solve(*_normal_equations(basis, observed, expected, 0, linear_widths))
        areas, spline_weights, term_sizes = np.split(linear, [count, count + background.shape[1]])
        model = basis @ linear
        # No line is truly negative, so the counts are never expected to be fewer than the continuum's.
        least = np.minimum((passed * background) @ spline_weights, model - basis[:, :count] @ areas)
        floor = np.maximum(least, np.maximum(observed / 20, _LEAST_EXPECTED))
        # Halfway steps keep the weights from swinging where the counts are few.
        floored = np.maximum(model, floor)
        expected = floored if iteration > 2 else (expected + floored) / 2
        line_counts = passed * profile * (lines.ownership @ areas)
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
        design = [jacobian[:, free], basis]
        prior_means = np.concatenate([(prior - shape)[free], -linear])
        widths = np.concatenate([_PRIOR_WIDTHS[free], linear_widths])
        if threshold and estimate:
            design.append(threshold.slopes(energies) * model[:, None])
            prior_means = np.append(prior_means, np.subtract(estimate.threshold, threshold))
            widths = np.append(widths, THRESHOLD_WIDTHS)
        step, covariance = _solve_least_squares(
            np.hstack(design), observed - model, expected, prior_means, widths
        )
        change = np.zeros(5)
        change[free] = step[: free.sum()]
        # A term that its prior holds in place costs no degree of freedom.
        freedom = len(observed) - len(step) + np.sum(np.diag(covariance) / widths**2)
        chi_squared = float(np.sum((observed - model) ** 2 / expected) / freedom)
        next_shape = _limited_step(shape, change, channels[np.argmax(observed)])
        errors = np.sqrt(np.diag(covariance)[: free.sum()] * max(1.0, chi_squared))
        has_converged = iteration > 2 and np.all(np.abs(next_shape - shape)[free] < 0.1 * errors)
        next_threshold = threshold and threshold.moved(step[-3:])
        if threshold and next_threshold:
            threshold_errors = np.sqrt(np.diag(covariance)[-3:] * max(1.0, chi_squared))
            has_converged &= np.all(np.abs(np.subtract(next_threshold, threshold)) < 0.3 * threshold_errors)
        if has_converged or iteration == _MOST_ITERATIONS - 1:
            break
        shape = next_shape
        threshold = next_threshold

    kept = np.concatenate([free, np.ones(count, bool)])
    full_covariance = np.zeros((5 + count, 5 + count))
    full_covariance[np.ix_(kept, kept)] = covariance[: kept.sum(), : kept.sum()] * max(1.0, chi_squared)
    systematic = [overlap_errors(basis[:, :count], areas, expected), _LOST_SHARE * areas]
    if threshold and estimate:
        lost = 1 / threshold.passed(np.array([emitter.energies[0] for emitter in emitters])).clip(0.01) - 1
        systematic.append(_THRESHOLD_ERROR * lost * areas)
        systematic.append(np.array([estimate.area_errors.get(emitter.name, 0) for emitter in emitters]))
    for area_errors in systematic:
        full_covariance[5:, 5:] += np.diag(area_errors**2)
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
        pad_to_all_channels((passed * background) @ spline_weights),
        deviance,
        chi_squared,
        shifts,
        float(term_sizes[0]) if len(term_sizes) else 0.0,
        threshold,
    )


def _channels_to_fit(counts: Array, energies: Array, threshold: Threshold | None) -> slice:
    """Return the channels above the noise and above a hard threshold, or from the foot of a soft one."""
    if threshold is None:
        return slice(max(first_live_index(counts), int(np.searchsorted(energies, _LOWEST_KEV))), len(counts))
    is_used = (energies >= THRESHOLD_LOWEST_KEV) & (threshold.passed(energies) > _LEAST_PASSED)
    return slice(int(np.argmax(is_used)), len(counts))


def _is_in_reach(emitter: Emitter, energies: Array) -> bool:
    """Return whether enough of an emitter's principal line lies within these channels to be fitted."""
    energy = emitter.energies[0]
    # The skirt of a line just beyond either end would otherwise bend the continuum, and with it other areas.
    beyond = _REACH_KEV if emitter.kind in ("elastic", "compton") else 0
    return bool(energies[0] - _REACH_KEV <= energy <= energies[-1] + beyond)


def _limited_step(shape: Array, change: Array, strongest_channel: float) -> Array:
    """Return the next shape parameters, by a step short enough for the linear approximation to hold."""
    moved = abs(change[OFFSET] + change[GAIN] * strongest_channel)
    excess = max(1.0, moved / 0.05, abs(change[GAIN]) / shape[GAIN] / 0.03)
    shape = shape + change / excess
    shape[NOISE:] = np.clip(shape[NOISE:], [1e-5, 0, 0], [0.04, 0.01, 10])
    return shape


def _normal_equations(
    design: Array, observed: Array, variance: Array, prior_means: Array | float, widths: Array
) -> tuple[Array, Array]:
    """Return the matrix and right side of weighted least squares with Gaussian priors.

    The priors have the means `prior_means` and the standard deviations `widths`.
    """
    errors = np.sqrt(variance)
    weighted = design / errors[:, None]
    normal = weighted.T @ weighted
    # The slight damping holds terms that neither the counts nor a prior fix.
    np.fill_diagonal(normal, np.maximum(normal.diagonal() + widths**-2.0, 1e-30) * (1 + 1e-10))
    return normal, (observed / errors) @ weighted + prior_means * widths**-2.0


def _solve_least_squares(
    design: Array, observed: Array, variance: Array, prior_means: Array, widths: Array
) -> tuple[Array, Array]:
    """Return the solution and covariance of weighted least squares with Gaussian priors."""
    normal, right = _normal_equations(design, observed, variance, prior_means, widths)
    scale = normal.diagonal() ** -0.5
    covariance = np.linalg.inv(normal * scale * scale[:, None]) * scale * scale[:, None]
    return covariance @ right, covariance
