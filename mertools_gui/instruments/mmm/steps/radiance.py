"""Radiometric scaling: the label's, to I/F, for an RDR; and the user's own for an EDR."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.instruments.mmm.cameras import SENSOR_WHITE
from mertools_gui.instruments.mmm.steps.common import (
    BAYER_BANDS,
    EXPOSURE,
    CameraProduct,
    bayer_offsets,
    is_mosaic,
    need_exposure,
    need_linear_values,
    not_a_picture,
    state_of,
    state_with,
)
from mertools_gui.model.image import Image
from mertools_gui.model.steps.parameter import Kind, Parameter
from mertools_gui.model.steps.result import Result
from mertools_gui.model.steps.step import Step
from mertools_gui.model.values import Meaning


def radiance(
    product: CameraProduct, result: Result, coefficients: Sequence[float] | None, exposure: float | None
) -> Result:
    if result.has("i_over_f"):
        raise Refusal("the values are already I/F")
    if product.acquisition.is_rdr:
        return _label_scaling(product, result, coefficients)
    need_linear_values(product, result)
    exposure = need_exposure(product.acquisition, exposure)
    changes: dict[str, Any] = {"quantity": "Radiance", "unit": "", "found": {"exposure": exposure}}
    remark = f"DN / {exposure:g} ms × the given coefficients, in their unit"
    if coefficients is None:
        # The coefficients are unpublished; without them the exposure alone is divided out.
        coefficients, remark = (1.0,), f"DN / {exposure:g} ms; give coefficients for radiance"
        changes |= {"quantity": "Signal rate", "unit": "DN/s"}
    factors = [coefficient * 1000 / exposure for coefficient in coefficients]
    if not all(factor > 0 for factor in factors):
        raise Refusal("a coefficient must be above zero")
    bands = result.values.shape[0]
    state = state_of(result)
    largest = max(factors, default=1)
    state = replace(state, white=(state.white or SENSOR_WHITE) * largest, one_dn=state.one_dn * largest)
    is_uniform = len(set(factors)) == 1
    changes["state"] = state if is_uniform else replace(state, level_spoiled_by="radiance")
    if not result.has("dark"):
        remark += "; no dark level was taken off before it"
    if len(factors) == 3 and is_mosaic(product, result):
        if not is_uniform:
            changes["state"] = replace(changes["state"], uneven_by="radiance")
        values = result.data.copy()
        for (row, column), band in zip(bayer_offsets(product.acquisition), BAYER_BANDS, strict=True):
            values[0, row::2, column::2] *= np.float32(factors[band])
        return result.then(values, remark, **changes)
    if len(factors) == 3 and bands == len(BAYER_BANDS):
        factors = [factors[band] for band in BAYER_BANDS]
    if len(factors) not in (1, bands):
        raise Refusal(f"give one coefficient{'' if bands == 1 else ', or three for red, green and blue'}")
    return result.mapped(Meaning(factor=tuple(factors)).scale, remark, **changes)


def _stored_meaning(product: CameraProduct) -> Meaning:
    image = product.objects["IMAGE"]
    return image.meaning if isinstance(image, Image) else Meaning()


def _label_scaling(product: CameraProduct, result: Result, coefficients: Sequence[float] | None) -> Result:
    if coefficients is not None:
        raise Refusal("an RDR takes its label's scaling; clear the coefficients")
    if result.has("color"):
        raise Refusal("the label's scaling is for the stored values; put it before color")
    meaning = _stored_meaning(product)
    remark = "the label's RADIANCE_SCALING_FACTOR and RADIANCE_OFFSET, which despite their names give I/F"
    state = state_with(result, white=1.0, one_dn=max(meaning.factor))
    return result.mapped(meaning.scale, remark, quantity=meaning.quantity, unit="", state=state)


def _obstacle(product: CameraProduct) -> str | None:
    if product.acquisition.is_contrast_enhanced:
        return (
            "an 8-bit RDR is contrast-enhanced, so no scaling applies; open the 16-bit DRXX or DRLX product"
        )
    if product.acquisition.is_rdr and not _stored_meaning(product).is_scaled:
        return "this RDR's label gives no RADIANCE_SCALING_FACTOR; open the 16-bit DRXX or DRLX product"
    return not_a_picture(product)


RADIANCE = Step(
    "radiance",
    "Radiance",
    "Scale a 16-bit RDR to I/F; for an EDR, divide by the exposure and apply your coefficients.",
    radiance,
    (
        Parameter(
            "coefficients",
            Kind.NUMBERS,
            "Radiance for 1 DN/s: one number, or one each for red, green and blue.",
        ),
        EXPOSURE,
    ),
    _obstacle,
)
