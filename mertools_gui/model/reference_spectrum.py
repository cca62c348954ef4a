"""A user's own spectrum, from a file of two columns."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mertools_gui.model.axis import MICROMETRE, NANOMETRE, WAVENUMBER, Axis
from mertools_gui.model.errors import ProductError
from mertools_gui.model.number_file import read_number_file
from mertools_gui.model.values import Array

_UNIT_WORDS = {
    WAVENUMBER: ("wavenumber", "cm1", "cm^1", "cm⁻¹", "1/cm"),
    NANOMETRE: ("nanom", "(nm", "[nm", "lengthnm"),
    MICROMETRE: ("micro", "µm", "μm", "(um", "[um", "lengthum"),
}


def _converted(values: Array, unit: str, wanted: str) -> Array:
    with np.errstate(divide="ignore", over="ignore"):
        micrometres = {WAVENUMBER: 1e4 / values, NANOMETRE: values / 1000, MICROMETRE: values}[unit]
        return (
            values
            if unit == wanted
            else {WAVENUMBER: 1e4 / micrometres, NANOMETRE: micrometres * 1000, MICROMETRE: micrometres}[
                wanted
            ]
        )


@dataclass(frozen=True, eq=False)
class ReferenceSpectrum:
    path: Path
    positions: Array
    values: Array
    unit: str  # as its heading gives it; empty if it gives none

    @classmethod
    def load(cls, path: Path) -> "ReferenceSpectrum":
        file = read_number_file(path)
        named = [
            (index, unit) for unit, words in _UNIT_WORDS.items() if (index := file.column(*words)) is not None
        ]
        across, unit = min(named, key=lambda pair: pair[0], default=(file.column("wavelength") or 0, ""))
        if len(file.names) != 2:
            raise ProductError(
                path, f"has {len(file.names)} columns; a reference spectrum has two, position and value"
            )
        rows = file.values[:, [across, 1 - across]]
        rows = rows[np.isfinite(rows[:, 0])]
        positions, values = rows[np.argsort(rows[:, 0], kind="stable")].T
        return cls(path, positions, values, unit)

    def along(self, axis: Axis) -> tuple[Array, str]:
        """Its positions in the axis's unit, and the unit that it was taken to be in.

        Without a heading, that is the one which brings most of it onto the axis.
        """
        if axis.unit not in _UNIT_WORDS:
            return self.positions, axis.unit
        options = {
            unit: _converted(self.positions, unit, axis.unit)
            for unit in ([self.unit] if self.unit else [axis.unit, *_UNIT_WORDS])
        }
        unit = max(
            options,
            key=lambda unit: int(
                np.sum((options[unit] >= axis.values.min()) & (options[unit] <= axis.values.max()))
            ),
        )
        return options[unit], unit
