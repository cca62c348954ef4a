"""Comparing single spectra."""

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.model.axis import Axis
from mertools_gui.model.pipeline import calibrate
from mertools_gui.model.product import Product
from mertools_gui.model.steps.parameter import ParameterKind
from mertools_gui.model.steps.spectrum_result import SpectrumResult
from mertools_gui.model.values import Array

_NEAR_CHANNELS, _MOST_NAMED = 3, 3


def calibrate_like(product: Product, result: SpectrumResult) -> SpectrumResult:
    """Another product through the same steps. What was chosen for this one alone is left to the defaults."""
    calibration = product.calibration(product.primary or "")
    shared = {
        step.name: {p.name for p in step.parameters if p.prominent or p.kind is ParameterKind.SWITCH}
        for step in calibration.steps
    }
    return calibrate(
        product,
        [(name, {k: v for k, v in values.items() if k in shared[name]}) for name, values, _ in result.steps],
    ).as_kind(SpectrumResult)


def resample_spectrum(other: SpectrumResult, like: SpectrumResult) -> Array:
    """`other`'s values at `like`'s positions, allowing for a different width of channel."""
    axes = {(each.spectral_axis.is_index, each.spectral_axis.unit) for each in (other, like)}
    if len(axes) > 1:
        raise Refusal("the two spectra are not along the same axis")
    own, theirs = like.spectral_axis.values, other.spectral_axis.values
    return (
        np.interp(own, theirs, other.data, left=np.nan, right=np.nan)
        * (own[1] - own[0])
        / (theirs[1] - theirs[0])
    )


def spectrum_ratio(first: SpectrumResult, second: SpectrumResult) -> Array:
    divisor = resample_spectrum(second, first)
    return first.data / np.where(divisor > 0, divisor, np.nan)


def lines_near(axis: Axis, position: float) -> list[str]:
    """The known lines within a few channels, the nearest first."""
    reach = _NEAR_CHANNELS * abs(axis.values[-1] - axis.values[0]) / len(axis.values)
    near = sorted(
        (abs(at - position), f"{name} {at:.3f}") for name, at in axis.lines if abs(at - position) <= reach
    )
    return [text for _, text in near[:_MOST_NAMED]]
