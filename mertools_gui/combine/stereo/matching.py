"""This module densely matches two pictures that differ mainly along their lines.

A search over all shifts on a small copy is refined on ever larger ones. Across the lines the two differ
only by small errors of pointing, which are fitted as a smooth surface.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from mertools_gui.analysis.numerics.correlation import shifts_on_grid
from mertools_gui.analysis.numerics.resampling import downsample_by_two, resample
from mertools_gui.base.parallel import map_on_cores
from mertools_gui.base.progress import checkpoint
from mertools_gui.model.values import Array

_SMALLEST_WIDTH = 200
_WINDOW = 9
_SURROUND = 9
_PATCH = 32
_MIN_CORRELATION = 0.5
_ROUND_TRIP = 1.5
_MIN_ISLAND = 100
_TINY = np.float32(1e-12)


class DisparityField(NamedTuple):
    """A `DisparityField` gives the shift, in pixels, from each pixel of the first picture to the second."""

    down: Array
    across: Array
    is_reliable: Array


def _mean(values: Array, size: int = _WINDOW) -> Array:
    return ndimage.uniform_filter(values, size, mode="nearest")


def _normalise_contrast(values: Array) -> Array:
    """Normalise the local contrast, so that detail has even strength whatever the light.

    The result is 0 where there is no value, or no detail.
    """
    known = np.isfinite(values)
    filled = np.where(known, values, np.float32(0))
    share = np.float32(1) if known.all() else _mean(known.astype(np.float32), _SURROUND) + _TINY
    level = _mean(filled, _SURROUND) / share
    detail = (filled - level) * known
    return detail / np.sqrt(
        np.abs(_mean(detail * detail, _SURROUND)) + (np.float32(1e-3) * level) ** 2 + _TINY**2
    )


def _warped(second: Array, down: Array, across: Array) -> Array:
    """Resample the second picture onto the first's pixels by these shifts, with 0 outside it."""
    lines, samples = (np.arange(size, dtype=np.float32) for size in second.shape)
    return np.nan_to_num(resample(second[None], lines[:, None] + down, samples + across)[0], copy=False)


def _best_shift(first: Array, second: Array, reach: int, window: int) -> Array:
    """Return each pixel's best shift along the lines, in whole pixels, by block matching."""
    padded = np.pad(second, ((0, 0), (reach, reach)))
    best = np.full(first.shape, -np.inf, np.float32)
    shifts = np.zeros(first.shape, np.float32)
    for shift in sorted(range(-reach, reach + 1), key=abs):
        correlation = _mean(first * padded[:, reach + shift :][:, : first.shape[1]], window)
        np.copyto(shifts, shift, where=correlation > best)
        np.maximum(best, correlation, out=best)
    return shifts


def _median(values: Array) -> Array:
    """Apply a separable median filter of three pixels two apart, which is far quicker than a true one."""
    for _ in range(2):
        padded = np.pad(values, ((2, 2), (0, 0)), "edge")
        before = padded[:-4]
        after = padded[4:]
        values = np.maximum(np.minimum(before, after), np.minimum(np.maximum(before, after), values)).T
    return np.ascontiguousarray(values)


