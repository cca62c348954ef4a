"""This module reads the rover's pose from a label, and relates the label's other frames to it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mertools_gui.model.geometry.rover_pose import NO_GROUND, GroundPlane, RoverPose
from mertools_gui.model.geometry.vectors import rotation_from_quaternion
from mertools_gui.model.identity import MerRover
from mertools_gui.model.label import Block
from mertools_gui.model.values import Array

_ROVER_SYSTEMS = (
    "ROVER_COORDINATE_SYSTEM",
    "ROVER_COORDINATE_SYSTEM_PARMS",
    "ROVER_COORD_SYSTEM_PARMS",
    "LANDER_COORDINATE_SYSTEM",
)
# MER's is where a real panorama's seams meet. Later rovers' frames are taken to start on the ground.
MER_GROUND = GroundPlane(0.29)
_GROUNDS = {"ROVER_FRAME": MER_GROUND, "ROVER_NAV_FRAME": GroundPlane(0.0)}


class LabelFrame(NamedTuple):
    """A `LabelFrame` takes the vectors and points of one of a label's groups into the frame of `pose`."""

    pose: RoverPose
    ground: GroundPlane
    is_level: bool = False  # the group's x is north and its z down
    origin: Array = np.zeros(3)  # of the pose's frame, in the group's

    def vector(self, vector: Array) -> Array:
        return self.pose.unlevelled(vector) if self.is_level else vector

    def point(self, point: Array) -> Array:
        return self.vector(point - self.origin)


def find_group(root: Block, names: tuple[str, ...]) -> Block:
    """Return the shallowest block with one of these names, or an empty one."""
    return next((block for block in root.walk() if block.name.upper() in names), Block())


def read_vector(block: Block, name: str, size: int = 3) -> Array | None:
    """Return a keyword's value as an array, or None unless it is exactly `size` numbers."""
    numbers = block.numbers(name)
    return np.array(numbers, float) if len(numbers) == size and None not in numbers else None


def read_rover_pose(root: Block) -> RoverPose:
    """Return the rover's position and attitude, with None for what the label does not give."""
    system = find_group(root, _ROVER_SYSTEMS)
    quaternion = read_vector(system, "ORIGIN_ROTATION_QUATERNION", 4)
    attitude = None
    if quaternion is not None:
        magnitudes = np.abs(quaternion).clip(0, 2)
        if abs(magnitudes @ magnitudes - 1) < 0.01:
            attitude = rotation_from_quaternion(quaternion)
    counters = [None if number is None else int(number) for number in root.numbers("ROVER_MOTION_COUNTER")]
    site, drive = [*counters, None, None][:2]
    host = (root.text("INSTRUMENT_HOST_ID") or root.text("INSTRUMENT_HOST_NAME")).upper()
    return RoverPose(
        host,
        site,
        drive,
        attitude,
        read_vector(system, "ORIGIN_OFFSET_VECTOR"),
        MerRover.from_host(host),
    )


def read_frame(root: Block, group: Block) -> LabelFrame:
    """Return the frame that a group of the label names as its reference.

    A site or local level frame is brought into the rover's. Where the label does not place the rover in it,
    it stands in for the rover's: directions are then still known, but no ground and no drive.
    """
    pose = read_rover_pose(root)
    name = group.text("REFERENCE_COORD_SYSTEM_NAME").upper()
    if not name.startswith(("SITE", "LOCAL_LEVEL")):
        return LabelFrame(pose, _ground(name))
    origin = pose.offset if name.startswith("SITE") else np.zeros(3)
    site = next(iter(group.numbers("REFERENCE_COORD_SYSTEM_INDEX")), None)
    is_other_site = None not in (site, pose.site) and site != pose.site
    if pose.attitude is None or origin is None or is_other_site:
        unplaced = replace(pose, drive=None, attitude=np.eye(3), offset=None)
        return LabelFrame(unplaced, NO_GROUND, is_level=True)
    rover_frame = find_group(root, _ROVER_SYSTEMS).text("COORDINATE_SYSTEM_NAME").upper()
    return LabelFrame(pose, _ground(rover_frame), is_level=True, origin=origin)


def _ground(frame: str) -> GroundPlane:
    return next((plane for name, plane in _GROUNDS.items() if frame.startswith(name)), NO_GROUND)
