"""This module finds each scan's delay: how far the point taken for its burst lies past its true centre.

Spectra are (spectrum, channel) and complex, with the instrument's phase taken off. At the right delay, what
is left of the imaginary part is the instrument's own out-of-phase emission, here called the quadrature.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mertools_gui.instruments.minites.instrument import CHANNELS, TRANSFORM_POINTS
from mertools_gui.model.values import Array

RADIANS_PER_POINT = (2 * np.pi * np.array(CHANNELS) / TRANSFORM_POINTS).astype(np.float32)
# The largest lobe of a burst depends on the spectrum, so two bursts can be centred this many points apart.
_REACH = 16
FINE_STEPS = 4  # to a point
# A delay is a rival if its misfit is within this factor of the best one's, or this share of the power.
_RIVAL_RATIO = 2.0
_LEAST_MISFIT = 1e-4
# That share for a delay that is expected, and so needs only to be borne out.
_STEADY_MISFIT = 1e-3
# A rival is another reading if it lies this many points away, or moves the real part by this share.
_RIVAL_POINTS = 3
_RIVAL_SHARE = 0.2
# A spectrum has the instrument's phase if no more is left over than this share of its power, and this many
# times the noise's.
_MOST_MISFIT = 0.01
_MOST_NOISE = 4.0


def power(spectra: Array) -> Array:
    """Return the sum of the squared magnitudes of each spectrum."""
    parts = np.ascontiguousarray(spectra).view(np.float32)
    return np.einsum("sc,sc->s", parts, parts)


def is_small(misfit: Array, signal_power: Array, noise_power: float) -> Array:
    """Return whether each sum of squared residuals is as small as a true fit leaves."""
    return misfit <= _MOST_MISFIT * signal_power + _MOST_NOISE * noise_power


@dataclass(frozen=True, eq=False)
class DelayGrid:
    """A `DelayGrid` holds the delays to try, for spectra whose channels turn by `radians` a point."""

    steps: int  # to a point
    radians: Array

    @cached_property
    def delays(self) -> Array:
        return np.arange(-_REACH * self.steps, _REACH * self.steps + 1, dtype=np.float32) / self.steps

    @cached_property
    def _ramps(self) -> Array:
        return np.exp(1j * np.outer(self.delays, self.radians)).astype(np.complex64)

    def sums(self, spectra: Array, turns: int = 1) -> Array:
        """Return the (spectrum, delay) sums of the real parts, with each delay taken off `turns` times."""
        ramps = self._ramps if turns == 1 else self._ramps**turns
        return np.ascontiguousarray(spectra).view(np.float32) @ ramps.view(np.float32).T

    def misfits(self, spectra: Array, quadrature: Array) -> Array:
        """Return the (spectrum, delay) sums of squares of the imaginary part less the quadrature."""
        misfits = self.sums(spectra * spectra, 2)
        misfits *= -0.5
        misfits += self.sums(spectra * (2j * quadrature))
        misfits += (power(spectra) / 2 + np.einsum("...c,...c->...", quadrature, quadrature))[:, None]
        return np.maximum(misfits, 0, out=misfits)

    def best(self, misfits: Array) -> tuple[Array, Array, Array]:
        """Return each spectrum's best delay, that delay's column, and the misfits.

        A fine grid stands for all delays, so each of its minima is refined by a parabola.
        """
        if self.steps == 1:
            column = misfits.argmin(axis=1)
            return self.delays[column], column, misfits
        inner = misfits[:, 1:-1]
        rows, columns = np.nonzero((inner < misfits[:, :-2]) & (inner <= misfits[:, 2:]))
        before, middle, after = (misfits[rows, columns + shift] for shift in range(3))
        shift = (before - after) / (2 * ((before - middle) + (after - middle)))
        shifts = np.zeros_like(misfits)
        shifts[rows, columns + 1] = shift
        refined = misfits.copy()
        refined[rows, columns + 1] = np.maximum(middle - (before - after) * shift / 4, 0)
        column = refined.argmin(axis=1)
        return self.delays[column] + shifts[np.arange(len(column)), column] / self.steps, column, refined

    def columns(self, delays: Array) -> Array:
        """Return the column of the grid that is nearest to each delay."""
        return np.rint((delays.clip(-_REACH, _REACH) + _REACH) * self.steps).astype(np.intp)

    def remove(self, spectra: Array, delays: Array) -> Array:
        """Return the spectra with a delay taken off each."""
        if self.steps == 1:
            return spectra * self._ramps.conj()[self.columns(delays)]
        angles = np.outer(delays, self.radians).astype(np.float32)
        return spectra * (np.cos(angles) - 1j * np.sin(angles))


class Alignment(NamedTuple):
    """An `Alignment` holds spectra with their delays taken off, and how far each can be trusted."""

    spectra: Array
    fits: Array  # whether it has the instrument's phase at all
    is_clear: Array  # whether it fits, and no rival delay gives another sign
    spread: Array  # how far the rivals move the size of the real part, as a share of the magnitude


def align(
    spectra: Array, quadrature: Array, grid: DelayGrid, noise: float, expected: Array | None
) -> Alignment:
    """Take off each spectrum the delay that best leaves the quadrature as its imaginary part.

    Near the instrument's temperature, a warmer scene looks much like a colder one at another delay. That
    doubt falls away for a spectrum that fits the delay that is `expected` of it.
    """
    delays, column, misfits = grid.best(grid.misfits(spectra, quadrature))
    rows = np.arange(len(spectra))
    powers = power(spectra)
    least = misfits[rows, column]
    is_rival = misfits <= (_RIVAL_RATIO * least + _LEAST_MISFIT * powers)[:, None]
    if expected is not None:
        columns = grid.columns(expected)
        is_steady = misfits[rows, columns] <= _RIVAL_RATIO * least + _STEADY_MISFIT * powers
        column = np.where(is_steady, columns, column)
        delays = np.where(is_steady, grid.delays[columns], delays)
        least = misfits[rows, column]
        is_rival[is_steady] = False
    real_shares = grid.sums(spectra * np.abs(spectra)) / powers[:, None]
    chosen = real_shares[rows, column][:, None]
    differs = np.abs(real_shares - chosen) > _RIVAL_SHARE
    differs |= np.abs(grid.delays - delays[:, None]) >= _RIVAL_POINTS
    spread = np.where(is_rival, np.abs(np.abs(real_shares) - np.abs(chosen)), 0).max(axis=1)
    fits = is_small(least, powers, spectra.shape[1] * noise**2)
    return Alignment(grid.remove(spectra, delays), fits, fits & ~(is_rival & differs).any(axis=1), spread)
