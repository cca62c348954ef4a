"""This module says how stored numbers scale to physical values, and which of them are no measurement."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mertools_gui.model.quantity import UNNAMED, Quantity

Array = NDArray[Any]

NO_VALUE = "no value"  # what a missing value is called where the label gives it no name


class PixelFlag(IntEnum):
    """A `PixelFlag` says why a pixel has no value. Arrays of flags hold 0 where it has one."""

    MISSING = 1
    LOW = 2
    HIGH = 3


@dataclass(frozen=True)
class SpecialValue:
    """A `SpecialValue` is a stored number that marks a condition, and is no measurement."""

    value: float
    name: str
    flag: PixelFlag = PixelFlag.MISSING


@dataclass(frozen=True)
class ValueInfo:
    """A `ValueInfo` says what stored numbers mean.

    physical = stored × factor + offset, where factor and offset each hold one number, or one for each band.
    """

    quantity: Quantity = UNNAMED
    unit: str = ""
    factor: tuple[float, ...] = (1.0,)
    offset: tuple[float, ...] = (0.0,)
    specials: tuple[SpecialValue, ...] = ()
    valid_minimum: float | None = None
    valid_maximum: float | None = None
    missing_pixels: tuple[tuple[float, ...], ...] = ()  # each marks a pixel only where all its bands match
    saturation: float | None = None  # stored values from this up are kept, but are only lower limits

    @property
    def is_scaled(self) -> bool:
        return any(factor != 1 for factor in self.factor) or any(self.offset)

    def flags(self, stored: Array) -> Array | None:
        """Return a PixelFlag or 0 for each value, or None where all are measurements."""
        if stored.dtype.kind not in "iuf":
            return None
        with np.errstate(over="ignore", invalid="ignore"):
            tests = []
            if stored.dtype.kind == "f":
                tests.append((~np.isfinite(stored), PixelFlag.MISSING))
            if self.valid_minimum is not None:
                tests.append((stored < self.valid_minimum, PixelFlag.MISSING))
            if self.valid_maximum is not None:
                tests.append((stored > self.valid_maximum, PixelFlag.MISSING))
            tests += [(stored == special.value, special.flag) for special in reversed(self.specials)]
        flags = None
        for hit, flag in tests:
            if hit.any():
                if flags is None:
                    flags = np.zeros(stored.shape, np.uint8)
                flags[hit] = flag
        return flags

    def special_name(self, stored: Any) -> str:
        """Return the name of a value that `flags` marks."""
        with np.errstate(over="ignore"):
            name = next((special.name for special in self.specials if stored == special.value), None)
        if name is None and self.flags(np.atleast_1d(stored)) is not None and np.isfinite(stored):
            return "outside the valid range"
        return name or NO_VALUE

    def scale(self, values: Array, bands: Sequence[int] | None = None) -> Array:
        """Return physical values from floats whose first axis holds `bands` (by default, all)."""
        if not self.is_scaled:
            return values

        def along_bands(numbers: tuple[float, ...]) -> Array:
            chosen = numbers if bands is None or len(numbers) == 1 else [numbers[band] for band in bands]
            return np.array(chosen, values.dtype).reshape(-1, *[1] * (values.ndim - 1))

        with np.errstate(over="ignore", invalid="ignore"):
            return values * along_bands(self.factor) + along_bands(self.offset)


def as_float(stored: Array, flags: Array | None = None) -> Array:
    """Return the narrowest floats that hold the stored values exactly, with NaN where flagged."""
    if stored.dtype.kind == "c":
        stored = np.abs(stored)
    with np.errstate(invalid="ignore"):
        values = stored.astype(np.result_type(stored.dtype, np.float32), copy=flags is not None)
    if flags is not None:
        values[flags > 0] = np.nan
    return values
