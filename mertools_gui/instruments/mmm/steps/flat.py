"""This step applies the flat-field correction."""

import numpy as np

from mertools_gui.analysis.numerics.statistics import mean_of_valid
from mertools_gui.base.errors import Refusal
from mertools_gui.base.location import Location
from mertools_gui.instruments.mmm.acquisition import Acquisition
from mertools_gui.instruments.mmm.cameras import SENSOR_LINES, SENSOR_SAMPLES, THUMBNAIL_SCALE
from mertools_gui.instruments.mmm.steps.bayer import bilinear
from mertools_gui.instruments.mmm.steps.common import (
    BAYER,
    BAYER_BANDS,
    CameraProduct,
    is_mosaic,
    rdr_obstacle,
    require_linear_values,
    require_sensor_grid,
)
from mertools_gui.instruments.mmm.steps.flat_files import find_flat, open_flat
from mertools_gui.model.steps.effects import (
    Gain,
    Varies,
)
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.step import Step
from mertools_gui.model.values import Array

_LUMINANCE = np.array([0.299, 0.587, 0.114], np.float32)  # as JPEG defines it
_LEAST_CORNER_GAIN = 0.97


def flat(
    product: CameraProduct,
    result: ImageResult,
    folder: Location | None,
    file: Location | None,
    reciprocal: bool,
) -> ImageResult:
    """Correct the image by the flat field in `file`, or else by the one in `folder` that suits it.

    The image is multiplied by a `reciprocal` flat, as the archive's are, and divided by any other.
    """
    require_linear_values(product, result)
    require_sensor_grid(result)
    acquisition = product.acquisition
    mosaic = is_mosaic(product, result)
    shape = result.data.shape
    if file is None:
        if folder is None:
            raise Refusal("name the archive's CALIB folder, or choose a flat-field file")
        file = find_flat(folder, acquisition, shape[0], mosaic)
    image, notes = open_flat(file, acquisition)
    stored = image.physical().astype(np.float32)
    gain = stored if reciprocal else 1 / stored
    gain[~(np.isfinite(gain) & (gain > 0))] = np.nan
    if (ratio := _corners_to_middle(gain)) < _LEAST_CORNER_GAIN:
        notes.append(
            f"The flat darkens the corners by {1 - ratio:.0%}, though a lens has darkened them already; "
            f"try reciprocal {'off' if reciprocal else 'on'}."
        )
    if gain.shape[1:] == (SENSOR_LINES, SENSOR_SAMPLES):
        gain = _with_bands(gain, shape[0], mosaic, is_full_size=True)
        gain = _sub_frame(_thumbnail(gain) if acquisition.is_thumbnail else gain, acquisition, shape)
    elif acquisition.is_thumbnail and gain.shape[1:] == (
        SENSOR_LINES // THUMBNAIL_SCALE,
        SENSOR_SAMPLES // THUMBNAIL_SCALE,
    ):
        gain = _sub_frame(_with_bands(gain, shape[0], mosaic, is_full_size=False), acquisition, shape)
    elif gain.shape[1:] == shape[1:]:
        gain = _with_bands(gain, shape[0], mosaic, is_full_size=not acquisition.is_thumbnail)
    else:
        size = "{} × {}".format(*gain.shape[1:])
        raise Refusal(f"{file.name} has {size} pixels, the size of neither the sensor nor this image")
    remark = f"{'multiplied' if reciprocal else 'divided'} by {file.name}"
    typical = float(mean_of_valid(gain[:, ::7, ::7], (0, 1, 2)))
    if not 0.5 <= typical <= 2:
        notes.append(
            f"The flat multiplies by about {typical:.3g}, not about 1, so the values are no longer DN."
        )
    return result.then(
        result.data * gain, Gain(1, Varies.BY_PIXEL), remark, found={"file": file}, notes=notes
    )


def _corners_to_middle(gain: Array) -> float:
    """Return the typical gain towards the corners as a share of that in the middle, or NaN if unknown."""
    sampled = gain[:, ::7, ::7]
    down, across = (np.abs(np.linspace(-1, 1, size)) for size in sampled.shape[1:])
    parts = (
        sampled[:, (down > 0.6)[:, None] & (across > 0.6)],
        sampled[:, (down < 0.3)[:, None] & (across < 0.3)],
    )
    corners, middle = (part[np.isfinite(part)] for part in parts)
    return float(np.median(corners) / np.median(middle)) if corners.size and middle.size else np.nan


def _with_bands(gain: Array, bands: int, mosaic: bool, is_full_size: bool) -> Array:
    """Return the gain with bands that suit the image: interpolated, as luminance, or as a Bayer pattern."""
    if len(gain) == 1 and bands == 3 and is_full_size:
        # A flat of one band may be in the Bayer pattern; if it is smooth, interpolating changes nothing.
        return bilinear(gain[0], list(BAYER.values()))
    if len(gain) in (1, bands):
        return gain
    if len(gain) != 3 or bands != 1:
        raise Refusal(f"the flat field has {len(gain)} bands, and the image {bands}")
    if not mosaic:
        return np.tensordot(_LUMINANCE, gain, 1)[None]
    pattern = np.empty_like(gain[:1])
    for (row, column), band in zip(BAYER.values(), BAYER_BANDS, strict=True):
        pattern[0, row::2, column::2] = gain[band, row::2, column::2]
    return pattern


def _thumbnail(gain: Array) -> Array:
    """Reduce a full-size gain to a thumbnail's size.

    A thumbnail pixel is the mean of 64 sensor pixels, so it is their responses that are averaged.
    """
    blocks = (1 / gain).reshape(
        len(gain), -1, THUMBNAIL_SCALE, gain.shape[2] // THUMBNAIL_SCALE, THUMBNAIL_SCALE
    )
    return np.isfinite(blocks).sum(axis=(2, 4), dtype=np.float32) / np.nansum(blocks, axis=(2, 4))


def _sub_frame(gain: Array, acquisition: Acquisition, shape: tuple[int, ...]) -> Array:
    """Return the part of a whole sensor's gain that the image covers."""
    top, left = (edge // acquisition.scale for edge in acquisition.origin)
    part = gain[:, max(top, 0) : top + shape[1], max(left, 0) : left + shape[2]]
    # JPEG thumbnails can be padded past the sensor's edge.
    beyond = [(0, 0), (0, shape[1] - part.shape[1]), (0, shape[2] - part.shape[2])]
    return np.pad(part, beyond, constant_values=np.nan)


def _obstacle(product: CameraProduct) -> str | None:
    done = product.document.root.block("PROCESSING_PARMS").get("FLAT_FIELD_CORRECTION_FLAG") is True
    return rdr_obstacle(
        product,
        "is already flat-fielded" if done else "was not flat-fielded, but its values are no longer raw",
        done,
    )


FLAT = Step(
    "flat",
    "Flat field",
    "Even out the response of the optics and the sensor across the frame.",
    flat,
    (
        Parameter(
            "folder",
            ParameterKind.FOLDER,
            "The archive's CALIB folder, in which the right flat is found.",
            remembered=True,
            replaces=("file",),
        ),
        Parameter("file", ParameterKind.FILE, "A PDS3 flat-field image, to use instead of the folder's."),
        Parameter("reciprocal", ParameterKind.SWITCH, "The file holds 1 / flat, as the archive's do.", True),
    ),
    _obstacle,
)
