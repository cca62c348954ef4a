"""The one step that any image or cube may offer: the scaling in its label."""

from dataclasses import replace
from typing import Any

from mertools_gui.model.cube import Cube
from mertools_gui.model.errors import Refusal
from mertools_gui.model.image import Image
from mertools_gui.model.recipe import Recipe
from mertools_gui.model.result import Result
from mertools_gui.model.step import Calibration, Step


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


def label_scaling(data: object) -> Calibration:
    if not isinstance(data, Image) or not data.meaning.is_scaled:
        return Calibration()
    calibration = Calibration((SCALE,))
    # Scaling changes the shape of a spectrum, but not the look of a picture.
    return replace(calibration, preferred=Recipe.of(["scale"])) if isinstance(data, Cube) else calibration
