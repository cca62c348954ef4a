"""This module models a soft electronic threshold, which passes only some of the lightest elements' counts.

The share that passes is the logistic function of u + bend × u³, where u is the distance from the threshold
in units of its width. The bend spans a logistic edge, a normal one and nearly a ramp.
"""

from typing import NamedTuple

import numpy as np

from mertools_gui.instruments.apxs.fitting.line_model import GAIN, OFFSET, LineSet
from mertools_gui.instruments.apxs.fitting.lines import element
from mertools_gui.model.values import Array

THRESHOLD_LOWEST_KEV = (
    0.55  # below this, electronic noise and the lines of oxygen and carbon are not modelled
)
# How far the place (keV), the logarithm of the width and the bend may stray from their first estimates.
THRESHOLD_WIDTHS = np.array([0.2, 1.0, 0.03])
_USUAL_BEND = 0.015
_TRIED_WIDTHS_KEV = (0.008, 0.016, 0.028, 0.042, 0.06, 0.085, 0.115, 0.15)
_TRIED_STEP_KEV = 0.02
# The search is coarse and its model rough, so a misfit counts for this much less than a χ² would.
_TEMPERING = 3.0
_MODEL_ERROR = 0.05
_HIGHEST_KEV = 1.7
_LIGHT_ELEMENTS = ("Na", "Mg", "Al", "Si", "P")
_HARD_COUNTS = 12


class Threshold(NamedTuple):
    """A `Threshold` is the edge below which the electronics count nothing."""

    energy: float  # keV, where half of the counts pass
    log_width: float  # of keV
    bend: float = _USUAL_BEND

    def passed(self, energies: Array) -> Array:
        """Return the share of the counts at each energy, in keV, that are recorded."""
        return _edge(self._distance(energies), self.bend)

    def slopes(self, energies: Array) -> Array:
        """Return the (energy, parameter) derivatives of the logarithm of `passed`."""
        distance = self._distance(energies)
        steepness = 1 + 3 * self.bend * distance**2
        columns = [-steepness / np.exp(self.log_width), -steepness * distance, distance**3]
        return np.column_stack(columns) * (1 - self.passed(energies))[:, None]

    def moved(self, change: Array) -> "Threshold":
        """Return the threshold after a step in its parameters, shortened to where they act linearly."""
        excess = max(1.0, abs(change[0]) / max(np.exp(self.log_width), 0.015), abs(change[1]) / 0.4)
        lowest = [0.3, np.log(0.004), 0]
        highest = [_HIGHEST_KEV, np.log(0.2), 0.2]
        return Threshold(*map(float, np.clip(np.add(self, change / excess), lowest, highest)))

    def _distance(self, energies: Array) -> Array:
        return (energies - self.energy) / np.exp(self.log_width)


class ThresholdEstimate(NamedTuple):
    """A `ThresholdEstimate` is the likeliest threshold, and how far others that fit would change each area.

    A high threshold over a strong line can look just like a low one over a weak line, which the covariance
    of a fit to either cannot show.
    """

    threshold: Threshold
    area_errors: dict[str, float]  # by element, in counts


def find_threshold(counts: Array, channels: Array, shape: Array) -> ThresholdEstimate | None:
    """Return a first estimate of a soft threshold, or None if it is hard or lies well below sodium.

    `shape` holds the energy scale and the lines' widths.
    """
    energies = shape[OFFSET] + shape[GAIN] * channels
    if not _is_soft(counts, energies):
        return None
    near = (energies >= THRESHOLD_LOWEST_KEV) & (energies < 2.15)
    observed = counts[near]
    lines = LineSet([element(symbol) for symbol in _LIGHT_ELEMENTS])
    profiles = lines.profiles(channels[near], shape)[0] @ lines.ownership
    basis = np.column_stack([profiles, np.ones(len(observed))])
    first = np.clip(energies[np.argmax(counts > 0)] - 0.05, THRESHOLD_LOWEST_KEV, _HIGHEST_KEV - 0.1)
    grid = np.meshgrid(np.arange(first, _HIGHEST_KEV, _TRIED_STEP_KEV), np.log(_TRIED_WIDTHS_KEV))
    places, log_widths = np.reshape(grid, (2, -1))
    passed = _edge((energies[near] - places[:, None]) / np.exp(log_widths)[:, None], _USUAL_BEND)
    # The very foot of the edge shows only its shape, so it is known no better than the counts just above it.
    level = np.maximum(observed, np.append(observed[2:], [0, 0]) / 2)
    errors = np.sqrt(observed + 1 + (_MODEL_ERROR * level) ** 2)
    designs = (passed / errors)[:, :, None] * basis
    transposed = designs.transpose(0, 2, 1)
    normal = transposed @ designs + 1e-13 * np.eye(basis.shape[1])
    right = transposed @ (observed / errors)[:, None]
    # Lines that come out negative are left out, and the rest solved for again.
    is_kept = np.linalg.solve(normal, right) > 0
    normal = np.where(is_kept & is_kept.transpose(0, 2, 1), normal, np.eye(basis.shape[1]))
    sizes = np.linalg.solve(normal, right * is_kept).clip(0)
    misfits = (((designs @ sizes)[:, :, 0] - observed / errors) ** 2).sum(axis=1)
    best = int(np.argmin(misfits))
    weights = np.exp((misfits[best] - misfits) / (2 * _TEMPERING * max(1.0, misfits[best] / len(observed))))
    spread = np.sqrt(np.average((sizes - sizes[best])[:, :, 0] ** 2, axis=0, weights=weights))
    threshold = Threshold(float(places[best]), float(log_widths[best]))
    return ThresholdEstimate(threshold, dict(zip(_LIGHT_ELEMENTS, spread.tolist(), strict=False)))


def _edge(distance: Array, bend: float) -> Array:
    return (1 + np.tanh(distance * (1 + bend * distance**2) / 2)) / 2


def _is_soft(counts: Array, energies: Array) -> bool:
    """Return whether the counts rise gradually, and are still rising where the fit of sodium begins."""
    below = counts[(energies >= THRESHOLD_LOWEST_KEV) & (energies < 0.7)]
    above = counts[(energies >= 0.75) & (energies < 0.9)]
    if not len(above) or not counts[energies < _HIGHEST_KEV].any():
        return False
    if len(below) and below.all() and below.mean() > 0.9 * above.mean():
        return False
    first = int(np.argmax(counts > 0))
    is_hard = counts[first] >= _HARD_COUNTS and counts[first] > 0.7 * counts[first : first + 3].max()
    return not is_hard
