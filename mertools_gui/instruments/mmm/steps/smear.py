"""This step removes shutter smear: the light that a line gathers while shifted past the lines above it."""

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.instruments.mmm.cameras import SENSOR_SAMPLES
from mertools_gui.instruments.mmm.steps.common import (
    EXPOSURE,
    CameraProduct,
    first_step_that,
    rdr_obstacle,
    require_exposure,
    require_linear_values,
    require_sensor_grid,
)
from mertools_gui.model.steps.effects import Effect, Interpolation, Offset, Varies
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.step import Step

_LONGEST_EXPOSURE_MS = 100


def smear(
    product: CameraProduct,
    result: ImageResult,
    factor: float | None,
    line_time: float | None,
    exposure: float | None,
) -> ImageResult:
    """Subtract from each line the sum of the lines above it, times `factor` × `line_time` / `exposure`.

    Both times are in milliseconds.
    """
    require_linear_values(product, result)
    require_sensor_grid(result)
    acquisition = product.acquisition
    if factor is None:
        raise Refusal("the smear factor is not published; give your own")
    exposure = require_exposure(acquisition, exposure)
    if exposure >= _LONGEST_EXPOSURE_MS:
        return result.annotated(f"left alone: only exposures under {_LONGEST_EXPOSURE_MS} ms are corrected")
    if earlier := first_step_that(result, _hides_sensor_pixels):
        raise Refusal(f"smear is the light of the sensor's own pixels; put it before {earlier}")
    if line_time is None:
        if not acquisition.readout_rate_mhz:
            raise Refusal("the product gives no readout rate; give the line time")
        line_time = SENSOR_SAMPLES / acquisition.readout_rate_mhz / 1000
    share = factor * line_time / exposure
    values = result.data.copy()
    above = np.nancumsum(result.data[:, :-1], axis=1, dtype=float)
    values[:, 1:] -= above * (share * acquisition.scale)
    remark = f"{share:.3g} of each line taken off the lines below"
    if acquisition.origin[0]:
        remark += f"; the {acquisition.origin[0]} sensor lines above this sub-frame are not counted"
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
    if done:
        return rdr_obstacle(product, "is already corrected for smear")
    return rdr_obstacle(
        product, "was not corrected for smear, but its values are no longer raw", is_done=False
    )


SMEAR = Step(
    "smear",
    "Smear",
    "Take off the light gathered while the image was shifted off the sensor.",
    smear,
    (
        Parameter(
            "factor",
            ParameterKind.NUMBER,
            "The smear factor, which the specification leaves unpublished.",
            minimum=0,
        ),
        Parameter(
            "line_time",
            ParameterKind.NUMBER,
            "By default, 1648 pixels at the product's readout rate.",
            unit="ms",
            minimum=0,
        ),
        EXPOSURE,
    ),
    _obstacle,
)
