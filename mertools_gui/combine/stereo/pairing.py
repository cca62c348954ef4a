"""This module maps one eye's picture onto the other's pixels, by their camera models and then by matching."""

from dataclasses import dataclass
from math import floor, log2

import numpy as np

from mertools_gui.analysis.numerics.resampling import downsample_by_two, interpolate_mesh, make_mesh, resample
from mertools_gui.base.errors import Refusal
from mertools_gui.model.geometry.camera import CameraModel
from mertools_gui.model.geometry.rover_pose import GroundPlane
from mertools_gui.model.geometry.vectors import normalize
from mertools_gui.model.values import Array

MESH = 8
_MIN_BASELINE = 0.01  # metres


def resample_antialiased(values: Array, lines: Array, samples: Array, ratio: float) -> Array:
    """Interpolate (band, line, sample) values at 0-based positions that lie about `ratio` pixels apart.

    The values are first averaged down to about that spacing.
    """
    level = max(0, floor(log2(ratio) + 0.3))
    for _ in range(level):
        values = downsample_by_two(values)
    if level:
        lines, samples = (
            (position + np.float32(0.5)) / (1 << level) - np.float32(0.5) for position in (lines, samples)
        )
    return resample(values, lines, samples)


@dataclass(frozen=True, eq=False)
class StereoMatch:
    """A `StereoMatch` says where each pixel of the left picture lies in the right one."""

    lines: Array  # where each left pixel lies in the right picture, 0-based
    samples: Array
    is_reliable: Array
    ratio: float  # right pixels to a left one
    down: Array  # how far matching moved it across the lines, which the camera models cannot explain


def match_stereo_pair(
    left: Array, right: Array, cameras: tuple[CameraModel, CameraModel], ground: GroundPlane
) -> StereoMatch:
    """Match two (line, sample) pictures, starting from where the ground plane would put each pixel."""
    from mertools_gui.combine.stereo.matching import match_dense  # with scipy

    base = cameras[1].centre - cameras[0].centre
    if np.linalg.norm(base) < _MIN_BASELINE:
        raise Refusal("both pictures were taken from the same point; choose a left and a right one")
    sideways = normalize(np.cross(cameras[0].axis, cameras[0].vertical))
    if abs(sideways @ normalize(base)) < 0.9:
        raise Refusal(
            "the two cameras were not side by side; choose a left and a right picture of one pointing"
        )
    lines, samples = make_mesh(left.shape, MESH)
    mesh = np.array(cameras[1].project(ground.intersect(*cameras[0].ray(lines + 1, samples + 1)))) - 1
    ratio = cameras[0].pixel_angle / cameras[1].pixel_angle
    places = interpolate_mesh(mesh, MESH, left.shape)
    through_ground = resample_antialiased(right[None], places[0], places[1], ratio)[0]
    if np.isnan(through_ground).all():
        raise Refusal("the two pictures do not overlap")
    flow = match_dense(left, through_ground)
    down, across = (np.arange(size, dtype=np.float32) for size in left.shape)
    places = resample(mesh, (down[:, None] + flow.down) / MESH, (across + flow.across) / MESH)
    return StereoMatch(places[0], places[1], flow.is_reliable & np.isfinite(places[0]), ratio, flow.down)
