"""A Mastcam image as the bands that it adds to a stack of filters."""

from mertools_gui.instruments.mmm.acquisition import Acquisition
from mertools_gui.model.image import Image
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.product import FilterBand, Product
from mertools_gui.model.recipe import Recipe

# Through the clear filter, the red, green and blue pixels are filters of their own (table 2.1-2).
_BAYER_WAVELENGTHS = {"ML": (640, 554, 495), "MR": (638, 551, 493)}


def mastcam_bands(product: Product, taken: Acquisition) -> list[FilterBand]:
    camera, number = taken.camera, -1 if taken.filter is None else taken.filter
    if (
        camera is None
        or number not in range(len(camera.wavelengths))
        or not isinstance(product.objects.get("IMAGE"), Image)
    ):
        return []
    # Each step that can apply does: an EDR becomes DN/s, and a 16-bit RDR takes its label's scaling.
    result = (
        Pipeline(product)
        .run(Recipe.of(["decompand", "dark", "demosaic", "radiance"]), skip_refused=True)
        .final
    )
    name = f"{camera.code[1]}{number}"
    if number == 0 and len(result.data) == 3:
        bands = list(
            zip(
                (name + colour for colour in "RGB"), _BAYER_WAVELENGTHS[camera.code], result.data, strict=True
            )
        )
    else:
        bands = [(name, camera.wavelengths[number], result.data.mean(axis=0))]
    origin = taken.origin[0] // taken.scale, taken.origin[1] // taken.scale
    owner = camera.name + " thumbnail" * taken.is_thumbnail
    return [FilterBand(owner, *band, origin, result.quantity, result.unit) for band in bands]
