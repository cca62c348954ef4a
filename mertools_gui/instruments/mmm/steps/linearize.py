"""This step removes lens distortion, by the specification's model (section 5.1.2.13)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.base.parallel import map_on_cores
from mertools_gui.base.progress import stage
from mertools_gui.instruments.mmm.acquisition import Acquisition
from mertools_gui.instruments.mmm.cameras import PIXEL_PITCH_MM, Lens
from mertools_gui.instruments.mmm.steps.common import (
    CameraProduct,
    is_mosaic,
    range_map_obstacle,
    require_sensor_grid,
)
from mertools_gui.instruments.mmm.steps.saturation import broadcast_to_bands, dilate_mask
from mertools_gui.model.geometry.pixel_transform import PixelTransform
from mertools_gui.model.steps.effects import (
    Resampling,
)
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.step import AlreadyDone, Step
from mertools_gui.model.values import Array

_STRIP = 64
_TOLERANCE_PIXELS = 1e-3


def _distortion(lens: Lens, x: Any, y: Any) -> tuple[Any, Any]:
    """Return the radial distortion (dx, dy) at a point of the focal plane, all in millimetres."""
    x, y = x - lens.center[0], y - lens.center[1]
    squared = x * x + y * y
    ratio = squared * (lens.radial[0] + squared * (lens.radial[1] + squared * lens.radial[2]))
    return x * ratio, y * ratio


def to_sensor(lens: Lens, line: Any, sample: Any) -> tuple[Any, Any]:
    """Map a line and sample of the ideal detector to the real one.

    Both are measured in pixels from the outer corner of the first pixel.
    """
    (i0, j0) = lens.principal_point
    (a11, a12, a22) = lens.affine
    x, y = (line - i0) * PIXEL_PITCH_MM, (sample - j0) * PIXEL_PITCH_MM
    dx, dy = _distortion(lens, x, y)
    return i0 + a11 * (x + dx) + a12 * (y + dy), j0 + a22 * (y + dy)


def to_ideal(lens: Lens, line: Array, sample: Array) -> tuple[Array, Array]:
    """Invert `to_sensor` by fixed-point iteration."""
    ideal_line, ideal_sample = line, sample
    for _ in range(60):
        at_line, at_sample = to_sensor(lens, ideal_line, ideal_sample)
        ideal_line = ideal_line + line - at_line
        ideal_sample = ideal_sample + sample - at_sample
    return ideal_line, ideal_sample


@dataclass(frozen=True)
class LinearFrame:
    """A `LinearFrame` is the sub-frame of the ideal detector that holds all of an image."""

    lens: Lens
    acquisition: Acquisition
    origin: tuple[float, float]  # in sensor pixels
    shape: tuple[int, int]

    @classmethod
    def around(cls, lens: Lens, acquisition: Acquisition, lines: int, samples: int) -> "LinearFrame":
        """Return the frame that bounds an image of this size once it is undistorted."""
        # The four corners and the four midpoints.
        down, across = np.meshgrid([0, 0.5, 1], [0, 0.5, 1])
        edge = (
            acquisition.origin[0] + down * lines * acquisition.scale,
            acquisition.origin[1] + across * samples * acquisition.scale,
        )
        ideal = [values / acquisition.scale for values in to_ideal(lens, *edge)]
        if not np.isfinite(ideal).all() or np.abs(ideal).max() > 4000:
            raise Refusal("the image lies outside the sensor, where the lens model does not hold")
        top, left = (float(values.min()) * acquisition.scale for values in ideal)
        height, width = (max(1, round(np.ptp(values))) for values in ideal)
        return cls(lens, acquisition, (top, left), (height, width))

    def to_stored(self, line: Any, sample: Any) -> tuple[Any, Any]:
        """Map 0-based pixel centres of this frame to those of the image."""
        scale = self.acquisition.scale
        (top, left) = self.acquisition.origin
        line, sample = to_sensor(
            self.lens, self.origin[0] + (line + 0.5) * scale, self.origin[1] + (sample + 0.5) * scale
        )
        return (line - top) / scale - 0.5, (sample - left) / scale - 0.5

    def from_stored(self, line: Any, sample: Any) -> tuple[Any, Any]:
        """Return the inverse of `to_stored`, with NaN where the lens model does not hold."""
        scale = self.acquisition.scale
        top, left = self.acquisition.origin
        on_sensor = top + (line + 0.5) * scale, left + (sample + 0.5) * scale
        line, sample = to_ideal(self.lens, *on_sensor)
        has_converged = (
            np.hypot(*np.subtract(to_sensor(self.lens, line, sample), on_sensor)) < _TOLERANCE_PIXELS
        )
        line = np.where(has_converged, line, np.nan)[()]
        sample = np.where(has_converged, sample, np.nan)[()]
        return (line - self.origin[0]) / scale - 0.5, (sample - self.origin[1]) / scale - 0.5


def linearize(product: CameraProduct, result: ImageResult) -> ImageResult:
    """Resample the image onto the ideal detector, by bicubic spline interpolation."""
    from scipy import ndimage

    if result.geometry.is_moved and result.has("demosaic"):
        raise Refusal("the Bayer planes are not the sensor's pixels; choose another method of demosaic")
    require_sensor_grid(result)
    acquisition = product.acquisition
    values = result.data
    if is_mosaic(product, result):
        raise Refusal("it would blend the colours of the Bayer pattern; put demosaic before it")
    if acquisition.camera is None:
        raise Refusal("the product does not say which camera took it; put its label beside it")
    frame = LinearFrame.around(acquisition.camera.lens, acquisition, *values.shape[1:])
    lost = np.isnan(values).any(axis=0)
    if lost.all():
        raise Refusal("the image has no values")
    if lost.any():
        # A spline would carry one NaN across the whole frame, so gaps are filled first and cut out after.
        values = values[:, *ndimage.distance_transform_edt(lost, return_distances=False, return_indices=True)]
    with stage(0, 2):
        splines = map_on_cores(
            lambda band: ndimage.spline_filter(band, output=np.float32, mode="mirror"), list(values)
        )
    out = np.empty((len(values), *frame.shape), np.float32)
    # A bicubic spline draws mostly on the two pixels each side.
    near_saturated = None
    if result.saturated is not None:
        near_saturated = dilate_mask(result.saturated.max(axis=0), 1).view(np.uint8)
    saturated = np.zeros(frame.shape, bool)

    def do_strip(top: int) -> None:
        strip = out[:, top : top + _STRIP]
        coordinates = np.array(frame.to_stored(*np.mgrid[top : top + strip.shape[1], : frame.shape[1]]))
        for band, spline in zip(strip, splines, strict=True):
            ndimage.map_coordinates(spline, coordinates, band, order=3, mode="mirror", prefilter=False)
        strip[:, ndimage.map_coordinates(lost, coordinates, order=0, mode="grid-constant", cval=True)] = (
            np.nan
        )

        if near_saturated is not None:
            saturated[top : top + _STRIP] = (
                ndimage.map_coordinates(near_saturated, coordinates, np.float32, order=1) > 0
            )

    with stage(1, 2):
        map_on_cores(do_strip, range(0, frame.shape[0], _STRIP))
    remark = "{}'s lens model, bicubic, to {} × {} pixels".format(acquisition.camera.name, *frame.shape)
    return result.then(
        out,
        Resampling(PixelTransform(frame.to_stored, frame.from_stored)),
        remark,
        saturation_mask=None if near_saturated is None else broadcast_to_bands(saturated, len(out)),
    )


def _obstacle(product: CameraProduct) -> str | None:
    if "L" in product.acquisition.processing:
        return AlreadyDone("this RDR is already linearised")
    if product.acquisition.is_stack:
        return (
            range_map_obstacle(product)
            or "a focus merge mixes images of different focal lengths, which no one model fits"
        )
    return None


LINEARIZE = Step(
    "linearize",
    "Linearize",
    "Remove the lens's distortion, as an ideal pinhole camera would see.",
    linearize,
    (),
    _obstacle,
)
