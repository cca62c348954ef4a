"""Which spectra look above the horizon."""

import numpy as np

from mertools_gui.model.cube import Planes
from mertools_gui.model.label import Block
from mertools_gui.model.values import Array

# The mast's azimuth less the rover frame's, in the specification's three example labels.
_MAST_AZIMUTH_RADIANS = 3.13787
_WIDEST_VIEW_MRAD = 20.0


def is_above_horizon(planes: Planes, root: Block, shape: tuple[int, ...]) -> Array:
    """True where the whole field of view is. The rover's tilt counts, where the label gives it."""
    if not planes.roles.elevation:
        return np.zeros(shape, bool)
    elevation = np.radians(planes.physical(planes.roles.elevation))
    upward = np.sin(elevation)
    attitude = root.block("ROVER_COORDINATE_SYSTEM").numbers("ORIGIN_ROTATION_QUATERNION")
    if len(attitude) == 4 and None not in attitude and any(attitude):
        w, x, y, z = np.array(attitude, float) / np.linalg.norm(np.array(attitude, float))
        azimuth = np.radians(planes.physical(planes.roles.azimuth)) - _MAST_AZIMUTH_RADIANS
        forward, right = np.cos(elevation) * np.cos(azimuth), np.cos(elevation) * np.sin(azimuth)
        # The last row of the turn into the site frame, whose z points down.
        upward = (
            (1 - 2 * (x * x + y * y)) * upward - 2 * (x * z - w * y) * forward - 2 * (y * z + w * x) * right
        )
    return upward > (root.number("INST_FIELD_OF_VIEW") or _WIDEST_VIEW_MRAD) / 2000