def _fit_line_shift(first: Array, second: Array) -> Array | float:
    """Return what is left of the shift across the lines, as a biquadratic fitted to many patches."""
    if min(first.shape) < 3 * _PATCH:
        return 0.0
    tops, lefts = (
        np.linspace(0, size - _PATCH, min(14, 2 * size // _PATCH)).astype(int) for size in first.shape
    )
    down, across = shifts_on_grid(first, second, tops, lefts, _PATCH).T
    middles = [(at + _PATCH / 2) / size - 0.5 for at, size in zip((tops, lefts), first.shape, strict=True)]
    terms = np.kron(np.vander(middles[0], 3, increasing=True), np.vander(middles[1], 3, increasing=True))
    used = np.abs(across) < 2
    if used.sum() < 6:
        return 0.0
    weights = np.zeros(9)
    weights[0] = np.median(down[used])
    for _ in range(4):
        weighted = terms[used].T / (1 + ((down[used] - terms[used] @ weights) / 0.3) ** 2)
        weights = np.linalg.solve(
            weighted @ terms[used] + np.diag([1e-6, *[0.01] * 8]), weighted @ down[used]
        )
    lines, samples = (np.vander(np.arange(size) / size - 0.5, 3, increasing=True) for size in first.shape)
    return (lines @ weights.reshape(3, 3)).astype(np.float32) @ samples.T.astype(np.float32)


def _doubled(values: Array, shape: tuple[int, ...]) -> Array:
    """Enlarge a field of shifts to the next finer level, which has this shape."""
    grown = (2 * values).repeat(2, axis=0).repeat(2, axis=1)
    return np.pad(
        grown, [(0, size - grown_size) for size, grown_size in zip(shape, grown.shape, strict=True)], "edge"
    )


def _lucas_kanade_step(first: Array, second: Array, down: Array, across: Array) -> Array:
    """Refine the shift along the lines to a fraction of a pixel, by one step of the Lucas-Kanade method."""
    warped = _warped(second, down, across)
    slope = np.gradient(first + warped, axis=1) * np.float32(0.5)
    weight = slope * slope + np.float32(1e-4)
    wanted = _mean(weight * across + np.float32(0.7) * slope * (first - warped)) / _mean(weight)
    return np.clip(wanted, across - 1, across + 1)


def _match_pyramids(firsts: list[Array], seconds: list[Array]) -> tuple[Array, Array]:
    """Return the shifts in line and sample, from coarse to fine.

    Each pyramid lists its largest level first.
    """
    across = _best_shift(firsts[-1], seconds[-1], firsts[-1].shape[1] // 2, _WINDOW + 4)
    across = ndimage.median_filter(across, 7)
    down = np.zeros(across.shape, np.float32)
    for first, second in zip(firsts[::-1], seconds[::-1], strict=True):
        checkpoint()
        if across.shape != first.shape:
            down = _doubled(down, first.shape)
            across = _mean(_doubled(across, first.shape), 3)
        warped = _warped(second, down, across)
        down = down + _fit_line_shift(first, warped)
        if first.size <= 2**19:
            across = _median(across + _best_shift(first, _warped(second, down, across), 2, _WINDOW))
        for _ in range(2):
            across = _lucas_kanade_step(first, second, down, across)
    return down, across


def match_dense(first: Array, second: Array) -> DisparityField:
    """Find where each pixel of the first (line, sample) picture lies in the second.

    A match is reliable if the two look alike there, it is found again backwards, and it is no speck.
    """

    def pyramid(values: Array) -> list[Array]:
        levels = [values.astype(np.float32)]
        while len(levels) < 2 or (levels[-1].shape[1] > _SMALLEST_WIDTH and len(levels[-1]) > 16):
            levels.append(downsample_by_two(levels[-1]))
        return [_normalise_contrast(level) for level in levels]

    firsts, seconds = map_on_cores(pyramid, [first, second])
    (down, across), (_, back) = map_on_cores(
        lambda pair: _match_pyramids(*pair), [(firsts, seconds), (seconds[1:], firsts[1:])]
    )
    finest = firsts[0]
    warped = _warped(seconds[0], down, across)
    joint, power, other_power = map_on_cores(
        lambda values: _mean(values, _WINDOW + 2), [finest * warped, finest * finest, warped * warped]
    )
    is_reliable = (
        (joint > _MIN_CORRELATION * np.sqrt(np.abs(power * other_power))) & (finest != 0) & (warped != 0)
    )
    is_reliable &= np.abs(across + _warped(_doubled(back, first.shape), down, across)) < _ROUND_TRIP
    islands, _ = ndimage.label(is_reliable)
    is_reliable &= (np.bincount(islands.ravel()) > max(_MIN_ISLAND, first.size // 1000))[islands]
    return DisparityField(down, across, is_reliable)
