"""This module defines a panorama's three projections: cylindrical, polar and overhead."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from mertools_gui.model.geometry.rover_pose import FAR, GroundPlane, RoverPose
from mertools_gui.model.geometry.vectors import normalize
from mertools_gui.model.values import Array


@dataclass(frozen=True, eq=False)
class PanoramaProjection(ABC):
    """A `PanoramaProjection` lays out the view from one point as a grid of pixels.

    Its first coordinate runs to the right and its second up. Pixels are 1-based centres.
    """

    pose: RoverPose
    centre: Array  # the viewpoint
    ground: GroundPlane
    pixel_angle: float  # radians; it chooses how finely the frames are read
    left: float = 0.0  # the first pixel's outer corner
    top: float = 0.0
    scale: float = 1.0  # a pixel's size
    shape: tuple[int, int] = (1, 1)
    name: ClassVar[str]
    titles: ClassVar[tuple[str, str]]
    rover_titles: ClassVar[tuple[str, str]]  # where the rover's attitude, and so north, is not known

    @abstractmethod
    def coordinates(self, points: Array) -> tuple[Any, Any]:
        """Return the two coordinates of (..., 3) points in the rover frame."""

    @abstractmethod
    def directions(self, across: Any, up: Any) -> Array:
        """Return the rover-frame unit vectors, as (..., 3), from the viewpoint to these coordinates."""

    def project(self, points: Any) -> tuple[Any, Any]:
        """Return the line and sample of (..., 3) points in the rover frame."""
        across, up = self.coordinates(np.asarray(points, float))
        return (self.top - up) / self.scale + 0.5, (across - self.left) / self.scale + 0.5

    def ray(self, line: Any, sample: Any) -> tuple[Array, Array]:
        """Return the viewpoint, and the unit direction of each pixel as (..., 3)."""
        across = self.left + (np.asarray(sample) - 0.5) * self.scale
        return self.centre, self.directions(across, self.top - (np.asarray(line) - 0.5) * self.scale)

    def describe(self, line: int = 0, sample: int = 0, level: int = 0) -> dict[str, Any]:
        """Return the projection's metadata for a window that starts at this 0-based pixel of `level`."""
        step = 1 << level
        across = self.left + (sample * step + 0.5) * self.scale
        up = self.top - (line * step + 0.5) * self.scale
        return {
            "projection": self.name,
            "frame": self.pose.frame,
            "axes": self.titles,
            "first_pixel_centre": (across, up),
            "step": (self.scale * step, -self.scale * step),
            "origin": self.centre.tolist(),
            "ground": {"z": self.ground.depth, "slope": self.ground.slope},
        }


class Cylindrical(PanoramaProjection):
    """The cylindrical projection has azimuth to the right and elevation up, in degrees."""

    name = "cylindrical"
    titles = ("Azimuth (°)", "Elevation (°)")
    rover_titles = ("Azimuth (°, rover frame)", "Elevation (°, rover frame)")

    def coordinates(self, points: Array) -> tuple[Any, Any]:
        azimuth, elevation = self.pose.angles(points - self.centre)
        middle = self.left + self.shape[1] * self.scale / 2
        return (azimuth - middle + 180) % 360 - 180 + middle, elevation

    def directions(self, across: Any, up: Any) -> Array:
        return self.pose.towards(across, up)


class Polar(PanoramaProjection):
    """The polar projection has the nadir in the middle and azimuth 0 up. Elevation grows evenly outwards."""

    name = "polar"
    titles = ("East of the nadir (°)", "North of the nadir (°)")
    rover_titles = ("Right of the nadir (°, rover frame)", "Ahead of the nadir (°, rover frame)")

    def coordinates(self, points: Array) -> tuple[Any, Any]:
        azimuth, elevation = self.pose.angles(points - self.centre)
        return (90 + elevation) * np.sin(np.radians(azimuth)), (90 + elevation) * np.cos(np.radians(azimuth))

    def directions(self, across: Any, up: Any) -> Array:
        return self.pose.towards(
            np.degrees(np.arctan2(across, up)), np.minimum(np.hypot(across, up) - 90, 90)
        )


class Overhead(PanoramaProjection):
    """The overhead projection shows the ground plane from straight above, in metres from the viewpoint."""

    name = "overhead"
    titles = ("East (m)", "North (m)")
    rover_titles = ("Right (m, rover frame)", "Ahead (m, rover frame)")

    def coordinates(self, points: Array) -> tuple[Any, Any]:
        north, east, _ = np.moveaxis(self.pose.levelled(points - self.centre), -1, 0)
        is_near = np.hypot(north, east) < FAR / 2
        return np.where(is_near, east, np.nan)[()], np.where(is_near, north, np.nan)[()]

    def directions(self, across: Any, up: Any) -> Array:
        level = self.pose.unlevelled(np.stack(np.broadcast_arrays(up, across, 0.0), axis=-1))
        plumb = self.pose.unlevelled(np.array([0.0, 0.0, 1.0]))
        normal = np.array([-self.ground.slope[0], -self.ground.slope[1], 1])
        drop = (self.ground.depth - (self.centre + level) @ normal) / (plumb @ normal)
        return normalize(level + drop[..., None] * plumb)


PROJECTIONS: dict[str, type[PanoramaProjection]] = {
    projection.name: projection for projection in (Cylindrical, Polar, Overhead)
}
