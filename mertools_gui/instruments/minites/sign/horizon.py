"""This module finds which spectra look above the horizon."""

import numpy as np

from mertools_gui.instruments.minites.pointing import WIDEST_VIEW_MRAD, Mast
from mertools_gui.model.cube import Planes
from mertools_gui.model.label import Block
from mertools_gui.model.values import Array


def is_above_horizon(planes: Planes, root: Block, shape: tuple[int, ...]) -> Array:
    """Return a (line, sample) mask of the spectra whose whole field of view is above the horizon.

    The rover's tilt counts, where the label gives it.
    """
    if not planes.roles.elevation:
        return np.zeros(shape, bool)
    mast = Mast.of(root)
    directions = mast.direction(
        planes.physical(planes.roles.azimuth), planes.physical(planes.roles.elevation)
    )
    half_width = (root.number("INST_FIELD_OF_VIEW") or WIDEST_VIEW_MRAD) / 2000  # radians
    return -mast.pose.levelled(directions)[..., 2] > half_width
