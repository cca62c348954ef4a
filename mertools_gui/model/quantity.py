"""This module declares the physical quantities, so that nothing is decided by their titles."""

from collections.abc import Hashable
from enum import Enum, auto


class QuantityKind(Enum):
    """A `QuantityKind` is one of the kinds of quantity that the program treats differently."""

    OTHER = auto()  # named by a label or derived, and only ever shown
    COUNTS = auto()  # a detector's data numbers, in proportion to the light that it gathered
    COMPANDED = auto()  # data numbers compressed by a table, and so not in proportion
    I_OVER_F = auto()
    HEIGHT = auto()  # metres above a datum, or from the body's centre
    DISPLAY = auto()  # altered for the eye, and no measurement


class Quantity(str):
    """A quantity is its title, as axes and exports show it, with the kind that the program goes by.

    Quantities of one `scale`, such as one radiance at several wavenumbers, can share display limits.
    """

    kind: QuantityKind
    scale: Hashable

    def __new__(
        cls, title: str = "", kind: QuantityKind = QuantityKind.OTHER, scale: Hashable = None
    ) -> "Quantity":
        quantity = super().__new__(cls, title)
        quantity.kind = kind
        quantity.scale = title if scale is None else scale
        return quantity


UNNAMED = Quantity()
STORED_VALUE = Quantity("Stored value", QuantityKind.COUNTS)
STORED_CODE = Quantity("Stored value")  # a number that stands for something else, such as a scaled radiance
SIGNAL = Quantity("Signal", QuantityKind.COUNTS)
COMPANDED_VALUE = Quantity("Companded value", QuantityKind.COMPANDED)
CONTRAST_ENHANCED_VALUE = Quantity("Contrast-enhanced value", QuantityKind.DISPLAY)
DISPLAY_VALUE = Quantity("Display value", QuantityKind.DISPLAY)
SCALED_VALUE = Quantity("Scaled value")
SIGNAL_RATE = Quantity("Signal rate")
RADIANCE = Quantity("Radiance")
I_OVER_F = Quantity("I/F", QuantityKind.I_OVER_F)
R_STAR = Quantity("R*")
REFLECTANCE = Quantity("Reflectance")
BRIGHTNESS_TEMPERATURE = Quantity("Brightness temperature")
EMISSIVITY = Quantity("Emissivity")
ELEVATION = Quantity("Elevation", QuantityKind.HEIGHT)
RADIUS = Quantity("Radius", QuantityKind.HEIGHT)
