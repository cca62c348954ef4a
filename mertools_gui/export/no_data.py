"""This module chooses the no-data value, which stands for a missing pixel among stored values."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from mertools_gui.model.image import Pixels
from mertools_gui.model.values import Array, PixelFlag, ValueInfo

_WIDER = {"u1": "u2", "i1": "i2", "u2": "i4", "i2": "i4"}


class Storage(NamedTuple):
    """A `Storage` is the data type of an output, with its no-data value."""

    dtype: np.dtype[Any]
    no_value: float | None  # None where no pixel is missing


def missing_mask(pixels: Pixels) -> Array:
    """Return a mask of the pixels that are flagged as missing, in the shape of the stored values."""
    return np.zeros(pixels.stored.shape, bool) if pixels.flags is None else pixels.flags == PixelFlag.MISSING


def unmarked_missing_mask(pixels: Pixels, value_info: ValueInfo) -> Array:
    """Return a mask of the missing pixels whose stored values do not show it, as past the file's end."""
    stored_flags = value_info.flags(pixels.stored)
    return missing_mask(pixels) if stored_flags is None else missing_mask(pixels) & (stored_flags == 0)


def _declared_null(dtype: np.dtype[Any], value_info: ValueInfo) -> float | None:
    """Return the label's first missing constant that `dtype` can hold, or None."""
    for value in (special.value for special in value_info.specials if special.flag is PixelFlag.MISSING):
        if dtype.kind == "f" and abs(value) <= float(np.finfo(dtype).max):
            return float(dtype.type(value))
        if dtype.kind != "f" and np.iinfo(dtype).min <= value <= np.iinfo(dtype).max and value == int(value):
            return int(value)
    return None


def choose_storage(dtype: np.dtype[Any], value_info: ValueInfo, blocks: Iterable[Pixels]) -> Storage:
    """Choose the data type and the no-data value for stored pixels.

    The label's own null is used if it has one, and otherwise NaN for floats. For integers, `blocks` are read
    to find an end of the type's range that no valid pixel uses. If both are used, the type is widened.
    """
    if (declared := _declared_null(dtype, value_info)) is not None:
        return Storage(dtype, declared)
    if dtype.kind == "f":
        return Storage(dtype, np.nan)
    candidates = [int(np.iinfo(dtype).min), int(np.iinfo(dtype).max)]
    has_missing = False
    for pixels in blocks:
        missing = missing_mask(pixels)
        has_missing |= bool(missing.any())
        candidates = [value for value in candidates if not ((pixels.stored == value) & ~missing).any()]
    if not has_missing:
        return Storage(dtype, None)
    if candidates:
        return Storage(dtype, candidates[-1] if dtype.kind == "u" else candidates[0])
    if wider := _WIDER.get(dtype.str[1:]):
        return Storage(np.dtype(wider), int(np.iinfo(wider).max))
    return Storage(np.dtype(float), np.nan)
