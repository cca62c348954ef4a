"""This module compares single spectra."""

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.model.axis import Axis
from mertools_gui.model.pipeline import calibrate
from mertools_gui.model.product import Product
from mertools_gui.model.steps.parameter import ParameterKind
from mertools_gui.model.steps.spectrum_result import SpectrumResult
from mertools_gui.model.values import Array

_NEAR_CHANNELS = 3
_MAX_NAMED = 3


def calibrate_like(product: Product, result: SpectrumResult) -> SpectrumResult:
    """Calibrate another product with the steps of `result`.

    Parameters that were chosen for that result alone are left to their defaults.
    """
    calibration = product.calibration(product.primary or "")
    shared = {
        step.name: {
            parameter.name
            for parameter in step.parameters
            if parameter.prominent or parameter.kind is ParameterKind.SWITCH
        }
        for step in calibration.steps
    }
    steps = []
    for name, values, _ in result.steps:
        steps.append((name, {key: value for key, value in values.items() if key in shared[name]}))
    return calibrate(product, steps).as_kind(SpectrumResult)


def resample_spectrum(other: SpectrumResult, like: SpectrumResult) -> Array:
    """Interpolate `other` linearly at the positions of `like`, allowing for their channel widths."""
    axes = {(spectrum.spectral_axis.is_index, spectrum.spectral_axis.unit) for spectrum in (other, like)}
    if len(axes) > 1:
        raise Refusal("the two spectra are not along the same axis")
    target = like.spectral_axis.values
    source = other.spectral_axis.values
    values = np.interp(target, source, other.data, left=np.nan, right=np.nan)
    return values * (target[1] - target[0]) / (source[1] - source[0])


def spectrum_ratio(first: SpectrumResult, second: SpectrumResult) -> Array:
    """Return `first` over `second` on the axis of `first`, with NaN where `second` is not positive."""
    divisor = resample_spectrum(second, first)
    return first.data / np.where(divisor > 0, divisor, np.nan)


def lines_near(axis: Axis, position: float) -> list[str]:
    """Return the labels of the known lines within a few channels of a position, the nearest first."""
    reach = _NEAR_CHANNELS * abs(axis.values[-1] - axis.values[0]) / len(axis.values)
    near = sorted(
        (abs(line_position - position), f"{name} {line_position:.3f}")
        for name, line_position in axis.lines
        if abs(line_position - position) <= reach
    )
    return [text for _, text in near[:_MAX_NAMED]]
