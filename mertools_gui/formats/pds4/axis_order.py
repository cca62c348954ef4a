"""This module tests, against the pixels, a label which says that an image's lines run fastest.

CaSSIS labels from older ISIS list the axes in reverse, although their samples run fastest.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from mertools_gui.formats.readers.raster import RasterLayout
from mertools_gui.model.values import Array

_VALUES = 2**17
_LEAST_ROWS = 4
_LEAST_VALUES = 64
_SIGMAS = 5
_ROUGHER = 2
_BLOCK = 8


class _Texture(NamedTuple):
    """A `_Texture` describes the rows of one reading, which run along its fastest axis."""

    row_length: int
    roughness: float  # the median step from one value to the next
    coherence: float  # the size of the correlation of one row's rises and falls with the next's
    error: float  # of that, by chance

    @property
    def is_coherent(self) -> bool:
        return self.coherence > _SIGMAS * self.error


def picture_layout(first: RasterLayout, second: RasterLayout) -> RasterLayout | None:
    """Return the one of two (band, line, sample) layouts that makes a picture, or None if that is unclear."""
    one, other = _texture(first), _texture(second)
    if one is None or other is None:
        return None
    # Only where the bands are interleaved in one reading and not in the other.
    if (
        max(one.roughness, other.roughness) > _ROUGHER * min(one.roughness, other.roughness) > 0
        and first.shape[0] > 1
    ):
        return first if one.roughness < other.roughness else second
    shorter, longer = sorted((one, other))
    if shorter.row_length == longer.row_length:
        return None
    # Rows of twice the true length line up as well.
    if shorter.is_coherent and longer.row_length % shorter.row_length == 0:
        return first if shorter is one else second
    if abs(one.coherence - other.coherence) > _SIGMAS * (one.error + other.error) / sqrt(2):
        return first if one.coherence > other.coherence else second
    return None


def _texture(layout: RasterLayout) -> _Texture | None:
    """Measure some rows from the middle of the first band, or return None if there are too few."""
    slow, fast = sorted((1, 2), key=lambda axis: -layout.strides[axis])
    length = layout.shape[fast]
    rows = min(max(_LEAST_ROWS, _VALUES // length), layout.shape[slow])
    if length < 2 * _BLOCK or (rows - 1) * length < _LEAST_VALUES or rows * length > 16 * _VALUES:
        return None
    start = (layout.shape[slow] - rows) // 2
    ranges = {0: range(1), slow: range(start, start + rows), fast: range(length)}
    values = layout.read([ranges[axis] for axis in range(3)]).transpose(0, slow, fast).ravel()
    with np.errstate(all="ignore"):
        values = values.real.astype(float)
        roughness = float(np.median(np.abs(np.nan_to_num(np.diff(values)))))
        # Two apart, so that both are of one colour in a Bayer mosaic.
        steps = np.nan_to_num(values[2:] - values[:-2], posinf=0, neginf=0)
        # Only signs, so that no null or spike outweighs the picture.
        rises = np.sign(steps - np.median(steps))
    rises -= rises.mean()
    # A pattern that repeats along a row, as JPEG's blocks do, shows as well a block to either side.
    before, at, after = (_autocorrelation(rises, length + shift) for shift in (-_BLOCK, 0, _BLOCK))
    # In some real frames, each row falls where the last rose.
    coherence = abs(at - (before + after) / 2)
    return _Texture(length, roughness, coherence, sqrt(2 / (len(rises) - length)))


def _autocorrelation(values: Array, lag: int) -> float:
    variance = float(values @ values) / len(values)
    return float(values[:-lag] @ values[lag:]) / (len(values) - lag) / variance if variance else 0.0
