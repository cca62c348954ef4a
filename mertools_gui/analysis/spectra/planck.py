"""Black-body radiance and its inverse. Wavenumbers are in cm⁻¹, radiance in W cm⁻² sr⁻¹ / cm⁻¹."""

from typing import Any

import numpy as np

from mertools_gui.model.axis import MICROMETRE, WAVENUMBER, Axis
from mertools_gui.model.values import Array

PER_WAVENUMBER, PER_MICROMETRE = "W cm⁻² sr⁻¹ / cm⁻¹", "W cm⁻² sr⁻¹ µm⁻¹"
# The SI's exact constants, with lengths in centimetres.
_H, _C, _K = 6.62607015e-34, 2.99792458e10, 1.380649e-23
_FIRST, _SECOND = 2 * _H * _C**2, _H * _C / _K


def planck(wavenumber: Any, kelvin: Any) -> Array:
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        return _FIRST * wavenumber**3 / np.expm1(_SECOND * wavenumber / kelvin)


def brightness_temperature(wavenumber: Any, radiance: Array) -> Array:
    """NaN where the radiance is not positive, which no black body gives."""
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        kelvin = _SECOND * wavenumber / np.log1p(_FIRST * wavenumber**3 / radiance)
    return np.where(radiance > 0, kelvin, np.nan)


def black_body_on(axis: Axis, unit: str, kelvin: float) -> Array | None:
    """A black body's spectrum along `axis` in `unit`; None where the two do not describe thermal emission."""
    if axis.unit not in (WAVENUMBER, MICROMETRE):
        return None
    wavenumber = axis.values if axis.unit == WAVENUMBER else 1e4 / axis.values
    factor = {PER_WAVENUMBER: 1.0, PER_MICROMETRE: wavenumber**2 / 1e4}.get(unit)
    if factor is None:
        return np.full(len(wavenumber), kelvin) if unit == "K" else None
    return planck(wavenumber, kelvin) * factor
