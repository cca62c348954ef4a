"""This module Fourier-transforms interferograms about their centre bursts."""

from typing import NamedTuple

import numpy as np

from mertools_gui.base.parallel import map_on_cores
from mertools_gui.instruments.minites.instrument import CHANNELS, TRANSFORM_POINTS
from mertools_gui.instruments.minites.quality.spikes import has_ripple, has_spike
from mertools_gui.model.image import Image
from mertools_gui.model.values import Array

_HALF = TRANSFORM_POINTS // 2
_PATH = np.abs(np.arange(TRANSFORM_POINTS) - _HALF) / _HALF  # 0 at the centre burst, 1 at the ends
APODISATIONS = {
    "none": np.ones(TRANSFORM_POINTS),
    "triangle": 1 - _PATH,
    "hann": 0.5 + 0.5 * np.cos(np.pi * _PATH),
    "hamming": 0.54 + 0.46 * np.cos(np.pi * _PATH),
    "blackman": 0.42 + 0.5 * np.cos(np.pi * _PATH) + 0.08 * np.cos(2 * np.pi * _PATH),
}
_PHASE_POINTS = 128  # each side of the burst
_NOISY_POINTS = 20  # at the start of an uncompressed interferogram
_BURST_LAG = 3
_BURST_REACH = 40  # points from the middle of an interferogram, within which its burst lies
_SPECTRA_AT_ONCE = 256
_KEPT = np.s_[:, CHANNELS.start : CHANNELS.stop]
# The burst lies in the middle of the transform, which negates every other channel.
_ALTERNATION = np.where(np.array(CHANNELS) % 2, -1, 1).astype(np.float32)


class TransformOptions(NamedTuple):
    """`TransformOptions` says how to transform interferograms, and how to tell a spike."""

    apodisation: str
    phase: str
    spike_threshold: float  # in standard deviations of the noise
    step: float  # of the digitiser, or 0 where the values are not whole numbers


class Transformed(NamedTuple):
    """`Transformed` holds the spectra of a cube of interferograms."""

    values: Array  # (channel, line, sample): magnitudes, or corrected by Mertz's method
    spectra: Array  # (spectrum, channel): complex, with the burst as the origin
    bursts: Array  # (spectrum,): the 0-based point of each burst
    is_spiked: Array  # (line, sample)


def _centre_bursts(signals: Array) -> Array:
    """Return the index of the centre burst in each row of (spectrum, point) interferograms.

    The label's ZPD_MINMAX counts points that were trimmed, so the burst is found in the data.
    """
    size = np.abs(signals)
    size[:, : min(_NOISY_POINTS, size.shape[1] // 4)] = 0
    # A burst is several points wide and a spike only one, so a product of near points prefers the burst.
    rough: Array | int = 0
    if size.shape[1] > _BURST_LAG:
        rough = np.argmax(size[:, _BURST_LAG:] * size[:, :-_BURST_LAG], axis=1)
    near = np.clip(np.reshape(rough, (-1, 1)) + np.arange(-8, 12), 0, size.shape[1] - 1)
    near = np.broadcast_to(near, (len(size), near.shape[1]))
    return near[np.arange(len(size)), np.take_along_axis(size, near, 1).argmax(axis=1)]


def _about_bursts(signals: Array, lost: Array) -> tuple[Array, Array]:
    """Return a window about each burst, less the mean, and the index of each burst."""
    has_gaps = lost.any()
    if has_gaps:
        signals[lost] = 0
    count = signals.shape[1] - (lost.sum(axis=1, keepdims=True) if has_gaps else 0)
    padded = np.zeros((len(signals), signals.shape[1] + TRANSFORM_POINTS), np.float32)
    centred = padded[:, _HALF:-_HALF]
    np.subtract(signals, (signals.sum(axis=1, keepdims=True) / count).astype(np.float32), out=centred)
    if has_gaps:
        centred[lost] = 0
    windows = np.lib.stride_tricks.sliding_window_view(padded, TRANSFORM_POINTS, axis=1)
    bursts = _centre_bursts(centred)
    return windows[np.arange(len(signals)), bursts], bursts


def _transform(signals: Array, options: TransformOptions) -> tuple[Array, Array, Array, Array]:
    """Return interferograms' real and complex (spectrum, channel) spectra, bursts, and which are spiked.

    NaNs in `signals` are overwritten with 0.
    """
    from scipy.fft import rfft

    lost = np.isnan(signals)
    windows, bursts = _about_bursts(signals, lost)
    plain = rfft(windows)
    first = _HALF - bursts
    sound = first + _NOISY_POINTS, first + signals.shape[1] - 1
    is_spiked = has_spike(windows, plain, sound, options.step, options.spike_threshold)
    # A spike several points wide has few high frequencies, but still leaves its ripple.
    values = np.abs(plain[_KEPT])
    is_spiked |= has_ripple(values.T, options.spike_threshold)

    def apodised(weights: Array) -> Array:
        return rfft(windows * weights.astype(np.float32))[_KEPT]

    spectra = plain[_KEPT]
    if options.apodisation != "none":
        spectra = apodised(APODISATIONS[options.apodisation])
        values = np.abs(spectra)
    if options.phase == "mertz":
        coarse = apodised(np.clip(1 - _PATH * _HALF / _PHASE_POINTS, 0, None))
        values = (spectra * coarse.conj()).real / np.maximum(np.abs(coarse), np.finfo(np.float32).tiny)
    if lost.any():
        is_lost = lost.mean(axis=1) > 0.5
        values[is_lost] = spectra[is_lost] = np.nan
        is_spiked = ~is_lost & (is_spiked | _has_gap_in_middle(lost))
    return values, spectra * _ALTERNATION, bursts, is_spiked


def _has_gap_in_middle(lost: Array) -> Array:
    """Return which interferograms lack points where the burst should be. Without it, no spike would show."""
    middle = lost.shape[1] // 2
    return np.asarray(lost[:, max(middle - _BURST_REACH, 0) : middle + _BURST_REACH].any(axis=1))


def _read_interferograms(interferograms: Image, top: int, lines: int) -> Array:
    """Return `lines` lines of a cube, from the 0-based line `top`, as a float32 (spectrum, point) array."""
    values = interferograms.physical((top, 0, lines, interferograms.shape[2]))
    return np.array(values.reshape(len(values), -1).T, np.float32, order="C")


def to_spectra(interferograms: Image, options: TransformOptions) -> Transformed:
    """Transform a (point, line, sample) cube of interferograms."""
    _, lines, samples = interferograms.shape
    out = Transformed(
        np.empty((len(CHANNELS), lines, samples), np.float32),
        np.empty((lines * samples, len(CHANNELS)), np.complex64),
        np.empty(lines * samples, np.intp),
        np.empty((lines, samples), bool),
    )
    lines_at_once = max(1, _SPECTRA_AT_ONCE // samples)

    def transform_lines(top: int) -> None:
        count = min(lines_at_once, lines - top)
        with np.errstate(all="ignore"):
            values, spectra, bursts, is_spiked = _transform(
                _read_interferograms(interferograms, top, count), options
            )
        out.values[:, top : top + count] = values.T.reshape(-1, count, samples)
        out.spectra[top * samples : (top + count) * samples] = spectra
        out.bursts[top * samples : (top + count) * samples] = bursts
        out.is_spiked[top : top + count] = is_spiked.reshape(count, samples)

    map_on_cores(transform_lines, range(0, lines, lines_at_once))
    return out
