"""This module turns a Mastcam image into the bands that it adds to a stack of filters."""

from mertools_gui.instruments.mmm.acquisition import Acquisition
from mertools_gui.instruments.mmm.steps.common import COLOURS
from mertools_gui.model.capabilities import FilterBand
from mertools_gui.model.identity import RGB_BANDS, CameraMode, Eye, Filter
from mertools_gui.model.image import Image
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.product import Product
from mertools_gui.model.steps.recipe import Recipe

# Through the clear filter, the red, green and blue pixels are filters of their own (table 2.1-2).
_BAYER_WAVELENGTHS = {Eye.LEFT: (640, 554, 495), Eye.RIGHT: (638, 551, 493)}


def mastcam_wavelength(acquisition: Acquisition) -> int | None:
    """Return the filter's wavelength in nm, or None for another camera or an unknown filter."""
    wavelengths = acquisition.camera.wavelengths if acquisition.camera else ()
    number = acquisition.filter
    return wavelengths[number] if number is not None and 0 <= number < len(wavelengths) else None


def mastcam_bands(product: Product, acquisition: Acquisition) -> list[FilterBand]:
    """Return a Mastcam image's calibrated bands: three for a clear-filter colour image, or else one.

    The list is empty for another camera, an unknown filter or an unreadable image.
    """
    camera = acquisition.camera
    number = acquisition.filter
    centre = mastcam_wavelength(acquisition)
    if not (camera and camera.eye and centre and isinstance(product.objects.get("IMAGE"), Image)):
        return []
    # Each step that can apply does: an EDR becomes DN/s, and a 16-bit RDR I/F.
    recipe = Recipe.of(["decompand", "dark", "demosaic", "radiance"])
    result = Pipeline(product).run(recipe, skip_refused=True).final
    camera_filter = Filter(camera.eye, number)
    passed = acquisition.passed_colour
    all_bands = list(range(len(result.data)))
    treatment = ["dark"] if result.has("dark") else []
    if number == 0 and len(all_bands) == 3:
        wavelengths = _BAYER_WAVELENGTHS[camera.eye]
        bands = [
            (camera_filter._replace(colour=RGB_BANDS[band]), wavelengths[band], [band]) for band in all_bands
        ]
    else:
        # As demosaic does, take only the colour that the filter's light gets through.
        is_one_colour = len(all_bands) == 3 and passed in COLOURS
        bands = [
            (
                camera_filter,
                centre,
                [COLOURS.index(passed)] if is_one_colour else all_bands,
            )
        ]
        if len(all_bands) == 1 and passed and not acquisition.is_mosaic:
            treatment.append("the camera's own mixing of the Bayer colours")
    caveat = ""
    if acquisition.is_contrast_enhanced:
        caveat = "contrast-enhanced"
    elif acquisition.is_companded and not result.has("decompand"):
        caveat = "companded"
    name = f"{camera.name} thumbnail" if acquisition.is_thumbnail else camera.name
    return [
        FilterBand(
            CameraMode(camera.instrument, camera.eye, acquisition.scale, name),
            band_filter,
            wavelength,
            result.data[chosen].mean(axis=0),
            (acquisition.origin[0] // acquisition.scale, acquisition.origin[1] // acquisition.scale),
            result.quantity,
            result.unit,
            tuple(treatment),
            caveat,
            None if result.saturated is None else result.saturated[chosen].max(axis=0),
            is_linearised="L" in acquisition.processing,
        )
        for band_filter, wavelength, chosen in bands
    ]
