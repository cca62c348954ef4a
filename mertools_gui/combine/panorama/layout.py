"""This module holds a panorama's frames, where each points, and the grid that they are drawn on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_UP, Context
from functools import cached_property
from math import ceil, degrees, log, radians, sqrt

import numpy as np

from mertools_gui.base import limits
from mertools_gui.base.errors import Refusal
from mertools_gui.combine.frames import CameraFrame
from mertools_gui.model.geometry.camera import CameraModel
from mertools_gui.model.geometry.projections import Cylindrical, Overhead, PanoramaProjection
from mertools_gui.model.geometry.rover_pose import FAR, GroundPlane
from mertools_gui.model.geometry.vectors import normalize
from mertools_gui.model.geometry.view_geometry import SourceFrame, ViewGeometry
from mertools_gui.model.values import Array

# An overhead view reaches this many times the viewpoint's height, past which the ground is too oblique.
_OVERHEAD_REACH = 6.0
_LAYER_RATIO = 1.5


@dataclass(frozen=True, eq=False)
class PanoramaLayout:
    """A `PanoramaLayout` holds the frames, a camera model for each, and the projection to draw them in."""

    frames: tuple[CameraFrame, ...]
    cameras: tuple[CameraModel, ...]  # the labels', or refined
    projection: PanoramaProjection

    @property
    def ground(self) -> GroundPlane:
        return self.projection.ground

    @cached_property
    def layers(self) -> list[int]:
        """Return each frame's layer, from 0. A camera with finer pixels lies on top."""
        coarsest = max(camera.pixel_angle for camera in self.cameras)
        return [round(log(coarsest / camera.pixel_angle, _LAYER_RATIO)) for camera in self.cameras]

    @cached_property
    def axes(self) -> Array:
        return normalize(np.array([camera.axis for camera in self.cameras]))

    @cached_property
    def centres(self) -> Array:
        return np.array([camera.centre for camera in self.cameras])

    @cached_property
    def reaches(self) -> Array:
        return np.array([frame.reach for frame in self.frames])

    @cached_property
    def view_geometry(self) -> ViewGeometry:
        sources = tuple(
            SourceFrame(frame.product.name, frame.product.path, camera, frame.shape, layer)
            for frame, camera, layer in zip(self.frames, self.cameras, self.layers, strict=True)
        )
        return ViewGeometry(self.projection, self.projection.pose, self.ground, sources=sources)


def common_viewpoint(cameras: Sequence[CameraModel]) -> Array:
    """Return the mean centre of the cameras that lie near most others, as those on one mast do."""
    centres = np.array([camera.centre for camera in cameras])
    distances = np.linalg.norm(centres - np.median(centres, axis=0), axis=1)
    return centres[distances <= max(0.5, distances.min())].mean(axis=0)


def fit_grid(layout: PanoramaLayout, projection: PanoramaProjection) -> PanoramaLayout:
    """Return the layout with this projection, given the extent that just holds every frame."""
    shares = np.linspace(0, 1, 9)
    frame_points = []
    for frame, camera in zip(layout.frames, layout.cameras, strict=True):
        rays = camera.ray(0.5 + shares[:, None] * frame.shape[0], 0.5 + shares * frame.shape[1])
        frame_points.append(projection.ground.intersect(*rays))
    points = np.concatenate(frame_points)
    scale = degrees(projection.pixel_angle)
    if isinstance(projection, Overhead):
        height = projection.ground.depth - projection.centre[2]
        if not 0 < height < FAR:
            raise Refusal("an overhead view needs a ground plane below the viewpoint")
        away = points - projection.centre
        distances = np.linalg.norm(away, axis=-1, keepdims=True)
        if distances.min() >= FAR / 2:
            raise Refusal("no frame sees the ground plane, so there is no overhead view")
        reach = max(_OVERHEAD_REACH * height, 2 * float(np.nanmin(distances)))
        points = projection.centre + away * np.minimum(1, reach / distances)
        scale = projection.pixel_angle * min(float(np.nanmedian(distances)), reach / 2)
    across, up = (coordinate[np.isfinite(coordinate)] for coordinate in projection.coordinates(points))
    if not across.size:
        raise Refusal("the frames' camera models give no directions")
    top = up.max()
    bottom = up.min()
    if isinstance(projection, Cylindrical):
        left, right = _azimuths(across, layout)
        if _sees(layout, projection, 90):
            top = 90.0
        if _sees(layout, projection, -90):
            bottom = -90.0
    else:
        left = across.min()
        right = across.max()
    shape = max(1, ceil((top - bottom) / scale)), max(1, ceil((right - left) / scale - 1e-9))
    _check_size(shape, degrees(projection.pixel_angle))
    return replace(
        layout, projection=replace(projection, left=float(left), top=float(top), scale=scale, shape=shape)
    )


def _check_size(shape: tuple[int, int], degrees_per_pixel: float) -> None:
    """Refuse a grid that is past the limits, and name a scale that is within them."""
    lines, samples = shape
    if lines * samples > limits.MOSAIC_PIXELS:
        limit = f"{limits.MOSAIC_PIXELS / 1e9:g} gigapixels"
    elif max(shape) > limits.AXIS_LENGTH:
        limit = f"{limits.AXIS_LENGTH:,} pixels a side"
    else:
        return
    excess = max(sqrt(lines * samples / limits.MOSAIC_PIXELS), max(shape) / limits.AXIS_LENGTH)
    # Up to two digits, with a margin since each side is rounded up to whole pixels.
    enough = Context(prec=2, rounding=ROUND_UP).create_decimal(1.01 * excess * degrees_per_pixel)
    raise Refusal(
        f"at {degrees_per_pixel:.4g}° a pixel it would have {lines:,} × {samples:,} pixels "
        f"({lines * samples / 1e9:,.1f} gigapixels), more than the {limit} allowed; "
        f"choose {enough:f} degrees per pixel or more, or fewer frames"
    )


def _sees(layout: PanoramaLayout, projection: PanoramaProjection, elevation: float) -> bool:
    """Return whether any frame sees this elevation, in degrees, at azimuth 0."""
    direction = projection.pose.towards(0, elevation)
    point = projection.ground.intersect(projection.centre, direction)
    near = np.flatnonzero(layout.axes @ direction > np.cos(layout.reaches))
    for index in near:
        position = layout.cameras[index].project(point)
        if all(0 < at < size for at, size in zip(position, layout.frames[index].shape, strict=True)):
            return True
    return False


def _azimuths(azimuths: Array, layout: PanoramaLayout) -> tuple[float, float]:
    """Return the left and right azimuth of the grid, in degrees.

    The circle is cut at its widest empty arc, or at north if it has none.
    """
    ordered = np.sort(azimuths % 360)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    if radians(gaps.max()) < layout.reaches.max() / 4:
        return 0.0, 360.0
    left = float(ordered[(gaps.argmax() + 1) % len(ordered)])
    return left, left + 360 - float(gaps.max())
