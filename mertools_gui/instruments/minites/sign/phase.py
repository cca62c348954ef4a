"""This module finds the sign that an interferogram keeps, as its phase against the calibration looks'."""

import numpy as np

from mertools_gui.instruments.minites.instrument import CHANNELS, TRANSFORM_POINTS
from mertools_gui.model.values import Array

# The largest lobe of a burst depends on the spectrum, so two bursts can be centred a few points apart.
_DELAYS = np.arange(-16, 17)
_RAMPS = np.exp(2j * np.pi * np.outer(_DELAYS, CHANNELS) / TRANSFORM_POINTS).astype(np.complex64)
_INVERSE_RAMPS = _RAMPS.conj()
_SQUARED_RAMPS = (_RAMPS**2).view(np.float32).T.copy()
# The burst lies in the middle of the transform, which negates every other channel.
_ALTERNATION = np.where(np.array(CHANNELS) % 2, -1, 1)
_SMOOTHED_CHANNELS = 9
# The share of a spectrum's power that must lie along the reference. Noise gives a half.
_LEAST_ALIGNMENT = 0.85


# A lone narrow band fits as well half a wave further on, with the other sign.
_RIVAL_POINTS = 3
_RIVAL_SHARE = 0.8


def _remove_delay(spectra: Array, reference: Array) -> tuple[Array, Array]:
    """Remove the reference's phase from each spectrum, and the delay that leaves it most nearly real.

    The spectra are (spectrum, channel), and may come out with either sign. Also return, for each, whether no
    other delay does nearly as well.
    """
    relative = spectra * reference.conj()
    scores = (relative * relative).view(np.float32) @ _SQUARED_RAMPS
    best = scores.argmax(axis=1)
    rivals = np.where(np.abs(_DELAYS - _DELAYS[best, None]) < _RIVAL_POINTS, 0, scores)
    relative *= _INVERSE_RAMPS[best]
    return relative, rivals.max(axis=1) < _RIVAL_SHARE * scores.max(axis=1)


def reference_phase(looks: Array) -> Array | None:
    """Return the instrument's phase as a unit complex number for each channel.

    `looks` are (look, channel) complex spectra. The overall sign is arbitrary. Return None if no look is
    usable.
    """
    looks = looks[np.isfinite(looks).all(axis=1) & looks.any(axis=1)]
    if not len(looks):
        return None
    strongest = np.exp(1j * np.angle(looks[np.abs(looks).sum(axis=1).argmax()])).astype(np.complex64)
    # Squares have no sign, so the target's own may differ between looks or channels.
    squared = np.sum((_remove_delay(looks, strongest)[0] * strongest).astype(complex) ** 2, axis=0)
    phase = np.unwrap(np.angle(np.convolve(squared, np.ones(_SMOOTHED_CHANNELS), "same"))) / 2
    return (np.exp(1j * phase) * _ALTERNATION).astype(np.complex64)


def signs_against(spectra: Array, reference: Array) -> Array:
    """Return ±1 for each (spectrum, channel), or NaN for a spectrum whose phase is not the reference's."""
    relative, is_delay_clear = _remove_delay(spectra, reference)
    real_power = np.einsum("sc,sc->s", relative.real, relative.real)
    imaginary_power = np.einsum("sc,sc->s", relative.imag, relative.imag)
    signs = np.copysign(np.float32(1), relative.real)
    signs[~(is_delay_clear & (real_power > _LEAST_ALIGNMENT * (real_power + imaginary_power)))] = np.nan
    return signs
