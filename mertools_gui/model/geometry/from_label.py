"""This module reads a label's camera model, under each mission's names for it."""

from dataclasses import replace

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.model.geometry.archived_panorama import panorama_group, read_panorama
from mertools_gui.model.geometry.camera import CameraModel
from mertools_gui.model.geometry.label_frames import find_group, read_frame, read_vector
from mertools_gui.model.geometry.rover_pose import NO_GROUND
from mertools_gui.model.geometry.view_geometry import ViewGeometry
from mertools_gui.model.label import Block

_MODELS = "GEOMETRIC_CAMERA_MODEL", "GEOMETRIC_CAMERA_MODEL_PARMS"
_CLOSE_UP_CAMERAS = "MI", "MAHLI"
_PARTS = {"CAHV": 4, "CAHVOR": 6, "CAHVORE": 7}


def read_camera(block: Block) -> CameraModel | None:
    """Return the camera model in a label's group, or None unless it is whole.

    A model that lacks its distortion would be off by pixels.
    """
    kind = block.text("MODEL_TYPE").upper()
    components = [
        read_vector(block, f"MODEL_COMPONENT_{number + 1}") for number in range(_PARTS.get(kind, 0))
    ]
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


def read_view_geometry(root: Block) -> ViewGeometry | None:
    """Return a label's camera or panorama, in the rover frame, with its pose and ground; or else None."""
    # A panorama's label may repeat the camera model of one of its frames.
    if panorama_group(root):
        try:
            return read_panorama(root)[0]
        except Refusal:
            return None
    model = find_group(root, _MODELS)
    if (camera := read_camera(model)) is None:
        return None
    frame = read_frame(root, model)
    if frame.is_level:
        camera = replace(camera.turned(frame.vector(np.eye(3)).T), centre=frame.point(camera.centre))
    is_close_up = root.text("INSTRUMENT_ID").upper() in _CLOSE_UP_CAMERAS
    return ViewGeometry(camera, frame.pose, NO_GROUND if is_close_up else frame.ground)
