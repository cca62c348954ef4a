"""This module finds spikes: in an interferogram itself, or by the ripple that one leaves in a spectrum.

A spike has the same strength at every frequency. A `threshold` is in standard deviations of the noise.
"""

from functools import cache

import numpy as np

from mertools_gui.instruments.minites.instrument import TRANSFORM_POINTS
from mertools_gui.model.values import Array

# The upper half of the transform, from 2,550 cm⁻¹, holds next to no thermal signal.
_HIGH = np.s_[TRANSFORM_POINTS // 4 : TRANSFORM_POINTS // 2]
_HIGH_TAPER = np.hanning(TRANSFORM_POINTS // 4).astype(np.float32)
_HIGH_TAPER /= _HIGH_TAPER.mean()
_POSITIONS = np.arange(0, TRANSFORM_POINTS, 4)  # in the window, of the points of that half's envelope
_EDGE_POINTS = 8  # over which the envelope spreads an edge
_MEAN_PER_SIGMA = np.sqrt(np.pi / 2)  # for the envelope of noise
# The least spike, as a share of the burst. A slightly non-linear detector gives the burst itself overtones.
_LEAST_SHARE = np.where(np.abs(_POSITIONS - TRANSFORM_POINTS // 2) <= 24, 0.03, 0.001).astype(np.float32)
_LEAST_STEPS = 3  # of the digitiser, whose rounding is no spike

# A spike nearer the burst than this many points gives a ripple as broad as a mineral's bands.
NEAREST_RIPPLE_POINTS = 64
_FEWEST_CHANNELS = 64
_LEAST_RIPPLE = 0.002  # of the spectrum's peak
_FLANK = range(3, 8)  # how many cycles from a ripple's own its surroundings lie
_SPECTRA_AT_ONCE = 1024


def has_spike(
    windows: Array, transforms: Array, sound: tuple[Array, Array], step: float, threshold: float
) -> Array:
    """Return which (spectrum, point) windows about the burst hold a spike, given their real transforms.

    `sound` is the first and last point of each window that can be judged, and `step` is the digitiser's.
    """
    from scipy.fft import ifft, rfft

    # A sloping baseline jumps where the window's ends meet.
    ramp = rfft(np.linspace(0, 1, TRANSFORM_POINTS, dtype=np.float32))[_HIGH]
    high = transforms[:, _HIGH] - (windows[:, -1:] - windows[:, :1]) * ramp
    high *= _HIGH_TAPER
    envelope = np.abs(ifft(high, overwrite_x=True))
    first, last = sound
    is_cut = (first > 0) | (last < TRANSFORM_POINTS - 1)
    count = np.full(len(windows), len(_POSITIONS))
    if is_cut.any():
        is_judged = (np.maximum(first[is_cut, None], 0) + _EDGE_POINTS <= _POSITIONS) & (
            np.minimum(last[is_cut, None], TRANSFORM_POINTS) - _EDGE_POINTS >= _POSITIONS
        )
        envelope[is_cut] *= is_judged
        count[is_cut] = is_judged.sum(axis=1)
    noise = envelope.sum(axis=1) / count / _MEAN_PER_SIGMA
    least = np.maximum(threshold * noise, _LEAST_STEPS * step).astype(np.float32)
    found = envelope.max(axis=1) > least
    burst = np.abs(windows[found, TRANSFORM_POINTS // 2, None])
    found[found] = (envelope[found] > np.maximum(least[found, None], burst * _LEAST_SHARE)).any(axis=1)
    return found


def can_show_ripple(channels: int) -> bool:
    """Return whether spectra of this many channels are long enough to tell a ripple from their bands."""
    return channels >= _FEWEST_CHANNELS


def has_ripple(spectra: Array, threshold: float) -> Array:
    """Return which (channel, spectrum) raw spectra have a ripple of one period throughout.

    That is the mark of a spike away from the burst. Bands and kinks spread over many periods.
    """
    channels, count = spectra.shape
    found = np.zeros(count, bool)
    if not can_show_ripple(channels):
        return found
    waves, judged, slower, elsewhere = _ripple_filters(channels)
    for first in range(0, count, _SPECTRA_AT_ONCE):
        part = spectra[:, first : first + _SPECTRA_AT_ONCE].astype(np.float32, copy=False)
        if np.isnan(part).any():
            part = _filled(part)
        cosines, sines = np.split(np.square(waves @ part), 2)
        sizes = np.sqrt(cosines + sines)
        noise = np.maximum(slower @ sizes, elsewhere @ sizes) / np.float32(_MEAN_PER_SIGMA)
        least = np.maximum(threshold * noise, _LEAST_RIPPLE * np.abs(part).max(axis=0))
        found[first : first + _SPECTRA_AT_ONCE] = (sizes[judged] > least).any(axis=0)
    return found


@cache
def _ripple_filters(channels: int) -> tuple[Array, Array, Array, Array]:
    """Return the cosines and sines of each count of cycles, and the counts that are judged.

    Also return two (judged, count) weights: for the mean of slightly slower ripples, and of the fast ones.
    """
    cycles = np.arange(channels // 2 + 1)
    judged = cycles[cycles >= NEAREST_RIPPLE_POINTS * channels / TRANSFORM_POINTS]
    # The fastest ripples are those of a sloping baseline, which jumps where the interferogram's ends meet.
    judged = judged[: -_FLANK.start]
    taper = np.hanning(channels) * 4 / channels  # so that a ripple comes out as its amplitude
    waves = taper * np.exp(2j * np.pi * np.outer(cycles, np.arange(channels)) / channels)
    waves = np.vstack([waves.real, waves.imag]).astype(np.float32)
    slower = np.isin(judged[:, None] - cycles, _FLANK).astype(np.float32) / len(_FLANK)
    far = (np.abs(judged[:, None] - cycles) >= _FLANK.start) & (cycles >= judged[len(judged) // 3])
    elsewhere = (far / far.sum(axis=1, keepdims=True)).astype(np.float32)
    return waves, judged, slower, elsewhere


def _filled(spectra: Array) -> Array:
    """Return the spectra with their missing channels interpolated. Dropouts stay as they are."""
    spectra = spectra.copy()
    lost = np.isnan(spectra)
    channels = np.arange(len(spectra))
    for column in np.flatnonzero(lost.any(axis=0) & ~lost.all(axis=0)):
        known = ~lost[:, column]
        spectra[:, column] = np.interp(channels, channels[known], spectra[known, column])
    return spectra
