"""Shutter smear: the light that a line gathers while it is shifted past the lines above it."""

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.instruments.mmm.cameras import SENSOR_SAMPLES
from mertools_gui.instruments.mmm.steps.common import (
    EXPOSURE,
    CameraProduct,
    done_in_rdr,
    first_step_that,
    need_exposure,
    need_linear_values,
    need_sensor_grid,
)
from mertools_gui.model.steps.effects import Effect, Interpolation, Offset, Varies
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.parameter import Kind, Parameter
from mertools_gui.model.steps.step import Step

_LONGEST_EXPOSURE_MS = 100


def smear(
    product: CameraProduct,
    result: ImageResult,
    factor: float | None,
    line_time: float | None,
    exposure: float | None,
) -> ImageResult:
    need_linear_values(product, result)
    need_sensor_grid(result)
    taken = product.acquisition
    if factor is None:
        raise Refusal("the smear factor is not published; give your own")
    exposure = need_exposure(taken, exposure)
    if exposure >= _LONGEST_EXPOSURE_MS:
        return result.annotated(f"left alone: only exposures under {_LONGEST_EXPOSURE_MS} ms are corrected")
    if earlier := first_step_that(result, _hides_sensor_pixels):
        raise Refusal(f"smear is the light of the sensor's own pixels; put it before {earlier}")
    if line_time is None:
        if not taken.readout_rate_mhz:
            raise Refusal("the product gives no readout rate; give the line time")
        line_time = SENSOR_SAMPLES / taken.readout_rate_mhz / 1000
    share = factor * line_time / exposure
    values = result.data.copy()
    above = np.nancumsum(result.data[:, :-1], axis=1, dtype=float)
    values[:, 1:] -= above * (share * taken.scale)
    remark = f"{share:.3g} of each line taken off the lines below"
    if taken.origin[0]:
        remark += f"; the {taken.origin[0]} sensor lines above this sub-frame are not counted"
    is_short = result.saturated is not None or bool(np.isnan(result.data[:, :-1]).any())
    return result.then(
        values,
        Offset(Varies.BY_PIXEL),
        remark,
        found={"line_time": line_time, "exposure": exposure},
        notes=["Below saturated or missing pixels, too little smear is taken off."] if is_short else [],
    )


def _hides_sensor_pixels(effect: Effect) -> bool:
    return effect.gain_varies is Varies.BY_PIXEL or isinstance(effect, Interpolation)


def _obstacle(product: CameraProduct) -> str | None:
    done = product.document.root.block("PROCESSING_PARMS").get("SHUTTER_EFFECT_CORRECTION_FLAG") is True
    return done_in_rdr(
        product,
        "is already corrected for smear"
        if done
        else "was not corrected for smear, but its values are no longer raw",
        done,
    )


SMEAR = Step(
    "smear",
    "Smear",
    "Take off the light gathered while the image was shifted off the sensor.",
    smear,
    (
        Parameter(
            "factor", Kind.NUMBER, "The smear factor, which the specification leaves unpublished.", minimum=0
        ),
        Parameter(
            "line_time",
            Kind.NUMBER,
            "By default, 1648 pixels at the product's readout rate.",
            unit="ms",
            minimum=0,
        ),
        EXPOSURE,
    ),
    _obstacle,
)
