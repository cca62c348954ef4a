"""This module defines the steps that apply the scaling and the display directions in an image's label."""

from functools import cache, partial
from typing import Any

from mertools_gui.base.errors import Refusal
from mertools_gui.model import quantity as quantities
from mertools_gui.model.derived import OrientedImage
from mertools_gui.model.geometry.pixel_transform import PixelTransform
from mertools_gui.model.image import USUAL_DIRECTIONS, Image
from mertools_gui.model.steps.effects import Gain, Resampling, Varies
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.recipe import Recipe
from mertools_gui.model.steps.step import Calibration, Step
from mertools_gui.model.values import ValueInfo


def apply_label_scaling(product: Any, result: ImageResult) -> ImageResult:
    """Multiply the stored values by the label's factors, and add its offsets."""
    value_info = result.image.value_info
    if not value_info.is_scaled:
        raise Refusal("the label gives no scaling that is still to be applied")
    if len(set(value_info.factor)) == len(set(value_info.offset)) == 1:
        remark = f"× {value_info.factor[0]:.6g} + {value_info.offset[0]:.6g}"
    else:
        remark = "a factor and an offset for each band"
    quantity = value_info.quantity or quantities.SCALED_VALUE
    return result.mapped(
        value_info.scale, scaling_effect(value_info), remark, quantity=quantity, unit=value_info.unit
    )


def scaling_effect(value_info: ValueInfo) -> Gain:
    """Return the effect of applying a label's factors and offsets."""
    is_uniform = len(set(value_info.factor)) == len(set(value_info.offset)) == 1
    return Gain(max(value_info.factor), Varies.NOT if is_uniform else Varies.BY_BAND)


SCALE = Step(
    "scale", "Scale", "Apply the label's factor and offset to the stored values.", apply_label_scaling
)


def _orient(directions: tuple[str, str], product: Any, result: ImageResult) -> ImageResult:
    image = OrientedImage(result.image, directions)
    mask = result.saturated
    return result.then(
        image,
        Resampling(PixelTransform(image.to_stored, image.from_stored, directions=directions)),
        "lines run {}, and samples {}".format(*directions).lower(),
        saturation_mask=None if mask is None else image.orient_array(mask),
    )


@cache
def _orient_step(directions: tuple[str, str]) -> Step:
    help_ = "Mirror or turn the picture as the label's display directions ask."
    return Step("orient", "Orient", help_, partial(_orient, directions))


def label_steps(data: object) -> Calibration:
    """Return the steps that an object's label calls for: `scale`, `orient`, both or neither."""
    if not isinstance(data, Image):
        return Calibration()
    steps = []
    preferred = []
    if data.value_info.is_scaled:
        steps.append(SCALE)
        preferred.append("scale")
    if data.directions != USUAL_DIRECTIONS:
        steps.append(_orient_step(data.directions))
        preferred.append("orient")
    return Calibration(tuple(steps), Recipe.of(preferred))
