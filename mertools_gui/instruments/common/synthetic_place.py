"""This module defines the one synthetic place that the sample cameras and Mini-TES all look at."""

import numpy as np

from mertools_gui.instruments.common.synthetic import fractal
from mertools_gui.model.values import Array

SEED = 3576
ROWS, COLUMNS = 20, 36  # Mini-TES's raster
SPACING = 0.02  # radians
MAST_AZIMUTH, ELEVATION = 1.56, -0.4  # of its middle
QUATERNION = 0.3420201, 0.0, 0.0, -0.9396926  # heading 220°
POSITION = f"""
ROVER_MOTION_COUNTER = (28, 0, 0, 0, 0)
GROUP = ROVER_COORDINATE_SYSTEM
  ORIGIN_OFFSET_VECTOR = (0.0, 0.0, 0.0)
  ORIGIN_ROTATION_QUATERNION = {QUATERNION}
END_GROUP = ROVER_COORDINATE_SYSTEM"""


def cover(rng: np.random.Generator, rows: int, columns: int) -> tuple[Array, Array]:
    """Return the fractions of rock and of silica in a raster, each (rows, columns). The rest is soil."""
    row, column = np.mgrid[:rows, :columns]
    rock = np.clip(1.6 * fractal(rng, (rows + 8, columns + 8), 1.1)[:rows, :columns] - 0.5, 0, 1)
    silica = np.exp(-(((row - 0.6 * rows) / 2.5) ** 2) - ((column - 0.68 * columns) / 4) ** 2)
    return rock, silica
