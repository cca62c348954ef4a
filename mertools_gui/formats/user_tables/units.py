"""The quantities and units that a user's table can declare."""

from enum import Enum

from mertools_gui.model import axis


class SpectralQuantity(Enum):
    """What a spectrum's values measure."""

    EMISSIVITY = "emissivity"
    REFLECTANCE = "reflectance"
    TRANSMITTANCE = "transmittance"
    ABSORBANCE = "absorbance"


class PositionUnit(Enum):
    """A unit of wavelength or wavenumber. Its value is the symbol that an `Axis` has for it."""

    NANOMETRE = axis.NANOMETRE
    MICROMETRE = axis.MICROMETRE
    WAVENUMBER = axis.WAVENUMBER
    ANGSTROM = "Å"


class Scale(Enum):
    """How values are written. Its value is the number that stands for the whole."""

    FRACTION = 1.0
    PERCENT = 100.0
