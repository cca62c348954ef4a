"""This module resamples by bilinear interpolation, at 0-based positions.

The geometry need only be worked out on a coarse mesh.
"""

from functools import lru_cache

import numpy as np

from mertools_gui.base.parallel import map_on_cores
from mertools_gui.model.values import Array

# Pieces of this size stay in the processor's cache, which halves the time.
PIECE = 2**16
INSIDE = np.s_[:, 1:-2, 1:-2]  # the values within a bordered array


def add_border(values: Array) -> Array:
    """Return (band, line, sample) values inside a border of NaN, as `sample_bordered` needs them."""
    out = empty_bordered(*values.shape)
    out[INSIDE] = values
    return out


def empty_bordered(bands: int, lines: int, samples: int) -> Array:
    """Return a float32 array with a border of NaN, whose `INSIDE` is left to be filled."""
    out = np.empty((bands, lines + 3, samples + 3), np.float32)
    for view in (out, out.swapaxes(1, 2)):
        view[:, :1] = view[:, -2:] = np.nan
    return out


def sample_bordered(source: Array, lines: Array, samples: Array) -> Array:
    """Interpolate a bordered (band, line, sample) array bilinearly.

    The positions are float32, count the border, and are overwritten. Beyond the outer pixel centres the
    result is NaN.
    """
    _, height, width = source.shape
    whole = []
    for places, size in ((lines, height), (samples, width)):
        np.clip(places, 0, size - 2, out=places)
        whole.append(np.floor(places))
        places -= whole[-1]
    flat = whole[0] if height * width < 2**24 else whole[0].astype(float)  # past that, float32 skips numbers
    flat *= width
    flat += whole[1]
    index = flat.astype(np.intp)
    out = np.empty((len(source), *lines.shape), np.float32)
    lower, right = whole  # reused, as they are in the processor's cache already
    for band, upper in zip(source.reshape(len(source), -1), out, strict=True):
        for row, start in ((upper, 0), (lower, width)):
            band[start:].take(index, out=row, mode="wrap")
            _lerp_in_place(row, band[start + 1 :].take(index, out=right, mode="wrap"), samples)
        _lerp_in_place(upper, lower, lines)
    return out


def _lerp_in_place(start: Array, end: Array, share: Array) -> None:
    """Move `start` a share of the way to `end`, in place. `end` is overwritten too."""
    end -= start
    end *= share
    start += end


def resample(values: Array, lines: Array, samples: Array) -> Array:
    """Interpolate (band, line, sample) values bilinearly, at positions of two or more axes."""
    source = add_border(values)
    (lines, samples) = np.broadcast_arrays(lines, samples)
    out = np.empty((len(values), *lines.shape), np.float32)
    rows = max(1, PIECE // max(lines[0].size, 1))

    def fill(top: int) -> None:
        part = slice(top, top + rows)
        down, across = (
            np.fmax(np.add(positions[part], 1, dtype=np.float32), 0) for positions in (lines, samples)
        )
        out[:, part] = sample_bordered(source, down, across)

    map_on_cores(fill, range(0, len(lines), rows))
    return out


def downsample_by_two(values: Array) -> Array:
    """Return the means of 2 × 2 pixels along the last two axes. An odd last line or sample is dropped."""
    lines, samples = values.shape[-2] // 2 * 2, values.shape[-1] // 2 * 2
    pairs = values[..., 0:lines:2, :samples] + values[..., 1:lines:2, :samples]
    return (pairs[..., 0::2] + pairs[..., 1::2]) * np.float32(0.25)


@lru_cache(maxsize=8)
def _fractions(step: int) -> Array:
    return np.arange(step, dtype=np.float32) / step


def interpolate_along_samples(mesh: Array, step: int) -> Array:
    """Interpolate values at every `step`-th sample linearly to every sample but the last."""
    mesh = mesh.astype(np.float32, copy=False)
    return (mesh[..., :-1, None] + np.diff(mesh)[..., None] * _fractions(step)).reshape(*mesh.shape[:-1], -1)


def interpolate_along_lines(mesh: Array, step: int) -> Array:
    """Interpolate values at every `step`-th line linearly to every line but the last."""
    out = np.diff(mesh, axis=-2)[..., None, :] * _fractions(step)[:, None]
    out += mesh[..., :-1, None, :]
    return out.reshape(*mesh.shape[:-2], -1, mesh.shape[-1])


def make_mesh(shape: tuple[int, ...], step: int) -> tuple[Array, Array]:
    """Return the lines, as a column, and the samples, as a row, of a mesh that covers `shape`."""
    return np.arange(0, shape[0] + step, step)[:, None], np.arange(0, shape[1] + step, step)[None]


def interpolate_mesh(mesh: Array, step: int, shape: tuple[int, ...]) -> Array:
    """Interpolate the values on a mesh bilinearly to every pixel of (lines, samples) `shape`."""
    return interpolate_along_lines(interpolate_along_samples(mesh, step), step)[..., : shape[0], : shape[1]]
