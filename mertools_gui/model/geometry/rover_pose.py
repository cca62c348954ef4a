"""This module describes where a rover stood, how it was turned, and the ground around it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mertools_gui.model.geometry.vectors import angles_from_direction, direction_from_angles
from mertools_gui.model.identity import MerRover
from mertools_gui.model.values import Array

FAR = 1e6  # metres; it stands for infinity
MER_MAST_HEAD = np.array([0.458, 0.028, -1.24])
# The mast's azimuth less the rover frame's, in radians. Spirit's is from the Mini-TES specification's three
# example labels, and Opportunity's from the offset of its mast in camera labels.
MER_MAST_AZIMUTH = {MerRover.OPPORTUNITY: 3.1369, MerRover.SPIRIT: 3.13787}


@dataclass(frozen=True, eq=False)
class RoverPose:
    """A `RoverPose` is a rover's position and attitude, as far as a label gives them."""

    rover: str = ""  # as the label names it
    site: int | None = None
    drive: int | None = None
    attitude: Array | None = None  # turns a rover-frame vector into the site frame
    offset: Array | None = None  # the rover frame's origin, in the site frame
    mer_rover: MerRover | None = None  # None on any other mission

    @property
    def frame(self) -> str:
        """Return the name of the frame that `angles` are in."""
        return "rover frame" if self.attitude is None else "site frame"

    @property
    def position(self) -> tuple[str, int | None, int | None]:
        return self.rover, self.site, self.drive

    def is_same(self, other: "RoverPose") -> bool:
        """Return whether both have one rover, site and drive. It is False where a label does not say."""
        return self.site is not None and self.position == other.position

    def levelled(self, vectors: Array) -> Array:
        """Rotate (..., 3) vectors from the rover frame to the site frame, if the attitude is known."""
        return vectors if self.attitude is None else vectors @ self.attitude.T

    def unlevelled(self, vectors: Array) -> Array:
        """Rotate (..., 3) vectors from the site frame to the rover frame, if the attitude is known."""
        return vectors if self.attitude is None else vectors @ self.attitude

    def angles(self, directions: Array) -> tuple[Any, Any]:
        """Return the azimuth and elevation in `frame`, in degrees, of rover-frame directions."""
        return angles_from_direction(self.levelled(directions))

    def towards(self, azimuth: Any, elevation: Any) -> Array:
        """Return the rover-frame unit vectors of an azimuth and elevation in `frame`, in degrees."""
        return self.unlevelled(direction_from_angles(azimuth, elevation))


@dataclass(frozen=True)
class GroundPlane:
    """A `GroundPlane` is the plane z = depth + slope · (x, y), in the rover frame."""

    depth: float
    slope: tuple[float, float] = (0.0, 0.0)

    def distance(self, origins: Array, directions: Array) -> Array:
        """Return the distance to the plane along each ray, in metres, or FAR where the ray misses."""
        normal = np.array([-self.slope[0], -self.slope[1], 1])
        with np.errstate(all="ignore"):
            distance = (self.depth - origins @ normal) / (directions @ normal)
        return np.where((distance > 0) & (distance < FAR), distance, FAR)

    def levelled(self, pose: RoverPose) -> "GroundPlane | None":
        """Return the level plane through the same point under the rover, or None if its tilt is unknown."""
        if pose.attitude is None:
            return None
        x, y, z = pose.unlevelled(np.array([0.0, 0.0, 1.0])).tolist()
        return GroundPlane(self.depth, (-x / z, -y / z)) if z > 0 else NO_GROUND

    def intersect(self, origins: Array, directions: Array) -> Array:
        """Return the (..., 3) points where rays meet the plane. A ray that misses ends at FAR."""
        return origins + self.distance(origins, directions)[..., None] * directions


NO_GROUND = GroundPlane(10 * FAR)
