"""This module holds a spectrum that a user brought, with the units that its file declares."""

from dataclasses import dataclass

import numpy as np

from mertools_gui.base.location import Location
from mertools_gui.formats.user_tables.fills import is_fill
from mertools_gui.formats.user_tables.units import PositionUnit, SpectralQuantity
from mertools_gui.model.axis import Axis
from mertools_gui.model.values import Array

_AXIS_UNITS = {
    unit.value: unit for unit in (PositionUnit.NANOMETRE, PositionUnit.MICROMETRE, PositionUnit.WAVENUMBER)
}
_IN_A_MICROMETRE = {PositionUnit.MICROMETRE: 1, PositionUnit.NANOMETRE: 1000, PositionUnit.ANGSTROM: 10_000}
_FARTHEST = 1e20


def _convert_positions(values: Array, unit: PositionUnit, wanted: PositionUnit) -> Array:
    if unit is wanted:
        return values
    with np.errstate(divide="ignore", over="ignore"):
        microns = 1e4 / values if unit is PositionUnit.WAVENUMBER else values / _IN_A_MICROMETRE[unit]
        return 1e4 / microns if wanted is PositionUnit.WAVENUMBER else microns * _IN_A_MICROMETRE[wanted]


@dataclass(frozen=True, eq=False)
class ReferenceSpectrum:
    """A `ReferenceSpectrum` holds values at rising positions, with NaN where the file has none."""

    path: Location
    name: str
    positions: Array
    values: Array  # fractions, if the file declares percent
    unit: PositionUnit | None = None  # of the positions, if the file gives it
    is_by_wavelength: bool = False  # the file says so, though perhaps not in which unit
    quantity: SpectralQuantity | None = None  # if the file declares it
    has_scale: bool = False  # the file says whether its values are fractions or percent
    fills: tuple[float, ...] = ()  # the numbers that were taken for "no value"

    def along(self, axis: Axis) -> tuple[Array, str]:
        """Return its positions in the axis's unit, and the symbol of the unit that it was taken to be in.

        Where the file gives none, that is the one which brings most of it onto the axis.
        """
        wanted = _AXIS_UNITS.get(axis.unit)
        if wanted is None:
            return self.positions, axis.unit
        units = [self.unit] if self.unit else [wanted, *_AXIS_UNITS.values()]
        if self.is_by_wavelength and not self.unit:
            units = [unit for unit in units if unit is not PositionUnit.WAVENUMBER]
        options = {unit: _convert_positions(self.positions, unit, wanted) for unit in units}
        low = axis.values.min()
        high = axis.values.max()
        unit = max(options, key=lambda unit: int(np.sum((options[unit] >= low) & (options[unit] <= high))))
        return options[unit], unit.value


def measured_rows(positions: Array, values: Array) -> tuple[Array, Array, tuple[float, ...]]:
    """Sort the rows that have a position, and return their positions, their values and the fills found.

    Fills become NaN among the values.
    """
    has_position = np.abs(positions) < _FARTHEST
    has_position &= ~(is_fill(positions) & (positions < 0))
    order = np.flatnonzero(has_position)[np.argsort(positions[has_position], kind="stable")]
    positions = positions[order]
    values = values[order]
    filled = is_fill(values)
    return positions, np.where(filled, np.nan, values), tuple(np.unique(values[filled]).tolist())
