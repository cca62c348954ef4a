"""This module defines the spectral axis of a cube or a spectrum."""

from dataclasses import dataclass

from mertools_gui.model.identity import Eye
from mertools_gui.model.values import Array

WAVENUMBER = "cm⁻¹"
MICROMETRE = "µm"
NANOMETRE = "nm"


@dataclass(frozen=True, eq=False)
class Axis:
    """An `Axis` gives the position of each band or channel, with its name and unit."""

    values: Array
    name: str
    unit: str = ""
    bands: tuple[tuple[str, float, float], ...] = ()  # named ranges worth marking, such as an absorption
    lines: tuple[tuple[str, float], ...] = ()  # named positions that the cursor can suggest
    numbers: tuple[int, ...] = ()  # the instrument's own number for each band, where not simply 1, 2, 3…
    eyes: tuple[Eye, ...] = ()  # for each band, where they are a camera's filters
    is_index: bool = False  # the values only number the bands or channels

    def band_title(self, band: int) -> str:
        """Return the title of a 0-based band, in which bands count from 1."""
        if self.numbers:
            return f"band {band + 1} (the instrument's {self.numbers[band]})"
        return f"band {band + 1}"
