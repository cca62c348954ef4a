"""This module finds the shift between like patches of two pictures, to a fraction of a pixel."""

import numpy as np

from mertools_gui.model.values import Array

# A peak must be this high. Unrelated patches seldom reach it.
_MIN_CORRELATION = 0.3
_NEIGHBOUR_OFFSETS = [(down, across) for down in (-3, 0, 3) for across in (-3, 0, 3) if down or across]
_MAX_NEIGHBOUR_RATIO = 0.75


def correlate_patches(first: Array, second: Array) -> Array:
    """Return the (line, sample) shift from each patch of `first` to its content in `second`.

    Both are (patch, line, sample) stacks of squares. The method is normalised cross-correlation by FFT,
    after a taper and a band-pass filter. The result is (patch, 2) in pixels, and NaN where it is unsure.
    """
    from scipy import fft

    count, size, _ = first.shape
    taper = np.hanning(size + 2)[1:-1].astype(np.float32) ** 0.7
    frequency = np.hypot(fft.fftfreq(size)[:, None], fft.rfftfreq(size)).astype(np.float32)
    # Slow shading and noise both differ between frames; the detail in between does not.
    band_pass = frequency * np.exp(-((frequency / 0.25) ** 2))
    spectra = []
    powers = []
    with np.errstate(all="ignore"):
        for patches in (first, second):
            centred = np.nan_to_num(patches - patches.mean(axis=(1, 2), keepdims=True))
            spectra.append(fft.rfft2(centred * taper * taper[:, None]) * band_pass)
            powers.append(fft.irfft2(np.abs(spectra[-1]) ** 2, (size, size))[:, 0, 0])
        correlation = fft.irfft2(spectra[1] * spectra[0].conj(), (size, size))
        correlation /= np.sqrt(powers[0] * powers[1])[:, None, None]
        patch = np.arange(count)
        line, sample = np.divmod(np.nan_to_num(correlation).reshape(count, -1).argmax(axis=1), size)
        peak = correlation[patch, line, sample]
        # Along a bare edge, such as the horizon, the peak is a ridge and tells nothing.
        around = [
            correlation[patch, (line + down) % size, (sample + across) % size]
            for down, across in _NEIGHBOUR_OFFSETS
        ]
        peak = np.where(np.max(around, axis=0) < _MAX_NEIGHBOUR_RATIO * peak, peak, np.nan)
        down = parabola_vertex(
            correlation[patch, line - 1, sample], peak, correlation[patch, (line + 1) % size, sample]
        )
        across = parabola_vertex(
            correlation[patch, line, sample - 1], peak, correlation[patch, line, (sample + 1) % size]
        )
    shifts = (np.stack([line + down, sample + across], axis=1) + size / 2) % size - size / 2
    return np.where((peak > _MIN_CORRELATION)[:, None], shifts, np.nan)


def shifts_on_grid(first: Array, second: Array, tops: Array, lefts: Array, size: int) -> Array:
    """Correlate two pictures' square patches at these corners, and return the shifts in reading order."""
    windows = (np.lib.stride_tricks.sliding_window_view(picture, (size, size)) for picture in (first, second))
    return correlate_patches(*(picture[np.ix_(tops, lefts)].reshape(-1, size, size) for picture in windows))


def parabola_vertex(before: Array, peak: Array, after: Array) -> Array:
    """Return the offset of the vertex of the parabola through three neighbouring values."""
    return 0.5 * (before - after) / (before - 2 * peak + after)
