"""This step turns the Bayer pattern into colour, or into one grey band behind a narrow filter."""

from mertools_gui.base.errors import Refusal
from mertools_gui.instruments.mmm.steps.bayer import bilinear, malvar, split_bayer_planes
from mertools_gui.instruments.mmm.steps.common import (
    BAYER,
    COLOURS,
    CameraProduct,
    bayer_offsets,
    rdr_obstacle,
    require_sensor_grid,
)
from mertools_gui.instruments.mmm.steps.saturation import broadcast_to_bands, dilate_mask
from mertools_gui.model.geometry.pixel_transform import binning
from mertools_gui.model.identity import RGB_BANDS
from mertools_gui.model.steps.effects import (
    Interpolation,
    Resampling,
)
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.step import Step


def demosaic(product: CameraProduct, result: ImageResult, method: str) -> ImageResult:
    """Interpolate the Bayer pattern by the Malvar or bilinear method, or split it into its four planes."""
    acquisition = product.acquisition
    if not acquisition.is_mosaic:
        return result.annotated("left alone: the camera has already interpolated it")
    require_sensor_grid(result)
    mosaic = result.data[0]
    offsets = bayer_offsets(acquisition)
    if min(mosaic.shape) < 2:
        raise Refusal("the image is smaller than one Bayer cell")
    saturated = None if result.saturated is None else result.saturated[0]
    if method == "planes":
        return result.then(
            split_bayer_planes(mosaic, offsets),
            Resampling(binning(2), band_shifts=tuple((row - 0.5, column - 0.5) for row, column in offsets)),
            "the four Bayer planes, at half size",
            band_names=tuple(name.capitalize() for name in BAYER),
            saturation_mask=None if saturated is None else split_bayer_planes(saturated, offsets),
        )
    colour = acquisition.passed_colour
    if colour is None:
        raise Refusal(
            f"it is not known what filter {acquisition.filter} of this camera passes; use the planes method"
        )
    if colour == "all":
        values = (malvar if method == "malvar" else bilinear)(mosaic, offsets)
        reach = 2 if method == "malvar" else 1
        mask = None if saturated is None else broadcast_to_bands(dilate_mask(saturated, reach), 3)
        return result.then(
            values, Interpolation(), method.capitalize(), band_names=RGB_BANDS, saturation_mask=mask
        )
    if not colour:
        return result.annotated(f"left alone: every Bayer colour is clear to filter {acquisition.filter}")
    band = COLOURS.index(colour)
    values = bilinear(mosaic, offsets)[band : band + 1].copy()
    return result.then(
        values,
        Interpolation(),
        f"bilinear from the {colour} pixels alone, as for filter {acquisition.filter}",
        saturation_mask=None if saturated is None else bilinear(saturated, offsets)[band : band + 1] > 0,
    )


def _obstacle(product: CameraProduct) -> str | None:
    if product.acquisition.is_mosaic:
        return None
    return rdr_obstacle(product, "is already interpolated")


DEMOSAIC = Step(
    "demosaic",
    "Demosaic",
    "Interpolate the Bayer pattern to full colour; behind a narrow filter, to one grey band.",
    demosaic,
    (
        Parameter(
            "method",
            ParameterKind.CHOICE,
            "Malvar is the camera's own method; planes gives the four Bayer positions apart.",
            "malvar",
            choices=("malvar", "bilinear", "planes"),
        ),
    ),
    _obstacle,
)
