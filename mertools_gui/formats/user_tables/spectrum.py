"""A spectrum that a user brought, with the units that its file declares."""

from dataclasses import dataclass

import numpy as np

from mertools_gui.base.location import Location
from mertools_gui.formats.user_tables.fills import is_fill
from mertools_gui.model.axis import MICROMETRE, NANOMETRE, WAVENUMBER, Axis
from mertools_gui.model.values import Array

_UNITS = (NANOMETRE, MICROMETRE, WAVENUMBER)
_FARTHEST = 1e20


def _converted(values: Array, unit: str, wanted: str) -> Array:
    if unit == wanted:
        return values
    with np.errstate(divide="ignore", over="ignore"):
        micrometres = {WAVENUMBER: 1e4 / values, NANOMETRE: values / 1000, MICROMETRE: values}[unit]
        return {WAVENUMBER: 1e4 / micrometres, NANOMETRE: micrometres * 1000, MICROMETRE: micrometres}[wanted]


@dataclass(frozen=True, eq=False)
class ReferenceSpectrum:
    """Values at rising positions, with NaN where the file has none."""

    path: Location
    name: str
    positions: Array
    values: Array  # fractions, if the file declares percent
    unit: str = ""  # of the positions; empty if the file gives none
    is_by_wavelength: bool = False  # the file says so, though perhaps not in which unit
    quantity: str = ""  # such as reflectance, if the file declares it
    has_scale: bool = False  # the file says whether its values are fractions or percent
    fills: tuple[float, ...] = ()  # the numbers that were taken for "no value"

    def along(self, axis: Axis) -> tuple[Array, str]:
        """Gives its positions in the axis's unit, and the unit that it was taken to be in.

        Where the file gives none, that is the one which brings most of it onto the axis.
        """
        if axis.unit not in _UNITS:
            return self.positions, axis.unit
        units = [self.unit] if self.unit else [axis.unit, *_UNITS]
        if self.is_by_wavelength and not self.unit:
            units = [unit for unit in units if unit != WAVENUMBER]
        options = {unit: _converted(self.positions, unit, axis.unit) for unit in units}
        low, high = axis.values.min(), axis.values.max()
        unit = max(options, key=lambda unit: int(np.sum((options[unit] >= low) & (options[unit] <= high))))
        return options[unit], unit


def measured_rows(positions: Array, values: Array) -> tuple[Array, Array, tuple[float, ...]]:
    """Sorts the rows that have a position, and blanks the fills. Also gives the fills that it found."""
    has_position = np.abs(positions) < _FARTHEST
    has_position &= ~(is_fill(positions) & (positions < 0))
    order = np.flatnonzero(has_position)[np.argsort(positions[has_position], kind="stable")]
    positions, values = positions[order], values[order]
    filled = is_fill(values)
    return positions, np.where(filled, np.nan, values), tuple(np.unique(values[filled]).tolist())
