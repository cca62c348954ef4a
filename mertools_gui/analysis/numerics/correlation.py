"""This module finds the shift between like patches of two pictures, to a fraction of a pixel."""

import numpy as np

from mertools_gui.model.values import Array

# Of the peak's height. Unrelated patches seldom reach it.
_LEAST_LIKENESS = 0.3
_AROUND = [(down, across) for down in (-3, 0, 3) for across in (-3, 0, 3) if down or across]
_MOST_AROUND = 0.75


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
    passed = frequency * np.exp(-((frequency / 0.25) ** 2))
    spectra = []
    powers = []
    with np.errstate(all="ignore"):
        for patches in (first, second):
            centred = np.nan_to_num(patches - patches.mean(axis=(1, 2), keepdims=True))
            spectra.append(fft.rfft2(centred * taper * taper[:, None]) * passed)
            powers.append(fft.irfft2(np.abs(spectra[-1]) ** 2, (size, size))[:, 0, 0])
        likeness = fft.irfft2(spectra[1] * spectra[0].conj(), (size, size))
        likeness /= np.sqrt(powers[0] * powers[1])[:, None, None]
        each = np.arange(count)
        line, sample = np.divmod(np.nan_to_num(likeness).reshape(count, -1).argmax(axis=1), size)
        peak = likeness[each, line, sample]
        # Along a bare edge, such as the horizon, the peak is a ridge and tells nothing.
        around = [likeness[each, (line + down) % size, (sample + across) % size] for down, across in _AROUND]
        peak = np.where(np.max(around, axis=0) < _MOST_AROUND * peak, peak, np.nan)
        down = _summit(likeness[each, line - 1, sample], peak, likeness[each, (line + 1) % size, sample])
        across = _summit(likeness[each, line, sample - 1], peak, likeness[each, line, (sample + 1) % size])
    shifts = (np.stack([line + down, sample + across], axis=1) + size / 2) % size - size / 2
    return np.where((peak > _LEAST_LIKENESS)[:, None], shifts, np.nan)


def shifts_on_grid(first: Array, second: Array, tops: Array, lefts: Array, size: int) -> Array:
    """Correlate two pictures' square patches at these corners, and return the shifts in reading order."""
    windows = (np.lib.stride_tricks.sliding_window_view(each, (size, size)) for each in (first, second))
    return correlate_patches(*(each[np.ix_(tops, lefts)].reshape(-1, size, size) for each in windows))


def _summit(before: Array, peak: Array, after: Array) -> Array:
    """Return the offset of the vertex of the parabola through three neighbouring values."""
    return 0.5 * (before - after) / (before - 2 * peak + after)
