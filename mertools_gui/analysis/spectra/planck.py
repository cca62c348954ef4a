"""This module computes black-body radiance and its inverse, the brightness temperature.

Wavenumbers are in cm⁻¹, and radiance is in W cm⁻² sr⁻¹ / cm⁻¹.
"""

from typing import Any

import numpy as np

from mertools_gui.model.axis import MICROMETRE, WAVENUMBER, Axis
from mertools_gui.model.values import Array

PER_WAVENUMBER = "W cm⁻² sr⁻¹ / cm⁻¹"
PER_MICROMETRE = "W cm⁻² sr⁻¹ µm⁻¹"
# The SI's exact constants, with lengths in centimetres.
_H = 6.62607015e-34
_C = 2.99792458e10
_K = 1.380649e-23
_FIRST_RADIATION_CONSTANT = 2 * _H * _C**2
_SECOND_RADIATION_CONSTANT = _H * _C / _K


def planck(wavenumber: Any, kelvin: Any) -> Array:
    """Return a black body's spectral radiance, by Planck's law."""
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        return (
            _FIRST_RADIATION_CONSTANT
            * wavenumber**3
            / np.expm1(_SECOND_RADIATION_CONSTANT * wavenumber / kelvin)
        )


def brightness_temperature(wavenumber: Any, radiance: Array) -> Array:
    """Return the temperature in kelvin of the black body that gives this radiance.

    It is NaN where the radiance is not positive, which no black body gives.
    """
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        kelvin = (
            _SECOND_RADIATION_CONSTANT
            * wavenumber
            / np.log1p(_FIRST_RADIATION_CONSTANT * wavenumber**3 / radiance)
        )
    return np.where(radiance > 0, kelvin, np.nan)


def black_body_on(axis: Axis, unit: str, kelvin: float) -> Array | None:
    """Return a black body's spectrum along `axis` in `unit`, or None if they are not thermal."""
    if axis.unit not in (WAVENUMBER, MICROMETRE):
        return None
    wavenumber = axis.values if axis.unit == WAVENUMBER else 1e4 / axis.values
    factor = {PER_WAVENUMBER: 1.0, PER_MICROMETRE: wavenumber**2 / 1e4}.get(unit)
    if factor is None:
        return np.full(len(wavenumber), kelvin) if unit == "K" else None
    return planck(wavenumber, kelvin) * factor
