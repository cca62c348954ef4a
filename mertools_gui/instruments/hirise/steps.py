"""This module defines HiRISE's one step, which scales stored values to I/F."""

from mertools_gui.model.image import Image
from mertools_gui.model.product import Product
from mertools_gui.model.steps.label_steps import apply_label_scaling
from mertools_gui.model.steps.step import Step


def _obstacle(product: Product) -> str | None:
    """Return why the product cannot be scaled to I/F, or None if it can."""
    image = product.objects["IMAGE"]
    if isinstance(image, Image) and image.value_info.is_scaled:
        return None
    if product.document.root:
        return "the label gives no SCALING_FACTOR; only RDRs have one"
    return "the factor and offset are in the label; put the .LBL file in the same folder"


I_OVER_F = Step(
    "i_over_f",
    "I/F",
    "Scale the stored values to reflectance (I/F) with the label's factor and offset.",
    apply_label_scaling,
    obstacle=_obstacle,
)
