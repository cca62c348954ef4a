"""This module lists the quantities and units that a user's table can declare."""

from enum import Enum

from mertools_gui.model import axis


class SpectralQuantity(Enum):
    """A `SpectralQuantity` is what a spectrum's values measure."""

    EMISSIVITY = "emissivity"
    REFLECTANCE = "reflectance"
    TRANSMITTANCE = "transmittance"
    ABSORBANCE = "absorbance"


class PositionUnit(Enum):
    """A `PositionUnit` is a unit of wavelength or wavenumber.

    Its value is the symbol that an `Axis` has for it.
    """

    NANOMETRE = axis.NANOMETRE
    MICROMETRE = axis.MICROMETRE
    WAVENUMBER = axis.WAVENUMBER
    ANGSTROM = "Å"


class Scale(Enum):
    """A `Scale` is how values are written. Its value is the number that stands for the whole."""

    FRACTION = 1.0
    PERCENT = 100.0
