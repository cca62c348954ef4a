"""This step subtracts the dark level, by the three methods of the specification."""

from dataclasses import replace

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.instruments.mmm.acquisition import Acquisition
from mertools_gui.instruments.mmm.cameras import DARK_COLUMNS, SENSOR_LINES
from mertools_gui.instruments.mmm.dc_offset import dc_offset_beside, original_name
from mertools_gui.instruments.mmm.steps.common import (
    EXPOSURE,
    CameraProduct,
    first_step_that,
    one_dn,
    rdr_obstacle,
    require_exposure,
    require_linear_values,
    require_sensor_grid,
)
from mertools_gui.model.steps.effects import Offset, Varies
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.step import Step

_EDGE_LINES = 2
_BRIGHTEST_DARK_DN = 400


def dark_area(acquisition: Acquisition, lines: int, samples: int) -> tuple[slice, slice] | None:
    """Return the line and sample slices of the image that hold sensor columns 9–16, or None if it lacks them.

    The sensor's first and last two lines are left out.
    """
    (top, left) = acquisition.origin
    scale = acquisition.scale
    first = max(0, -((left - DARK_COLUMNS.start) // scale))
    last = min(samples, (DARK_COLUMNS.stop - left) // scale)
    start = max(0, -((top - _EDGE_LINES) // scale))
    stop = min(lines, (SENSOR_LINES - _EDGE_LINES - top) // scale)
    return (slice(start, stop), slice(first, last)) if first < last and start < stop else None


def dark(
    product: CameraProduct,
    result: ImageResult,
    method: str,
    rate: float | None,
    exposure: float | None,
    level: float | None,
    dc_offset: int | None,
) -> ImageResult:
    """Subtract one dark level from every pixel.

    By `method`, it is the mean of the dark columns, or `rate` (DN/s) × `exposure` (ms) less `dc_offset`
    (DN), or the given `level` (DN).
    """
    require_linear_values(product, result)
    acquisition = product.acquisition
    if step := first_step_that(result, lambda effect: not effect.keeps_constants):
        raise Refusal(f"the dark level is no longer the same in every pixel; put it before {step}")
    found: dict[str, float] = {}
    notes = []
    if method == "columns":
        level = _column_mean(acquisition, result) / one_dn(result)
        source = "the mean of dark columns 9–16"
        if level > _BRIGHTEST_DARK_DN:
            notes.append(
                f"The dark columns read {level:.0f} DN, which is too bright for darkness; check them."
            )
    elif method == "rate":
        if rate is None:
            raise Refusal("the dark rate is not published; give it in DN per second")
        origin = ""
        if dc_offset is None:
            dc_offset, origin = _dc_offset(product)
        exposure = require_exposure(acquisition, exposure)
        found = {"exposure": exposure, "dc_offset": dc_offset}
        level = rate * exposure / 1000 - dc_offset
        source = f"{rate:g} DN/s × {exposure:g} ms less the DC offset of {dc_offset}{origin}"
    elif level is None:
        raise Refusal("give the level to take off, in DN")
    else:
        source = "as given"
    values = result.data - np.float32(level * one_dn(result))
    return result.then(values, Offset(Varies.NOT), f"{level:.2f} DN, {source}", found=found, notes=notes)


def _dc_offset(product: CameraProduct) -> tuple[int, str]:
    """Return the DC offset in DN, and words for the remark if it came from another file."""
    if product.acquisition.dc_offset is not None:
        return product.acquisition.dc_offset, ""
    if beside := dc_offset_beside(product.path):
        return beside[0], f", from {beside[1].name}"
    raise Refusal(
        f"the label does not give the DC offset. It is in the mini-header of {original_name(product.path)}, "
        "and is analog_offset in the PDS4 .xml; put either beside this file, or give dc_offset"
    )


def _column_mean(acquisition: Acquisition, result: ImageResult) -> float:
    require_sensor_grid(result)
    area = dark_area(acquisition, *result.data.shape[1:])
    if area is None:
        raise Refusal("this sub-frame does not hold the dark columns 9–16; use the rate or the manual method")
    values = result.data[:, *area]
    if np.isnan(values).all():
        raise Refusal("the dark columns are missing from the file; use the rate or the manual method")
    return float(np.nanmean(values, dtype=float))


def _obstacle(product: CameraProduct) -> str | None:
    level = product.document.root.block("PROCESSING_PARMS").number("DARK_LEVEL_CORRECTION")
    return rdr_obstacle(
        product,
        f"has already had a dark level of {level:g} DN taken off" if level else "is already dark-corrected",
    )


DARK = Step(
    "dark",
    "Dark",
    "Take off the signal that the sensor gives without light.",
    dark,
    (
        Parameter(
            "method",
            ParameterKind.CHOICE,
            "Where the dark level comes from.",
            "columns",
            choices=("columns", "rate", "manual"),
        ),
        Parameter(
            "rate",
            ParameterKind.NUMBER,
            "Dark current at the sensor's temperature.",
            unit="DN/s",
            minimum=0,
            only_with=("method", "rate"),
        ),
        replace(EXPOSURE, only_with=("method", "rate")),
        Parameter(
            "level",
            ParameterKind.NUMBER,
            "The level to take off.",
            unit="DN",
            minimum=-4095,
            maximum=4095,
            only_with=("method", "manual"),
        ),
        Parameter(
            "dc_offset",
            ParameterKind.INTEGER,
            "What the camera took off; by default from the product, or its .DAT or .xml beside it.",
            unit="DN",
            minimum=0,
            maximum=4095,
            only_with=("method", "rate"),
        ),
    ),
    _obstacle,
)
