"""The spectral axis of a cube or a spectrum."""

from dataclasses import dataclass

from mertools_gui.model.values import Array

WAVENUMBER, MICROMETRE, NANOMETRE = "cm⁻¹", "µm", "nm"


@dataclass(frozen=True, eq=False)
class Axis:
    values: Array
    name: str
    unit: str = ""
    bands: tuple[tuple[str, float, float], ...] = ()  # named ranges worth marking, such as an absorption
    lines: tuple[tuple[str, float], ...] = ()  # named positions that the cursor can suggest
