"""This module finds peaks and the continuum in a spectrum of counts, without knowing its energies."""

from typing import NamedTuple

import numpy as np

from mertools_gui.model.values import Array

# At 25 to 40 eV a channel, the detector's peaks have a standard deviation of 1.2 to 3.5 channels.
_PEAK_SIGMA = 1.8
_CLIPPING_CHANNELS = 20
_HIGHEST_THRESHOLD = 70  # an index


class Peak(NamedTuple):
    """A `Peak` is a local maximum of the filtered spectrum."""

    position: float  # an index into the counts
    significance: float  # in standard deviations


def first_live_index(counts: Array) -> int:
    """Return the index just above the electronic threshold, below which nothing is counted."""
    live = np.flatnonzero(counts)
    return min(int(live[0]) + 1, _HIGHEST_THRESHOLD) if len(live) else 0


def find_peaks(
    counts: Array, least: float = 4.0, variance: Array | None = None, sigma: float = _PEAK_SIGMA
) -> list[Peak]:
    """Return the peaks above `least` standard deviations, the most significant first.

    They are the maxima of a matched filter (a Ricker wavelet), which is blind to a sloping continuum, refined
    by parabolic interpolation. The variance is Poisson's unless it is given. `sigma` is in channels.
    """
    reach = round(4 * sigma)
    offsets = np.arange(-reach, reach + 1) / sigma
    kernel = (1 - offsets**2) * np.exp(-(offsets**2) / 2)
    kernel -= kernel.mean()
    if variance is None:
        variance = counts + 1
    response = np.convolve(np.pad(counts, reach, mode="edge"), kernel, "valid")
    response_variance = np.convolve(np.pad(variance, reach, mode="edge"), kernel**2, "valid")
    significance = response / np.sqrt(response_variance)
    left = response[:-2]
    middle = response[1:-1]
    right = response[2:]
    maxima = np.flatnonzero((middle > left) & (middle >= right) & (significance[1:-1] > least))
    shifts = (left - right)[maxima] / (2 * (left - 2 * middle + right)[maxima])
    peaks = [
        Peak(float(index + 1 + shift), float(significance[index + 1]))
        for index, shift in zip(maxima, shifts, strict=True)
    ]
    return sorted(peaks, key=lambda peak: -peak.significance)


def find_lines(counts: Array) -> list[Peak]:
    """Return the narrow and the broad peaks that lie clear of the threshold, the most significant first."""
    start = plateau_index(counts)
    # Levelled, the threshold's edge cannot pass for a peak.
    levelled = np.concatenate([np.full(start, counts[start]), counts[start:]])
    peaks = find_peaks(levelled)
    for broad in find_peaks(levelled, sigma=2 * _PEAK_SIGMA):
        if all(abs(broad.position - peak.position) > 2 * _PEAK_SIGMA for peak in peaks):
            peaks.append(broad)
    clear = [peak for peak in peaks if start + 2 < peak.position < len(counts) - 4]
    return sorted(clear, key=lambda peak: -peak.significance)


def plateau_index(counts: Array) -> int:
    """Return the index at which the counts have risen from the threshold to the level of the continuum."""
    first = first_live_index(counts)
    level = np.percentile(counts[first : first + 120], 30)
    return first + int(np.argmax(counts[first:] >= level)) + 2


def continuum(counts: Array) -> Array:
    """Return the continuum in counts, by SNIP: peaks are clipped away with ever narrower windows."""
    start = max(first_live_index(counts) - 1, 0)
    # Clipping follows the dips of noise, so the spectrum is smoothed first.
    weights = np.hanning(9) / np.hanning(9).sum()
    level = np.log1p(np.convolve(np.pad(counts[start:].astype(float), 4, mode="edge"), weights, "valid"))
    for half_width in range(min(_CLIPPING_CHANNELS, (len(level) - 1) // 2), 0, -1):
        padded = np.pad(level, half_width, mode="edge")
        level = np.minimum(level, (padded[: -2 * half_width] + padded[2 * half_width :]) / 2)
    return np.concatenate([np.zeros(start), np.expm1(level)])
