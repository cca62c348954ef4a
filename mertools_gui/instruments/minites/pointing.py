"""This module converts between the mast's angles, which a cube's back-planes hold, and directions."""

from dataclasses import dataclass
from math import degrees
from typing import Any

from mertools_gui.model.cube import FrameConversion, ReferenceFrame
from mertools_gui.model.geometry.label_frames import read_rover_pose
from mertools_gui.model.geometry.rover_pose import MER_MAST_AZIMUTH, RoverPose
from mertools_gui.model.geometry.vectors import angles_from_direction, direction_from_angles
from mertools_gui.model.identity import MerRover
from mertools_gui.model.label import Block
from mertools_gui.model.values import Array

UNCHECKED = "Mini-TES placement has not been checked on flight data"
WIDEST_VIEW_MRAD = 20.0


@dataclass(frozen=True)
class Mast:
    """A `Mast` converts mast azimuth and elevation, in degrees, for a rover in a given pose."""

    pose: RoverPose

    @classmethod
    def of(cls, root: Block) -> "Mast":
        return cls(read_rover_pose(root))

    @property
    def _zero(self) -> float:
        """Return the mast azimuth, in degrees, that points along the rover frame's zero of azimuth."""
        return degrees(MER_MAST_AZIMUTH[self.pose.mer_rover or MerRover.SPIRIT])

    def direction(self, azimuth: Any, elevation: Any) -> Array:
        """Return unit vectors in the rover frame, shaped (..., 3), for mast angles in degrees."""
        return direction_from_angles(azimuth - self._zero, elevation)

    def angles(self, directions: Array) -> tuple[Any, Any]:
        """Return the mast azimuth and elevation, in degrees, of directions in the rover frame."""
        azimuth, elevation = angles_from_direction(directions)
        return (azimuth + self._zero) % 360, elevation

    def other_frames(self) -> tuple[FrameConversion, ...]:
        """Return the conversions to the rover frame and, if the attitude is known, to the site frame."""

        def frame(name: ReferenceFrame, pose: RoverPose) -> FrameConversion:
            return FrameConversion(
                name,
                lambda azimuth, elevation: pose.angles(self.direction(azimuth, elevation)),
                lambda azimuth, elevation: self.angles(pose.towards(azimuth, elevation)),
                is_site=pose.attitude is not None,
            )

        rover = frame(ReferenceFrame.ROVER, RoverPose())
        return (rover,) if self.pose.attitude is None else (rover, frame(ReferenceFrame.SITE, self.pose))
