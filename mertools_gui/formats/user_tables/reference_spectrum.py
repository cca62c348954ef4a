"""A user's own spectrum, from a file of two columns."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.formats.user_tables.number_file import read_number_file
from mertools_gui.model.axis import MICROMETRE, NANOMETRE, WAVENUMBER, Axis
from mertools_gui.model.values import Array

# Whole words only: microcline is a mineral.
_UNIT_WORDS = {
    NANOMETRE: r"nm|nanomet(?:er|re)s?",
    MICROMETRE: r"[uµμ]m|microns?|micromet(?:er|re)s?",
    WAVENUMBER: r"wave ?numbers?|cm ?(?:\^|\*\*)? ?\(?[-−⁻ ] ?[1¹]\)?|1/cm|cm1",
}
_POSITION_WORDS = re.compile(r"wave ?(?:length|number)|\b(?:lambda|wvl|wl)\b|λ")


def _unit_in(heading: str) -> str:
    found = (
        unit for unit, words in _UNIT_WORDS.items() if re.search(rf"(?:\b|length)(?:{words})(?!\w)", heading)
    )
    return next(found, "")


def _position_column(names: list[str]) -> tuple[int, str]:
    """The column of positions, and the unit that its heading gives."""
    headings = [name.lower().replace("_", " ") for name in names]
    named = [at for at, heading in enumerate(headings) if _POSITION_WORDS.search(heading)]
    # A heading that is a unit and no more; a value's unit may hold cm⁻¹ or µm too.
    bare = "|".join(_UNIT_WORDS.values())
    named += [at for at, heading in enumerate(headings) if re.fullmatch(rf"\W*(?:{bare})\W*", heading)]
    across = named[0] if named else 0
    return across, _unit_in(headings[across])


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
        across, unit = _position_column(file.names)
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


def spectra_in_table(path: Path) -> dict[str, ReferenceSpectrum]:
    """From a column of positions and any number of named columns. A lone one may take the file's name."""
    file = read_number_file(path)
    across, unit = _position_column(file.names)
    names = {at: name for at, name in enumerate(file.names) if at != across}
    if len(names) > 1 and (not all(names.values()) or len(set(names.values())) < len(names)):
        raise ProductError(path, "needs a heading that gives each column a name of its own")
    rows = file.values[np.isfinite(file.values[:, across])]
    rows = rows[np.argsort(rows[:, across], kind="stable")]
    return {
        name or path.stem: ReferenceSpectrum(path, rows[:, across], rows[:, at], unit)
        for at, name in names.items()
    }
