"""The spectral axis of a cube or a spectrum."""

from dataclasses import dataclass

from mertools_gui.model.identity import Eye
from mertools_gui.model.values import Array

WAVENUMBER, MICROMETRE, NANOMETRE = "cm⁻¹", "µm", "nm"


@dataclass(frozen=True, eq=False)
class Axis:
    values: Array
    name: str
    unit: str = ""
    bands: tuple[tuple[str, float, float], ...] = ()  # named ranges worth marking, such as an absorption
    lines: tuple[tuple[str, float], ...] = ()  # named positions that the cursor can suggest
    numbers: tuple[int, ...] = ()  # the instrument's own number for each band, where not simply 1, 2, 3…
    eyes: tuple[Eye, ...] = ()  # for each band, where they are a camera's filters
    is_index: bool = False  # the values only number the bands or channels

    def band_title(self, band: int) -> str:
        """For a 0-based band."""
        own = f" (the instrument's {self.numbers[band]})" if self.numbers else ""
        return f"band {band + 1}{own}"
