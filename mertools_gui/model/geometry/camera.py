"""This module implements JPL's camera models: CAHV, CAHVOR and CAHVORE.

The first two are special cases of the third.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mertools_gui.model.geometry.vectors import dot, normalize
from mertools_gui.model.values import Array

_ITERATIONS = 20
_TOLERANCE = 1e-11


@dataclass(frozen=True, eq=False)
class CameraModel:
    """A `CameraModel` maps points to pixels and pixels to rays.

    Lines and samples are 1-based pixel centres, and points are in metres in the rover frame. The first seven
    fields are the model's C, A, H, V, O, R and E.
    """

    centre: Array
    axis: Array
    horizontal: Array
    vertical: Array
    optical: Array | None = None
    radial: tuple[float, ...] = (0.0, 0.0, 0.0)
    entrance: tuple[float, ...] = (0.0, 0.0, 0.0)
    linearity: float = 1.0  # 1 for a perspective lens, 0 for a fish-eye

    @cached_property
    def pixel_angle(self) -> float:
        """Return the angle that a pixel spans on the camera's axis, in radians."""
        return float((self.axis @ self.axis) / np.linalg.norm(np.cross(self.axis, self.horizontal)))

    @cached_property
    def _max_radius_squared(self) -> float:
        """Return the squared radius past which the distortion would fold points back into the frame."""
        r0, r1, r2 = self.radial
        roots = np.roots([5 * r2, 3 * r1, 1 + r0])
        return min((root.real for root in roots if root.real > 0 and root.imag == 0), default=np.inf)

    def project(self, points: Any) -> tuple[Any, Any]:
        """Return the line and sample of (..., 3) points, with NaN for those that the lens cannot see."""
        seen = np.asarray(points, float) - self.centre
        vectors = np.array([self.axis, self.vertical, self.horizontal])
        with np.errstate(all="ignore"):
            parts = np.tensordot(vectors, seen, (1, -1))
            if self.optical is not None:
                optical = normalize(self.optical)
                along = seen @ optical
                # The lens turns a direction into optical + scale × (its part across the optical axis).
                scale = self._scale_across(along, np.sqrt(np.maximum(dot(seen, seen) - along**2, 1e-24)))
                parts = scale * parts + np.multiply.outer(vectors @ optical, 1 - scale * along)
            depth = np.where(parts[0] > 0, parts[0], np.nan)
            return (parts[1] / depth + 1)[()], (parts[2] / depth + 1)[()]

    def _scale_across(self, along: Array, off_axis: Array) -> Array:
        """Return the factor by which the lens scales a point's offset from the optical axis.

        `along` and `off_axis` are the point's distances along that axis and from it.
        """
        angle = self._incidence(along, off_axis)
        bent = self.linearity * angle
        if not self.linearity:
            radius = angle
        elif self.linearity > 0:
            radius = np.tan(bent) / self.linearity
        else:
            radius = np.sin(bent) / self.linearity
        radius = np.where((np.abs(bent) < np.pi / 2) & (radius**2 < self._max_radius_squared), radius, np.nan)
        return radius * (1 + _even_polynomial(self.radial, radius)) / off_axis

    def _incidence(self, along: Array, off_axis: Array) -> Array:
        """Return the angle to the optical axis at the entrance pupil, in radians.

        The pupil moves forward as that angle grows, so the angle is found by fixed-point iteration.
        """
        angle = np.arctan2(off_axis, along)
        if not any(self.entrance):
            return angle
        for _ in range(_ITERATIONS):
            last = angle
            angle = np.arctan2(off_axis, along - self._pupil_shift(last))
            if not (np.abs(angle - last) > _TOLERANCE).any():
                break
        return angle

    def _pupil_shift(self, angle: Array) -> Array:
        """Return how far the entrance pupil lies ahead of the centre for this incidence angle, in metres."""
        return (1 / np.sinc(angle / np.pi) - 1) * _even_polynomial(self.entrance, angle)

    def ray(self, line: Any, sample: Any) -> tuple[Array, Array]:
        """Return the origin and the unit direction of a pixel's ray, each as (..., 3)."""
        down = np.asarray(line, float)[..., None] - 1
        right = np.asarray(sample, float)[..., None] - 1
        with np.errstate(all="ignore"):
            direction = np.cross(self.vertical - down * self.axis, self.horizontal - right * self.axis)
            direction = normalize(direction) * np.sign(direction @ self.axis)[..., None]
            if self.optical is None:
                return np.broadcast_to(self.centre, direction.shape), direction
            optical = normalize(self.optical)
            along = direction @ optical
            across = direction - along[..., None] * optical
            off_axis = np.maximum(np.sqrt(dot(across, across)), 1e-300)
            radius = self._undistorted(off_axis / along)
            inverse = np.arctan if self.linearity > 0 else np.arcsin
            angle = inverse(self.linearity * radius) / self.linearity if self.linearity else radius
            direction = np.cos(angle)[..., None] * optical + (np.sin(angle) / off_axis)[..., None] * across
            return self.centre + self._pupil_shift(angle)[..., None] * optical, direction

    def _undistorted(self, seen: Array) -> Array:
        """Invert the radial distortion by Newton's method, with NaN where there is no valid solution."""
        r0, r1, r2 = self.radial
        radius = seen
        for _ in range(_ITERATIONS):
            step = radius * (1 + _even_polynomial(self.radial, radius)) - seen
            step = step / (1 + _even_polynomial((r0, 3 * r1, 5 * r2), radius))
            radius = radius - step
            if not (np.abs(step) > _TOLERANCE).any():
                break
        return np.where(
            (np.abs(step) < 1e-6) & (radius >= 0) & (radius**2 < self._max_radius_squared), radius, np.nan
        )

    def turned(self, rotation: Array) -> "CameraModel":
        """Return the camera rotated about its own centre by a 3 × 3 matrix."""
        return replace(
            self,
            axis=rotation @ self.axis,
            horizontal=rotation @ self.horizontal,
            vertical=rotation @ self.vertical,
            optical=None if self.optical is None else rotation @ self.optical,
        )


def _even_polynomial(terms: tuple[float, ...], x: Array) -> Array:
    """Evaluate the even polynomial terms[0] + terms[1] x² + terms[2] x⁴."""
    squared = x * x
    return terms[0] + squared * (terms[1] + squared * terms[2])
