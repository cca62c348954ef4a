"""This module judges a proposed scale by how well real elements could give the whole spectrum on it.

The fit here is rough and quick, and serves only to compare rivals. No area may be negative, and each Kβ
and escape peak is tied to its parent, so a wrong scale cannot hide behind made-up lines.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from mertools_gui.base.progress import checkpoint
from mertools_gui.instruments.apxs.fitting.line_model import NOISE_VARIANCE, SPREAD_KEV, LineSet, spline_basis
from mertools_gui.instruments.apxs.fitting.lines import (
    ELEMENTS,
    STRONGEST_SCATTER,
    Emitter,
    element,
    heavy_element,
    scatter,
)
from mertools_gui.instruments.apxs.fitting.peaks import continuum, find_peaks
from mertools_gui.instruments.apxs.fitting.proposals import RARE_ELEMENTS
from mertools_gui.instruments.apxs.layout import FIRST_CHANNEL
from mertools_gui.model.values import Array

_MOST_ITERATIONS = 8
_MOST_PIVOTS = 40
_MODEL_ERROR = 0.04  # the share of a channel's counts that so rough a model may miss
_TAIL_CHANNELS = (2.5, 5.0, 10.0)
_SPLINES = 6
_LEAST_SEEN = 0.01  # the share of a line that must lie within the channels
_HOPELESS = 2.0  # times the best cost
_LEAST_RIVALS = 4
_OUTLIER_SIGMAS = 3.0
_STRAY_SIGMAS = 6.0
# Costs, in χ²: of each line that is called on, of a rare element that is more than a trace, and of a solid
# with neither silicon nor iron.
_LINE_COST = 2.0
_RARE_COST = 10.0
_DUSTLESS_COST = 14.0
_HEAVY_COST = 16.0  # a rare element, with three shells
# The source's lines come together, so its lesser ones cannot show where Lα is all but absent.
_ORPHAN_COST = 40.0
_ORPHAN_SIGMAS = 5.0
_ORPHAN_RATIO = 4.0
_TRACE_SHARE = 0.02
# A rival must be worse by this χ², or where the best fits poorly by more, up to this share of its cost.
_RIVAL_COST = 20.0
_MOST_MARGIN = 0.12
_RARE_MARGINS = (0.0, 0.2, 3.0)  # times the cost, for no more rare elements than the rival, one, or several


@dataclass(frozen=True)
class Reading:
    """A `Reading` is one way to name a spectrum's peaks: a scale in keV, and what it makes of the target."""

    offset: float
    gain: float
    noise: float  # the variance of a line at no energy, in keV²
    areas: dict[str, float]  # by element, for those that are there
    misfit: float  # χ² for each channel
    cost: float  # χ², and the costs of the lines that it calls on
    stray_channels: tuple[float, ...]  # of tall peaks that it leaves unexplained
    heavy: str = ""  # the element whose L lines it may call on

    @property
    def leader(self) -> str:
        """Return the element with the strongest line."""
        return max(self.areas, key=self.areas.__getitem__, default="")

    @property
    def scale(self) -> tuple[float, float]:
        """Return the offset in keV and the gain in keV per channel."""
        return self.offset, self.gain

    def outdoes(self, rival: "Reading") -> bool:
        """Return whether this fits so much better than a rival that the rival can be dropped.

        Naming every line as the next element's fits nearly as well as the truth, but calls on scandium and
        cobalt. So a reading with more rare elements than its rival has to be far better.
        """
        rarer = min(max(_count_rarities(self.areas) - _count_rarities(rival.areas), 0), 2)
        for_misfit = min(_RIVAL_COST * self.misfit**2, _MOST_MARGIN * self.cost)
        margin = max(_RIVAL_COST, for_misfit) + _RARE_MARGINS[rarer] * self.cost
        return rival.cost > self.cost + margin

    def names_alike(self, other: "Reading") -> bool:
        """Return whether two readings have one leading element, and nearly one gain."""
        return self.leader == other.leader and abs(self.gain / other.gain - 1) < 0.02

    def energy_at(self, channels: Array) -> Array:
        """Return the energies of these channels, in keV."""
        return self.offset + self.gain * channels


@cache
def _all_lines(heavy: str) -> tuple[tuple[Emitter, ...], LineSet]:
    emitters = (*map(element, ELEMENTS), *scatter(), *(heavy_element(heavy) if heavy else ()))
    return emitters, LineSet(emitters)


