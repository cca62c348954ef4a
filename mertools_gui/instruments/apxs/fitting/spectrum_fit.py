"""This module fits Gaussian lines and a smooth continuum to counts, by Poisson maximum likelihood.

A line at energy E has a variance of noise² + spread × E, a tied Kβ, and an escape peak. The fit adds
tails, the shelf, pile-up and a soft threshold.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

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
    own_departures,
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
    reduced_chi_squared: float
    shifts: Array  # for each emitter: how far in keV its peak lies from its energy, and the error of that
    # By a line's energy: how far in keV the model moved it, and what share it added to its area.
    departures: dict[float, tuple[float, float]]
    pile_up: float = 0.0  # the share of counts that are two photons
    threshold: Threshold | None = None  # where a soft one was fitted; the areas are corrected for it
    # By element: how far the other thresholds that fit would change its area.
    threshold_errors: dict[str, float] = field(default_factory=dict)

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
    fitter = _Fitter(counts, emitters, np.array([offset, gain, noise, SPREAD_KEV, 1.0]), free_scale)
    for iteration in range(_MOST_ITERATIONS):
        checkpoint()
        fitter.solve_areas(iteration)
        shape, threshold, is_settled = fitter.next_shape()
        if (is_settled and iteration > 2) or iteration == _MOST_ITERATIONS - 1:
            break
        fitter.shape = shape
        fitter.threshold = threshold
    return fitter.result()


class _Fitter:
    """A `_Fitter` holds the state of one fit between its iterations."""

    def __init__(self, counts: Array, emitters: Sequence[Emitter], shape: Array, free_scale: bool) -> None:
        offset, gain = shape[:2]
        all_channels = FIRST_CHANNEL + np.arange(len(counts), dtype=float)
        self.shape = shape
        self.prior = np.array([offset, gain, NOISE_VARIANCE, SPREAD_KEV, 1.0])
        self.free = np.array([free_scale, free_scale, True, True, True])
        self.estimate = find_threshold(counts, all_channels, shape)
        self.threshold = self.estimate.threshold if self.estimate else None
        self.used = _channels_to_fit(counts, offset + gain * all_channels, self.threshold)
        self.channels = all_channels[self.used]
        self.observed = observed = counts[self.used].astype(float)
        self.energies = energies = offset + gain * self.channels
        self.emitters = [emitter for emitter in emitters if len(energies) and _is_in_reach(emitter, energies)]
        if not self.emitters or len(energies) < 3 * len(self.emitters) + 40 or np.ptp(energies) > 60:
            raise Refusal("on this energy scale the channels do not cover the X-ray lines")
        self.lines = LineSet(self.emitters)
        self.background = spline_basis(energies)
        self.expected = np.maximum(np.convolve(np.pad(observed, 1, mode="edge"), np.ones(3) / 3, "valid"), 1)
        self.is_strong = np.zeros(len(self.lines.energy), bool)
        self.areas = np.zeros(len(self.emitters))

    def solve_areas(self, iteration: int) -> None:
        """Solve for the areas, the continuum and the lines' faults, with the shape as it stands."""
        lines = self.lines
        count = len(self.emitters)
        self.profile, self.distance, self.sigma = lines.profiles(self.channels, self.shape)
        self.escape_scale = np.where(lines.is_escape, self.shape[ESCAPE], 1)
        terms = self._shape_terms(iteration)
        self.passed = self.threshold.passed(self.energies)[:, None] if self.threshold else np.ones((1, 1))
        columns = [(self.profile * self.escape_scale) @ lines.ownership, self.background, terms.columns]
        self.basis = self.passed * np.hstack(columns)
        splines_end = count + self.background.shape[1]
        self.widths = np.concatenate([np.full(splines_end, np.inf), terms.widths])
        self.sizes = np.linalg.solve(
            *_normal_equations(self.basis, self.observed, self.expected, 0, self.widths)
        )
        self.areas, spline_weights, self.term_sizes = np.split(self.sizes, [count, splines_end])
        self.model = self.basis @ self.sizes
        self.continuum = self.basis[:, count:splines_end] @ spline_weights
        # No line is truly negative, so the counts are never expected to be fewer than the continuum's.
        least = np.minimum(self.continuum, self.model - self.basis[:, :count] @ self.areas)
        floored = np.maximum(self.model, np.maximum(least, np.maximum(self.observed / 20, _LEAST_EXPECTED)))
        # Halfway steps keep the weights from swinging where the counts are few.
        self.expected = floored if iteration > 2 else (self.expected + floored) / 2

    def _shape_terms(self, iteration: int) -> LineShapeTerms:
        if not iteration:
            return LineShapeTerms.none(len(self.channels))
        lines = self.lines
        peaks = self.profile * (self.escape_scale * (lines.ownership @ self.areas.clip(0)))
        # The set is fixed once the areas have settled, or a line on the limit would keep the fit moving.
        if iteration <= 2:
            self.is_strong = strong_lines(peaks) & ~lines.is_escape
        shapes = PeakShapes(peaks, self.distance, self.sigma, lines.energy, lines.is_beta)
        energies = self.shape[OFFSET] + self.shape[GAIN] * self.channels
        return line_shape_terms(shapes, self.observed, energies, self.is_strong)

    def _shape_slopes(self) -> Array:
        """Return the model's (channel, parameter) derivatives by the five parameters of the shape."""
        lines = self.lines
        line_counts = self.passed * self.profile * (lines.ownership @ self.areas)
        self.line_slopes = -line_counts * self.escape_scale * self.distance / self.sigma
        widening = line_counts * self.escape_scale * (self.distance**2 - 1) / (2 * self.sigma**2)
        slope = self.line_slopes.sum(axis=1)
        by_gain = slope * self.channels + line_counts @ self.escape_scale / self.shape[GAIN]
        return np.column_stack(
            [slope, by_gain, widening.sum(axis=1), widening @ lines.energy, line_counts @ lines.is_escape]
        )

    def next_shape(self) -> tuple[Array, Threshold | None, bool]:
        """Return the shape and the threshold after a Gauss-Newton step, and whether they hardly move."""
        free = self.free
        residual = self.observed - self.model
        design = [self._shape_slopes()[:, free], self.basis]
        means = np.concatenate([(self.prior - self.shape)[free], -self.sizes])
        widths = np.concatenate([_PRIOR_WIDTHS[free], self.widths])
        if self.threshold and self.estimate:
            design.append(self.threshold.slopes(self.energies) * self.model[:, None])
            means = np.append(means, np.subtract(self.estimate.threshold, self.threshold))
            widths = np.append(widths, THRESHOLD_WIDTHS)
        step, covariance = _solve_least_squares(np.hstack(design), residual, self.expected, means, widths)
        # A term that its prior holds in place costs no degree of freedom.
        freedom = len(residual) - len(step) + np.sum(np.diag(covariance) / widths**2)
        self.chi_squared = float(np.sum(residual**2 / self.expected) / freedom)
        self.covariance = covariance * max(1.0, self.chi_squared)
        errors = np.sqrt(np.diag(self.covariance))
        change = np.zeros(5)
        change[free] = step[: free.sum()]
        shape = _limited_step(self.shape, change, self.channels[np.argmax(self.observed)])
        is_settled = bool(np.all(np.abs(shape - self.shape)[free] < 0.1 * errors[: free.sum()]))
        if self.threshold is None:
            return shape, None, is_settled
        threshold = self.threshold.moved(step[-3:])
        is_settled &= bool(np.all(np.abs(np.subtract(threshold, self.threshold)) < 0.3 * errors[-3:]))
        return shape, threshold, is_settled

    def _full_covariance(self) -> Array:
        """Return the covariance of the shape and the areas, with the areas' systematic errors."""
        areas = self.areas
        kept = np.concatenate([self.free, np.ones(len(areas), bool)])
        covariance = np.zeros((len(kept), len(kept)))
        covariance[np.ix_(kept, kept)] = self.covariance[: kept.sum(), : kept.sum()]
        systematic = [overlap_errors(self.basis[:, : len(areas)], areas, self.expected), _LOST_SHARE * areas]
        if self.threshold and self.estimate:
            passed = self.threshold.passed(np.array([emitter.energies[0] for emitter in self.emitters]))
            systematic.append(_THRESHOLD_ERROR * (1 / passed.clip(0.01) - 1) * areas)
            systematic.append(np.array([self.estimate.area_errors.get(e.name, 0) for e in self.emitters]))
        covariance[5:, 5:] += np.diag(np.square(systematic).sum(axis=0))
        return covariance

    def result(self) -> SpectrumFit:
        """Return the fit as it stands."""
        lines = self.lines
        moves = own_departures(self.term_sizes, self.is_strong, lines.is_beta).tolist()
        departures = dict(zip(lines.energy.tolist(), map(tuple, moves), strict=True))
        slopes = -(self.line_slopes @ lines.ownership)
        precision = np.maximum((slopes**2 / self.expected[:, None]).sum(axis=0), 1e-12)
        shifts = slopes.T @ ((self.observed - self.model) / self.expected) / precision
        shifts += [departures[emitter.energies[0]][0] for emitter in self.emitters]
        unused = np.full(self.used.start, np.nan)
        return SpectrumFit(
            tuple(self.emitters),
            self.shape,
            self.areas,
            self._full_covariance(),
            self.used,
            np.concatenate([unused, self.model]),
            np.concatenate([unused, self.continuum]),
            self.chi_squared,
            np.column_stack([shifts, precision**-0.5]),
            departures,
            float(self.term_sizes[0]),
            self.threshold,
            self.estimate.area_errors if self.estimate else {},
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
