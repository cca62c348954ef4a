"""Vectors as (..., 3) arrays, in frames whose x points forward or north, y right or east, and z down."""

from typing import Any

import numpy as np

from mertools_gui.model.values import Array


def dot(first: Array, second: Array) -> Array:
    return np.einsum("...i,...i->...", first, second)


def length(vectors: Array) -> Array:
    return np.sqrt(dot(vectors, vectors))


def normalize(vectors: Array) -> Array:
    return vectors / length(vectors)[..., None]


def angles_from_direction(vectors: Array) -> tuple[Any, Any]:
    """Azimuth from 0 to 360, and elevation, in degrees."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)) % 360, np.degrees(np.arctan2(-z, np.hypot(x, y)))


def direction_from_angles(azimuth: Any, elevation: Any) -> Array:
    azimuth, elevation = np.radians(azimuth), np.radians(elevation)
    parts = np.cos(elevation) * np.cos(azimuth), np.cos(elevation) * np.sin(azimuth), -np.sin(elevation)
    return np.stack(np.broadcast_arrays(*parts), axis=-1)


def rotation_from_quaternion(quaternion: Any) -> Array:
    """The matrix of a quaternion whose scalar comes first."""
    w, x, y, z = np.divide(quaternion, np.linalg.norm(quaternion))
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + 2 * w * cross + 2 * cross @ cross
