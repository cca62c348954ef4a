"""This module measures ranges and lengths on the ground, and says what each rests on."""

from math import dist, hypot, sqrt
from typing import NamedTuple

import numpy as np

from mertools_gui.base.formatting import format_length
from mertools_gui.model.geometry.rover_pose import FAR, GroundPlane
from mertools_gui.model.geometry.vectors import normalize
from mertools_gui.model.geometry.view_geometry import RangeData, SourceFrame, ViewGeometry
from mertools_gui.model.values import Array

Position = tuple[float, float]  # a 0-based line and sample
ON_GROUND = "on the ground plane"
# Nearer the horizon than this many radians, a small slope changes a distance severalfold.
_GRAZING = 0.035
_NOTABLE_SHARE = 0.1


class Length(NamedTuple):
    """A `Length` is a distance in metres, with its uncertainty and how it was measured."""

    metres: float
    error: float | None  # one standard deviation
    basis: str

    def __str__(self) -> str:
        error = f" ± {format_length(float(f'{self.error:.1g}'))}" if self.error else ""
        return f"{_rounded(self.metres)}{error} {self.basis}"


def _rounded(metres: float) -> str:
    return format_length(float(f"{metres:.3g}"))


def _stereo_point(range_data: RangeData, place: Position) -> tuple[Array, float | None] | None:
    """Return a pixel's stereo point and its range error, in metres, or None if it has no point."""
    if range_data.transform:
        place = range_data.transform.to_previous(*place)
    if not np.isfinite(place).all():
        return None
    window = *(int(np.floor(coordinate + 0.5)) for coordinate in place), 1, 1
    if not all(0 <= at < size for at, size in zip(window, range_data.points.shape[1:], strict=False)):
        return None
    point = range_data.points.physical(window).ravel().astype(float)
    error = range_data.errors.physical(window).item() if range_data.errors else None
    return (point, error) if np.isfinite(point).all() else None


def _ground_point(view_geometry: ViewGeometry, ground: GroundPlane, place: Position) -> Array | None:
    """Return where a pixel's ray meets a plane, or None if that is too far or grazing."""
    origin, direction = view_geometry.ray_model.ray(place[0] + 1, place[1] + 1)
    distance = ground.distance(origin, direction)
    is_reliable = distance < FAR and abs(ground.depth - origin[2]) / distance > _GRAZING
    return origin + distance * direction if is_reliable else None


def _length_on_ground(view_geometry: ViewGeometry, start: Position | None, end: Position) -> Length | None:
    """Return the length on the ground plane from a pixel, or from the camera, to another.

    The plane tilts with the rover, and the land beyond its wheels may not. So the length is measured again
    on level ground, and there is none for a pixel that would then be sky.
    """
    level = view_geometry.ground.levelled(view_geometry.pose)
    lengths = []
    for ground in (view_geometry.ground, level or view_geometry.ground):
        near = _ground_point(view_geometry, ground, start) if start else view_geometry.ray_model.centre
        far = _ground_point(view_geometry, ground, end)
        if near is None or far is None:
            return None
        lengths.append(dist(near, far))
    if level is None:
        return Length(lengths[0], None, f"{ON_GROUND} (the rover's tilt is unknown)")
    if abs(lengths[1] - lengths[0]) > _NOTABLE_SHARE * lengths[0]:
        return Length(lengths[0], None, f"{ON_GROUND} ({_rounded(lengths[1])} if it is level)")
    return Length(lengths[0], None, ON_GROUND)


def range_at(view_geometry: ViewGeometry, place: Position) -> Length | None:
    """Return the distance from the camera to what a pixel shows, or None if it is unknown.

    Where there is stereo, the ground plane never stands in for a pixel that it left blank.
    """
    if range_data := view_geometry.find_range_data():
        stereo_point = _stereo_point(range_data, place)
        if stereo_point is None:
            return None
        ranged_point, error = stereo_point
        return Length(dist(ranged_point, view_geometry.ray_model.centre), error, range_data.source)
    return _length_on_ground(view_geometry, None, place)


def length_between(view_geometry: ViewGeometry, start: Position, end: Position) -> Length | None:
    """Return the length between two pixels, by stereo, working distance or the ground plane."""
    if range_data := view_geometry.find_range_data():
        first, last = (_stereo_point(range_data, place) for place in (start, end))
        if first is None or last is None:
            return None
        metres = dist(first[0], last[0])
        if not metres:
            return None
        if first[1] is None or last[1] is None:
            return Length(metres, None, f"{range_data.source}, which gives no uncertainty")
        along = (last[0] - first[0]) / metres
        variance = 0.0
        for point, error in (first, last):
            away = point - view_geometry.ray_model.centre
            # An end lies anywhere within its pixel.
            sideways = hypot(*away) * view_geometry.ray_model.pixel_angle / sqrt(12)
            variance += ((error or 0) * (normalize(away) @ along)) ** 2 + sideways**2
        return Length(metres, sqrt(variance), range_data.source)
    if view_geometry.close_up:
        distance, size = view_geometry.close_up
        return Length(dist(start, end) * size, None, f"at the working distance of {format_length(distance)}")
    return _length_on_ground(view_geometry, start, end)


def source_at(view_geometry: ViewGeometry, place: Position) -> tuple[SourceFrame, Position] | None:
    """Return the frame that a panorama shows at a pixel, and the 0-based position in that frame."""
    point = view_geometry.point(place[0] + 1, place[1] + 1)
    candidates: list[tuple[int, Array, int, SourceFrame, Position]] = []
    for source in view_geometry.sources:
        away = point - source.camera.centre
        reach = min(hypot(*source.shape) * source.camera.pixel_angle, np.pi)
        if away @ source.camera.axis > np.cos(reach) * hypot(*away):
            line, sample = (float(coordinate) - 1 for coordinate in source.camera.project(point))
            if (depth := depth_within(source.shape, line, sample)) > 0:
                candidates.append((source.layer, depth, len(candidates), source, (line, sample)))
    return max(candidates)[3:] if candidates else None


def depth_within(shape: tuple[int, int], lines: Array | float, samples: Array | float) -> Array:
    """Return how deep 0-based positions lie in a frame: 1 at its middle, 0 on its edge, negative outside.

    Where frames overlap, the deeper one owns a pixel.
    """
    down, across = (
        1 - (2 * (at + 0.5) / size - 1) ** 2 for at, size in zip((lines, samples), shape, strict=True)
    )
    return np.where((down > 0) & (across > 0), down * across, np.minimum(down, across))


def describe_direction(view_geometry: ViewGeometry, place: Position) -> list[str]:
    """Return a pixel's azimuth, elevation and range as readout texts, as far as they are known."""
    azimuth, elevation = view_geometry.direction(place[0] + 1, place[1] + 1)
    if not np.isfinite(azimuth):
        return []
    facts = [f"azimuth {azimuth:.3f}°  elevation {elevation:.3f}° ({view_geometry.pose.frame})"]
    if distance := range_at(view_geometry, place):
        facts.append(f"range {distance}")
    return facts
