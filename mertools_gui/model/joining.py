"""This module joins the parts of a table's column, so that no digit is lost and no memory is wasted."""

from collections.abc import Sequence

import numpy as np

from mertools_gui.model.values import Array

EXACT_AS_FLOAT = 2**53
_WIDE_TEXT = 4096  # characters
_MOST_PADDED = 2**24  # characters


def needs_variable_width(count: int, widest: int) -> bool:
    """Return whether this many strings would take too much memory if each were padded to the widest."""
    return widest > _WIDE_TEXT and count * widest > _MOST_PADDED


def integer_column(numbers: Sequence[int | None]) -> Array:
    """Make a column of integers in which None marks a blank.

    With blanks it is of floats with NaN, or a masked array where floats would round it. Numbers that
    no 64-bit type holds give floats.
    """
    known = [number for number in numbers if number is not None]
    low = min(known, default=0)
    high = max(known, default=0)
    has_blanks = len(known) < len(numbers)
    kinds = [
        kind for kind in (np.int64, np.uint64) if np.iinfo(kind).min <= low <= high <= np.iinfo(kind).max
    ]
    if not kinds or (has_blanks and max(-low, high) <= EXACT_AS_FLOAT):
        return np.array(numbers, float)
    if not has_blanks:
        return np.array(numbers, kinds[0])
    fill = np.iinfo(np.int64).min if kinds[0] is np.int64 else np.iinfo(np.uint64).max
    filled = np.array([fill if number is None else number for number in numbers], kinds[0])
    return np.ma.masked_array(filled, [number is None for number in numbers], fill_value=fill)


def join_parts(parts: Sequence[Array]) -> Array:
    """Join runs of rows into the column that reading them all at once would have given."""
    if len(parts) == 1:
        return parts[0]
    kinds = {part.dtype.kind for part in parts}
    if kinds <= set("UT"):
        widest = max(part.dtype.itemsize // 4 for part in parts)
        if "T" in kinds or needs_variable_width(sum(part.size for part in parts), widest):
            return np.concatenate([part.astype(np.dtypes.StringDType()) for part in parts])
    is_mixed = len(kinds) > 1 or any(np.ma.isMaskedArray(part) for part in parts)
    if not (kinds <= set("iuf") and is_mixed):
        return np.concatenate(parts)
    if any(map(_would_round, parts)) and all(map(_is_whole, parts)):
        cells = (cell for part in parts for cell in part.ravel().tolist())
        numbers = [None if cell is None or cell != cell else int(cell) for cell in cells]
        return integer_column(numbers).reshape(-1, *parts[0].shape[1:])
    return np.concatenate([np.ma.filled(part.astype(float), np.nan) for part in parts])


def _would_round(part: Array) -> bool:
    """Return whether a part holds integers that a float64 may not hold exactly."""
    return part.dtype.kind != "f" and bool(((part > EXACT_AS_FLOAT) | (part < -EXACT_AS_FLOAT)).any())


def _is_whole(part: Array) -> bool:
    """Return whether all of a part's numbers, apart from NaN, are exact integers."""
    if part.dtype.kind != "f":
        return True
    known = part[~np.isnan(part)]
    return bool(((np.abs(known) <= EXACT_AS_FLOAT) & (known == np.rint(known))).all())
