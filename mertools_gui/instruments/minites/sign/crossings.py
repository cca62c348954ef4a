"""This module finds where a spectrum of magnitudes changes sign: there it falls to zero in a sharp V.

Arrays are (channel, spectrum), and sizes are in kelvin from the instrument's own temperature.
"""

from typing import NamedTuple

import numpy as np

from mertools_gui.instruments.minites.instrument import co2_channels
from mertools_gui.model.values import Array

_REACH = 3  # channels each side of a dip, over which a cubic is fitted
_CUBIC = np.vander(np.arange(-_REACH, _REACH + 1.0), 4)
_MISFIT = np.eye(2 * _REACH + 1) - _CUBIC @ np.linalg.pinv(_CUBIC)
_FLIPS = [np.where(np.arange(2 * _REACH + 1) < first, 1, -1) for first in (_REACH, _REACH + 1)]
_STEEPENING = 2.5  # how much steeper than its flanks an edge can be where it passes zero
_CLEAR_RATIO = 8.0
_NOISIEST_KELVIN = 1.0
# Emissivity moves the brightness temperature by less than this from one side of the CO₂ band to the other.
_CONTINUUM_KELVIN = 6.0


class SignPattern(NamedTuple):
    """A `SignPattern` gives each channel's sign relative to that of its spectrum's strongest channel."""

    signs: Array  # ±1, and +1 at the spectrum's strongest channel
    is_tied: Array  # whether a channel's sign surely follows from that one's


def sign_pattern(size: Array, noise: Array, wavenumbers: Array) -> SignPattern:
    """Return the relative signs that the zero crossings of each spectrum imply.

    `noise` is one standard deviation for each channel, in kelvin.
    """
    pattern = SignPattern(np.ones(size.shape, np.float32), np.ones(size.shape, bool))
    quiet = noise < _NOISIEST_KELVIN
    if len(size) <= 2 * _REACH or not quiet.any():
        return pattern
    dips = _find_dips(size, noise) & quiet[:, None]
    chosen = np.flatnonzero(dips.any(axis=0))
    if not len(chosen):
        return pattern
    size = np.nan_to_num(size[:, chosen])
    flips, doubts, on_the_edge = _classify_dips(size, noise, dips[:, chosen])
    band = co2_channels(wavenumbers)
    is_uncertain = _bridge_co2_band(size, flips, doubts, band) | on_the_edge
    anchor = np.where((quiet & ~band)[:, None], size, -1).argmax(axis=0)[None]
    flip_counts = np.cumsum(flips, axis=0, dtype=np.int16)
    doubt_counts = np.cumsum(doubts, axis=0, dtype=np.int16)
    pattern.signs[:, chosen] = 1 - 2 * ((flip_counts - np.take_along_axis(flip_counts, anchor, 0)) % 2)
    pattern.is_tied[:, chosen] = (doubt_counts == np.take_along_axis(doubt_counts, anchor, 0)) & ~is_uncertain
    return pattern


def _find_dips(size: Array, noise: Array) -> Array:
    """Return a mask of the minima that are low enough for the signal to have passed through zero there."""
    before = size[:-2]
    middle = size[1:-1]
    after = size[2:]
    channel, spectrum = np.nonzero((middle < before) & (middle <= after))
    window = _windows(size, channel + 1, spectrum)
    flank = np.abs(np.diff(window[:, _REACH - 2 : _REACH + 3], axis=1)).max(axis=1)
    step = window[:, _REACH] + np.minimum(window[:, _REACH - 1], window[:, _REACH + 1])
    is_low = (step < _STEEPENING * flank) | (step < 4 * noise[channel + 1])
    dips = np.zeros(size.shape, bool)
    dips[channel[is_low] + 1, spectrum[is_low]] = True
    return dips


def _windows(size: Array, channel: Array, spectrum: Array) -> Array:
    """Return the values around each (channel, spectrum) pair, as (pair, 2 × `_REACH` + 1)."""
    near = np.clip(channel[:, None] + np.arange(-_REACH, _REACH + 1), 0, len(size) - 1)
    return size[near, spectrum[:, None]]


def _classify_dips(size: Array, noise: Array, dips: Array) -> tuple[Array, Array, Array]:
    """Classify each dip by whether a cubic fits it better with a change of sign or without.

    Return three masks: the first channel past each likely crossing, the first channel past each dip that
    could be either, and the dips that could lie on either side of their crossing.
    """
    channel, spectrum = np.nonzero(dips)
    window = _windows(size, channel, spectrum)
    plain, early, late = (np.sum(((window * signs) @ _MISFIT) ** 2, axis=1) for signs in (1, *_FLIPS))
    crossing = np.minimum(early, late)
    first_past = channel + (late < early)

    def is_close(one: Array, other: Array) -> Array:
        return np.maximum(one, other) < _CLEAR_RATIO * (np.minimum(one, other) + noise[channel] ** 2)

    flips, doubts, on_the_edge = np.zeros((3, *size.shape), bool)
    flips[first_past, spectrum] = plain > 2 * crossing
    doubts[first_past, spectrum] = is_close(plain, crossing)
    on_the_edge[channel, spectrum] = is_close(early, late) & (crossing < _CLEAR_RATIO * plain)
    return flips, doubts, on_the_edge


def _bridge_co2_band(size: Array, flips: Array, doubts: Array, band: Array) -> Array:
    """Give the ground one sign on both sides of the CO₂ band, by changing `flips` and `doubts`.

    Returns the channels inside the band whose sign is then in doubt.
    """
    is_uncertain = np.zeros(size.shape, bool)
    inside = np.flatnonzero(band)
    if not len(inside) or inside[0] == 0 or inside[-1] == len(size) - 1:
        return is_uncertain
    zone = slice(inside[0], inside[-1] + 1)
    is_bridged = np.minimum(size[zone.start - 1], size[zone.stop]) > _CONTINUUM_KELVIN / 2
    is_odd = is_bridged & (flips[zone].sum(axis=0) % 2 == 1)
    sites = flips[zone] | doubts[zone]
    between = (np.cumsum(sites, axis=0) > 0) & (np.cumsum(sites[::-1], axis=0)[::-1] > 0)
    is_uncertain[zone] = is_odd | (between & is_bridged & doubts[zone].any(axis=0))
    flips[zone] &= ~is_odd
    doubts[zone] &= ~is_bridged
    return is_uncertain
