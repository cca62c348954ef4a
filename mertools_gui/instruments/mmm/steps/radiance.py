"""This step scales an RDR to I/F by its label, and an EDR by the user's own coefficients."""

from collections.abc import Sequence

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.instruments.mmm.steps.common import (
    BAYER_BANDS,
    EXPOSURE,
    CameraProduct,
    CameraState,
    bayer_offsets,
    is_mosaic,
    range_map_obstacle,
    require_exposure,
    require_linear_values,
)
from mertools_gui.model import quantity as quantities
from mertools_gui.model.image import Image
from mertools_gui.model.quantity import Quantity
from mertools_gui.model.steps.effects import (
    Gain,
    Varies,
)
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.label_steps import scaling_effect
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.result import ResultChanges
from mertools_gui.model.steps.step import Step
from mertools_gui.model.values import ValueInfo


def radiance(
    product: CameraProduct, result: ImageResult, coefficients: Sequence[float] | None, exposure: float | None
) -> ImageResult:
    """Scale an RDR to I/F; divide an EDR by its `exposure` (ms), and apply any `coefficients` to the DN/s."""
    if result.has("i_over_f"):
        raise Refusal("the values are already I/F")
    if product.acquisition.is_rdr:
        if coefficients is not None:
            raise Refusal("an RDR takes its label's scaling; clear the coefficients")
        return scale_rdr(product, result, quantities.I_OVER_F)
    require_linear_values(product, result)
    exposure = require_exposure(product.acquisition, exposure)
    changes = ResultChanges(quantity=quantities.RADIANCE, unit="", found={"exposure": exposure})
    remark = f"DN / {exposure:g} ms × the given coefficients, in their unit"
    if coefficients is None:
        # The coefficients are unpublished; without them the exposure alone is divided out.
        coefficients = (1.0,)
        remark = f"DN / {exposure:g} ms; give coefficients for radiance"
        changes |= ResultChanges(quantity=quantities.SIGNAL_RATE, unit="DN/s")
    if not result.has("dark"):
        remark += "; no dark level was taken off before it"
    factors = [coefficient * 1000 / exposure for coefficient in coefficients]
    return scale_colours(product, result, factors, remark, changes)


def scale_colours(
    product: CameraProduct, result: ImageResult, factors: Sequence[float], remark: str, changes: ResultChanges
) -> ImageResult:
    """Multiply by one factor, or by those of red, green and blue, wherever these colours lie by now."""
    if not all(factor > 0 for factor in factors):
        raise Refusal("a coefficient must be above zero")
    bands = result.values.shape[0]
    if len(factors) == 3 and is_mosaic(product, result):
        values = result.data.copy()
        for (row, column), band in zip(bayer_offsets(product.acquisition), BAYER_BANDS, strict=True):
            values[0, row::2, column::2] *= np.float32(factors[band])
        effect = Gain(max(factors), Varies.NOT if len(set(factors)) == 1 else Varies.BY_PIXEL)
        return result.then(values, effect, remark, **changes)
    if len(factors) == 3 and bands == len(BAYER_BANDS):
        factors = [factors[band] for band in BAYER_BANDS]
    if len(factors) not in (1, bands):
        raise Refusal(f"give one coefficient{'' if bands == 1 else ', or three for red, green and blue'}")
    return result.scaled(factors, remark, **changes)


def _stored_value_info(product: CameraProduct) -> ValueInfo:
    image = product.objects["IMAGE"]
    return image.value_info if isinstance(image, Image) else ValueInfo()


def scale_rdr(
    product: CameraProduct, result: ImageResult, quantity: Quantity, divisor: float = 1.0, ending: str = ""
) -> ImageResult:
    """Apply a 16-bit RDR's own scaling to I/F, divided by `divisor`. `ending` closes the remark."""
    if result.has("color"):
        raise Refusal("the label's scaling is for the stored values; put it before color")
    value_info = _stored_value_info(product)
    factors = [factor / divisor for factor in value_info.factor]
    offsets = [offset / divisor for offset in value_info.offset]
    scaling = ValueInfo(factor=tuple(factors), offset=tuple(offsets))
    remark = "the label's RADIANCE_SCALING_FACTOR and RADIANCE_OFFSET, which despite their names give I/F"
    state = CameraState(white_dn=1 / max(value_info.factor))  # an I/F of 1
    return result.mapped(
        scaling.scale, scaling_effect(scaling), remark + ending, quantity=quantity, unit="", state=state
    )


def _obstacle(product: CameraProduct) -> str | None:
    if product.acquisition.is_contrast_enhanced:
        return (
            "an 8-bit RDR is contrast-enhanced, so no scaling applies; open the 16-bit DRXX or DRLX product"
        )
    if product.acquisition.is_rdr and not _stored_value_info(product).is_scaled:
        return "this RDR's label gives no RADIANCE_SCALING_FACTOR; open the 16-bit DRXX or DRLX product"
    return range_map_obstacle(product)


RADIANCE = Step(
    "radiance",
    "Radiance",
    "Scale a 16-bit RDR to I/F; for an EDR, divide by the exposure and apply your coefficients.",
    radiance,
    (
        Parameter(
            "coefficients",
            ParameterKind.NUMBERS,
            "Radiance for 1 DN/s: one number, or one each for red, green and blue.",
        ),
        EXPOSURE,
    ),
    _obstacle,
)
