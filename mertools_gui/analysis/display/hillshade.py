"""This module draws heights as shaded relief in colour.

The shading is for the eye: it is scaled to the terrain's roughness.
"""

import numpy as np

from mertools_gui.model.image import Image, Pixels
from mertools_gui.model.quantity import QuantityKind
from mertools_gui.model.values import Array

ELEVATION = "Elevation"
# Lightness rises evenly from the lowest ground to the highest.
_ANCHORS = ((58, 52, 128), (44, 110, 170), (62, 156, 140), (160, 184, 92), (232, 196, 128), (252, 240, 230))
_USUAL_SLOPE = 0.3


def _terrain_table() -> Array:
    """Return the 256 terrain colours, as 0xAARRGGBB."""
    places = np.linspace(0, 255, len(_ANCHORS))
    red, green, blue = (
        np.interp(np.arange(256), places, channel).astype(np.uint32)
        for channel in zip(*_ANCHORS, strict=True)
    )
    return 0xFF000000 | red << 16 | green << 8 | blue


TERRAIN_COLOURS = _terrain_table()


def is_elevation_model(image: Image) -> bool:
    """Return whether an image is a single band of heights."""
    return image.shape[0] == 1 and image.value_info.quantity.kind is QuantityKind.HEIGHT


def _slopes(pixels: Pixels) -> tuple[Array, Array]:
    """Return the change of height per pixel, along the lines and along the samples."""
    heights = pixels.values()[0]
    if min(heights.shape) < 2:
        return np.zeros(heights.shape), np.zeros(heights.shape)
    with np.errstate(all="ignore"):
        down, across = (np.nan_to_num(slope, posinf=0, neginf=0) for slope in np.gradient(heights))
    return down, across


def vertical_exaggeration(sample: Pixels, step: float) -> float:
    """Return the factor that gives a sample of the terrain a usual steepness, or 0 if it is flat.

    `step` is how many of the image's pixels lie between the sample's.
    """
    steepness = np.hypot(*_slopes(sample))
    usual = float(np.percentile(steepness[steepness > 0], 75)) if steepness.any() else 0.0
    return _USUAL_SLOPE * step**0.75 / usual if usual else 0.0


def hillshade(colours: Array, pixels: Pixels, exaggeration: float, level: int) -> None:
    """Shade (line, sample) colours in place, with light from the upper left.

    Ground is rougher at finer levels, which the power of the level's scale allows for.
    """
    down, across = _slopes(pixels)
    with np.errstate(all="ignore"):
        facing = (down + across) * np.float32(0.7 * exaggeration / 2 ** (0.75 * level))
        light = np.nan_to_num(0.88 + 0.5 * facing / np.sqrt(1 + facing * facing))
    channels = colours.view(np.uint8).reshape(*colours.shape, 4)[..., :3]
    channels[...] = np.minimum(channels * light[..., None], 255)
