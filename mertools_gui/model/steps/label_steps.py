"""The steps that any image or cube may offer: the scaling and the display directions in its label."""

from functools import cache, partial
from typing import Any

from mertools_gui.base.errors import Refusal
from mertools_gui.model.derived import Oriented
from mertools_gui.model.image import USUAL_DIRECTIONS, Image
from mertools_gui.model.steps.recipe import Recipe
from mertools_gui.model.steps.result import Result
from mertools_gui.model.steps.step import Calibration, Step


def apply_label_scaling(product: Any, result: Result) -> Result:
    meaning = result.image.meaning
    if not meaning.is_scaled:
        raise Refusal("the label gives no scaling that is still to be applied")
    factor, offset = (
        f"{terms[0]:.6g}" if len(set(terms)) == 1 else "" for terms in (meaning.factor, meaning.offset)
    )
    remark = f"× {factor} + {offset}" if factor and offset else "a factor and an offset for each band"
    return result.mapped(
        meaning.scale, remark, quantity=meaning.quantity or "Scaled value", unit=meaning.unit
    )


SCALE = Step(
    "scale", "Scale", "Apply the label's factor and offset to the stored values.", apply_label_scaling
)


def _orient(directions: tuple[str, str], product: Any, result: Result) -> Result:
    image, mask = Oriented(result.image, directions), result.saturated
    return result.then(
        image,
        "lines run {}, and samples {}".format(*directions).lower(),
        to_previous=image.to_stored,
        saturation_mask=None if mask is None else image.arranged(mask),
    )


@cache
def _orient_step(directions: tuple[str, str]) -> Step:
    help_ = "Mirror or turn the picture as the label's display directions ask."
    return Step("orient", "Orient", help_, partial(_orient, directions))


def label_steps(data: object) -> Calibration:
    if not isinstance(data, Image):
        return Calibration()
    steps = [SCALE] if data.meaning.is_scaled else []
    preferred = ["scale"] if steps else []
    if data.directions != USUAL_DIRECTIONS:
        steps.append(_orient_step(data.directions))
        preferred.append("orient")
    return Calibration(tuple(steps), Recipe.of(preferred))
