"""This module works on vectors as (..., 3) arrays.

In their frames, x points forward or north, y right or east, and z down.
"""

from typing import Any

import numpy as np

from mertools_gui.model.values import Array


def dot(first: Array, second: Array) -> Array:
    """Return the dot products along the last axis."""
    return np.einsum("...i,...i->...", first, second)


def length(vectors: Array) -> Array:
    """Return the Euclidean norms along the last axis."""
    return np.sqrt(dot(vectors, vectors))


def normalize(vectors: Array) -> Array:
    """Return the vectors scaled to unit length."""
    return vectors / length(vectors)[..., None]


def angles_from_direction(vectors: Array) -> tuple[Any, Any]:
    """Return the azimuth, from 0 to 360, and the elevation of vectors, in degrees."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)) % 360, np.degrees(np.arctan2(-z, np.hypot(x, y)))


def direction_from_angles(azimuth: Any, elevation: Any) -> Array:
    """Return the unit vectors of azimuths and elevations in degrees."""
    azimuth = np.radians(azimuth)
    elevation = np.radians(elevation)
    x = np.cos(elevation) * np.cos(azimuth)
    y = np.cos(elevation) * np.sin(azimuth)
    z = -np.sin(elevation)
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1)


def rotation_from_quaternion(quaternion: Any) -> Array:
    """Return the 3 × 3 rotation matrix of a quaternion whose scalar comes first."""
    w, x, y, z = np.divide(quaternion, np.linalg.norm(quaternion))
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + 2 * w * cross + 2 * cross @ cross
