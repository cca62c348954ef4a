"""This module gives the Gaussian lines and the smooth continuum that X-ray spectra are fitted with.

A line at energy E has a variance of noise² + spread × E, a tied Kβ, and an escape peak.
"""

from collections.abc import Sequence

import numpy as np

from mertools_gui.instruments.apxs.fitting.lines import Emitter, escape_energy, escape_share
from mertools_gui.model.values import Array

FWHM_PER_SIGMA = 2 * np.sqrt(2 * np.log(2))
OFFSET, GAIN, NOISE, SPREAD, ESCAPE = range(5)
# Starting values, which a fit moves: 155 eV at 5.9 keV, with silicon's Fano factor (0.115) and 3.63 eV a
# pair.
SPREAD_KEV = 0.115 * 3.63e-3
NOISE_VARIANCE = (0.155 / FWHM_PER_SIGMA) ** 2 - SPREAD_KEV * 5.9
_KNOT_KEV = 2.0
_REACH = 9.0  # standard deviations


class LineSet:
    """A `LineSet` holds all lines of all emitters, escape peaks included, as flat arrays."""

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
        self._own_variance = np.array([emitter.width for emitter in emitters])[all_owners] ** 2
        self.ownership = (all_owners[:, None] == np.arange(len(emitters))).astype(float)  # (line, emitter)

    def profiles(self, channels: Array, shape: Array, dtype: type = np.float64) -> tuple[Array, Array, Array]:
        """Return each line's counts for a unit area, the channels' distances from it, and its sigma.

        The first two are (channel, line), with distances in standard deviations. Sigma is in keV.
        """
        # A channel's own width adds to the variance, as integrating over it would.
        sigma = np.sqrt(
            shape[NOISE] + shape[SPREAD] * self.energy + self._own_variance + shape[GAIN] ** 2 / 12
        )
        energies = shape[OFFSET] + shape[GAIN] * channels
        distance = np.subtract.outer(energies.astype(dtype), self.energy.astype(dtype))
        distance /= sigma.astype(dtype)
        height = self.share * shape[GAIN] / sigma / np.sqrt(2 * np.pi)
        profile = np.exp(-0.5 * np.minimum(distance**2, _REACH**2))
        profile *= height.astype(dtype)
        return profile, distance, sigma


def spline_basis(energies: Array, spacing: float = _KNOT_KEV) -> Array:
    """Return a (channel, spline) basis of uniform cubic B-splines over the range of energies."""
    count = max(1, round(np.ptp(energies) / spacing))
    position = (energies - energies[0]) / np.ptp(energies) * count
    distance = np.abs(position[:, None] - np.arange(-1, count + 2))
    return (np.clip(2 - distance, 0, None) ** 3 - 4 * np.clip(1 - distance, 0, None) ** 3) / 6
