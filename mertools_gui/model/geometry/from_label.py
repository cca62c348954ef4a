"""This module reads a label's camera model and rover position, under each mission's names for them."""

from dataclasses import replace

import numpy as np

from mertools_gui.model.geometry.camera import CameraModel
from mertools_gui.model.geometry.rover_pose import NO_GROUND, GroundPlane, RoverPose
from mertools_gui.model.geometry.vectors import rotation_from_quaternion
from mertools_gui.model.geometry.view_geometry import ViewGeometry
from mertools_gui.model.identity import MerRover
from mertools_gui.model.label import Block
from mertools_gui.model.values import Array

_MODELS = "GEOMETRIC_CAMERA_MODEL", "GEOMETRIC_CAMERA_MODEL_PARMS"
_ROVER_SYSTEMS = (
    "ROVER_COORDINATE_SYSTEM",
    "ROVER_COORDINATE_SYSTEM_PARMS",
    "ROVER_COORD_SYSTEM_PARMS",
    "LANDER_COORDINATE_SYSTEM",
)
# MER's is where a real panorama's seams meet. Later rovers' frames are taken to start on the ground.
MER_GROUND = GroundPlane(0.29)
_GROUNDS = {"ROVER_FRAME": MER_GROUND, "ROVER_NAV_FRAME": GroundPlane(0.0)}
_CLOSE_UP_CAMERAS = "MI", "MAHLI"
_PARTS = {"CAHV": 4, "CAHVOR": 6, "CAHVORE": 7}


def _group(root: Block, names: tuple[str, ...]) -> Block:
    """Return the shallowest block with one of these names, or an empty one."""
    return next((block for block in root.walk() if block.name.upper() in names), Block())


def _vector(block: Block, name: str, size: int = 3) -> Array | None:
    """Return a keyword's value as an array, or None unless it is exactly `size` numbers."""
    numbers = block.numbers(name)
    return np.array(numbers, float) if len(numbers) == size and None not in numbers else None


def read_camera(block: Block) -> CameraModel | None:
    """Return the camera model in a label's group, or None unless it is whole.

    A model that lacks its distortion would be off by pixels.
    """
    kind = block.text("MODEL_TYPE").upper()
    components = [_vector(block, f"MODEL_COMPONENT_{number + 1}") for number in range(_PARTS.get(kind, 0))]
    parts = [part for part in components if part is not None and np.abs(part).max() < 1e9]
    if not parts or len(parts) < len(components) or abs(np.linalg.det(parts[1:4])) < 1e-6:
        return None
    camera = CameraModel(parts[0], parts[1], parts[2], parts[3])
    if kind == "CAHV":
        return camera
    camera = replace(camera, optical=parts[4], radial=tuple(parts[5]))
    linearity: float | None = 1.0
    if kind == "CAHVORE":
        lens = block.integer("MODEL_COMPONENT_8")
        linearity = {1: 1.0, 2: 0.0, 3: block.number("MODEL_COMPONENT_9")}.get(lens or 0)
        camera = replace(camera, entrance=tuple(parts[6]))
    if linearity is None or not parts[4].any():
        return None
    return replace(camera, linearity=linearity)


def read_rover_pose(root: Block) -> RoverPose:
    """Return the rover's position and attitude, with None for what the label does not give."""
    system = _group(root, _ROVER_SYSTEMS)
    quaternion = _vector(system, "ORIGIN_ROTATION_QUATERNION", 4)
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
        _vector(system, "ORIGIN_OFFSET_VECTOR"),
        MerRover.from_host(host),
    )


def read_view_geometry(root: Block) -> ViewGeometry | None:
    """Return a label's camera, in the rover frame, with its pose and ground; None if it has none."""
    model = _group(root, _MODELS)
    if (camera := read_camera(model)) is None:
        return None
    pose = read_rover_pose(root)
    frame = model.text("REFERENCE_COORD_SYSTEM_NAME").upper()
    if frame.startswith("SITE"):
        if pose.attitude is None or pose.offset is None:
            return None
        centre = pose.unlevelled(camera.centre - pose.offset)
        camera = replace(camera.turned(pose.attitude.T), centre=centre)
    if root.text("INSTRUMENT_ID").upper() in _CLOSE_UP_CAMERAS:
        return ViewGeometry(camera, pose, NO_GROUND)
    ground = next((plane for name, plane in _GROUNDS.items() if frame.startswith(name)), NO_GROUND)
    return ViewGeometry(camera, pose, ground)