class Reader:
    """A `Reader` fits rival scales to the same channels of one spectrum, so that their costs compare."""

    def __init__(self, counts: Array, start: int) -> None:
        self._observed = counts[start:].astype(float)
        self._channels = FIRST_CHANNEL + np.arange(start, len(counts), dtype=float)
        steps = self._channels - self._channels[0]
        smooth = np.convolve(np.pad(self._observed, 1, mode="edge"), np.ones(3) / 3, "valid")
        self._variance = np.maximum(smooth, 1) + (_MODEL_ERROR * smooth) ** 2
        shelf = np.cumsum(self._observed[::-1])[::-1]
        peaks = (smooth - continuum(smooth)).clip(0)
        # Each tail starts from nothing, so that it cannot copy the peak itself.
        kernels = (steps[:80] * np.exp(-steps[:80] / length) for length in _TAIL_CHANNELS)
        tails = [np.convolve(peaks[::-1], kernel)[: len(peaks)][::-1] for kernel in kernels]
        self._background = np.column_stack(
            [
                spline_basis(steps, np.ptp(steps) / _SPLINES),
                np.exp(-steps / 4),
                np.exp(-steps / 40),
                shelf,
                *tails,
            ]
        )
        self._pile_up = np.convolve(self._observed, self._observed)

    def read_all(self, scales: Sequence[tuple[float, float]]) -> list[Reading]:
        """Return the reading nearest to each proposed (offset, gain), the best first.

        The less promising proposals are passed over once one reading stands far above all the others.
        """
        readings: list[Reading] = []
        for offset, gain in scales:
            readings.append(self._read(offset, gain, readings[0] if readings else None))
            readings.sort(key=lambda reading: reading.cost)
            best = readings[0]
            rivals = [other for other in readings if not other.names_alike(best)]
            if len(rivals) >= _LEAST_RIVALS and rivals[0].cost > _HOPELESS * best.cost:
                break
        return readings

    def read_with(self, heavy: str, scale: tuple[float, float], best: Reading) -> Reading:
        """Return the reading nearest to a scale, with a heavy element's lines besides the usual ones."""
        return self._read(*scale, best, heavy)

    def _read(self, offset: float, gain: float, best: Reading | None, heavy: str = "") -> Reading:
        """Refine a scale and the lines' width by Gauss-Newton steps, while it may catch up with `best`."""
        emitters, lines = _all_lines(heavy)
        count = len(emitters)
        noise = best.noise * (gain / best.gain) ** 2 if best else NOISE_VARIANCE
        shape = np.array([offset, gain, noise, SPREAD_KEV, 1.0])
        observed = self._observed
        variance = self._variance
        sizes = np.ones(count + self._background.shape[1] + 1)
        for iteration in range(_MOST_ITERATIONS):
            checkpoint()
            profile, distance, sigma = lines.profiles(self._channels, shape, np.float32)
            columns = profile @ lines.ownership.astype(np.float32)
            # The mere skirt of a line beyond either end could stand in for anything.
            columns[:, columns.sum(axis=0) < _LEAST_SEEN] = 0
            design = np.column_stack([columns, self._background, self._paired(shape)])
            normal, right = _normal_equations(design, observed, variance)
            sizes = _solve_non_negative(normal, right, sizes > 0)
            model = design @ sizes
            residual = observed - model
            level = np.maximum((model + observed) / 2, 0.5)
            variance = level + (_MODEL_ERROR * level) ** 2
            line_areas = lines.ownership @ sizes[:count]
            moment = profile * distance
            slope = -(moment @ (line_areas / sigma).astype(np.float32))
            widening = (moment * distance - profile) @ (line_areas / (2 * sigma**2)).astype(np.float32)
            jacobian = np.column_stack([slope, slope * self._channels, widening, design[:, sizes > 0]])
            step = _solve(*_normal_equations(jacobian, residual, variance))
            misfit = _robust_chi_squared(residual, variance)
            hoped_for = _robust_chi_squared(residual - jacobian @ step, variance)
            is_hopeless = best is not None and hoped_for > _HOPELESS * best.cost and misfit < 1.5 * hoped_for
            if is_hopeless or misfit - hoped_for < 0.005 * misfit or iteration == _MOST_ITERATIONS - 1:
                break
            moved = np.abs(step[0] + step[1] * self._channels[[0, len(observed) // 2]]).max() / shape[1]
            shape[:2] += step[:2] / max(1.0, moved / 3)
            shape[2] = np.clip(shape[2] + step[2], max(shape[2] / 3, 2e-4), min(shape[2] * 3, 0.03))
        significance = sizes * np.sqrt(normal.diagonal())
        areas = {
            emitter.name: float(sizes[index])
            for index, emitter in enumerate(emitters)
            if emitter.kind == "element" and significance[index] > 3
        }
        strays = tuple(
            float(self._channels[0] + peak.position)
            for peak in find_peaks(residual, _STRAY_SIGMAS, variance)
            if residual[round(peak.position)] > model[round(peak.position)]
        )
        cost = misfit + _LINE_COST * len(areas) + _oddness(areas) + _HEAVY_COST * bool(heavy)
        cost += _ORPHAN_COST * _has_orphan_scatter(emitters, sizes, significance)
        offset, gain, noise = map(float, shape[:3])
        return Reading(offset, gain, noise, areas, misfit / len(observed), cost, strays, heavy)

    def _paired(self, shape: Array) -> Array:
        """Return the shape of pile-up on this scale."""
        channels = 2 * self._channels[0] + shape[0] / shape[1] + np.arange(len(self._pile_up))
        return np.interp(self._channels, channels, self._pile_up, left=0, right=0)


def _has_orphan_scatter(emitters: Sequence[Emitter], sizes: Array, significance: Array) -> bool:
    """Return whether a lesser line of the source is called on without Lα."""
    scattered = [index for index, emitter in enumerate(emitters) if emitter.kind in ("elastic", "compton")]
    alpha = sum(sizes[index] for index in scattered if emitters[index].source_line == STRONGEST_SCATTER)
    return any(significance[i] > _ORPHAN_SIGMAS and sizes[i] > _ORPHAN_RATIO * alpha for i in scattered)


def _count_rarities(areas: dict[str, float]) -> int:
    """Return how many rare elements are more than traces, or outshine iron."""
    least = min(_TRACE_SHARE * max(areas.values(), default=0), areas.get("Fe", 0))
    return sum(areas.get(symbol, 0) > least for symbol in RARE_ELEMENTS)


def _oddness(areas: dict[str, float]) -> float:
    """Return the cost of a target that Mars and the rover are unlikely to offer."""
    is_air = max(areas, key=areas.__getitem__, default="") == "Ar"
    has_dust = "Si" in areas or "Fe" in areas
    return _RARE_COST * _count_rarities(areas) + _DUSTLESS_COST * (not is_air and not has_dust)


def _robust_chi_squared(residual: Array, variance: Array) -> float:
    """Return χ² by the pseudo-Huber loss, so that a few ill-fitted channels do not outweigh the rest."""
    return float(
        2 * _OUTLIER_SIGMAS**2 * np.sum(np.sqrt(1 + residual**2 / variance / _OUTLIER_SIGMAS**2) - 1)
    )


def _normal_equations(design: Array, observed: Array, variance: Array) -> tuple[Array, Array]:
    weighted = design / variance[:, None]
    return design.T @ weighted, observed @ weighted


def _solve(normal: Array, right: Array) -> Array:
    """Solve normal equations, with a slight damping for terms that the counts do not fix."""
    return np.linalg.solve(normal + np.diag(1e-9 * normal.diagonal() + 1e-30), right)


def _solve_non_negative(normal: Array, right: Array, is_used: Array) -> Array:
    """Return the least-squares sizes of which none is negative, by block principal pivoting.

    `is_used` guesses which are above zero. scipy's `nnls` takes longer to import than a whole fit to run.
    """
    is_used = is_used & (normal.diagonal() > 0)
    fewest_faults = len(right) + 1
    chances = 0
    for _ in range(_MOST_PIVOTS):
        sizes = np.zeros(len(right))
        sizes[is_used] = _solve(normal[is_used][:, is_used], right[is_used])
        would_help = right - normal @ sizes > 0.1 * np.sqrt(normal.diagonal())
        faults = np.flatnonzero(np.where(is_used, sizes < 0, would_help))
        if not len(faults):
            break
        chances = 2 if len(faults) < fewest_faults else chances - 1
        fewest_faults = min(fewest_faults, len(faults))
        # Swapping all at once is quick but can go round in circles, which swapping one cannot.
        is_used[faults if chances >= 0 else faults[-1]] ^= True
    return sizes.clip(0)
