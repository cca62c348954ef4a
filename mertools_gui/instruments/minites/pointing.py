"""From the mast's angles, which a cube's back-planes hold, to directions from the rover."""

from dataclasses import dataclass
from math import degrees
from typing import Any

from mertools_gui.model.cube import FrameConversion, ReferenceFrame
from mertools_gui.model.geometry.from_label import read_rover_pose
from mertools_gui.model.geometry.rover_pose import MER_MAST_AZIMUTH, RoverPose
from mertools_gui.model.geometry.vectors import angles_from_direction, direction_from_angles
from mertools_gui.model.identity import MerRover
from mertools_gui.model.label import Block
from mertools_gui.model.values import Array

UNCHECKED = "Mini-TES placement has not been checked on flight data"
WIDEST_VIEW_MRAD = 20.0


@dataclass(frozen=True)
class Mast:
    pose: RoverPose

    @classmethod
    def of(cls, root: Block) -> "Mast":
        return cls(read_rover_pose(root))

    @property
    def _zero(self) -> float:
        return degrees(MER_MAST_AZIMUTH[self.pose.mer_rover or MerRover.SPIRIT])

    def direction(self, azimuth: Any, elevation: Any) -> Array:
        """In the rover frame."""
        return direction_from_angles(azimuth - self._zero, elevation)

    def angles(self, directions: Array) -> tuple[Any, Any]:
        azimuth, elevation = angles_from_direction(directions)
        return (azimuth + self._zero) % 360, elevation

    def other_frames(self) -> tuple[FrameConversion, ...]:
        def frame(name: ReferenceFrame, pose: RoverPose) -> FrameConversion:
            return FrameConversion(
                name,
                lambda azimuth, elevation: pose.angles(self.direction(azimuth, elevation)),
                lambda azimuth, elevation: self.angles(pose.towards(azimuth, elevation)),
                is_site=pose.attitude is not None,
            )

        rover = frame(ReferenceFrame.ROVER, RoverPose())
        return (rover,) if self.pose.attitude is None else (rover, frame(ReferenceFrame.SITE, self.pose))
