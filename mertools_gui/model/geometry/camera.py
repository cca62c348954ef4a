"""JPL's camera models: CAHV, CAHVOR and CAHVORE. The first two are special cases of the third."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mertools_gui.model.geometry.vectors import dot, normalize
from mertools_gui.model.values import Array

_ITERATIONS, _SETTLED = 20, 1e-11


@dataclass(frozen=True, eq=False)
class CameraModel:
    """Lines and samples are 1-based pixel centres, and points are in metres in the rover frame."""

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
        """Radians, at the middle."""
        return float((self.axis @ self.axis) / np.linalg.norm(np.cross(self.axis, self.horizontal)))

    @cached_property
    def _widest(self) -> float:
        """The squared radius past which the distortion would fold points back into the frame."""
        r0, r1, r2 = self.radial
        return min(
            (root.real for root in np.roots([5 * r2, 3 * r1, 1 + r0]) if root.real > 0 == root.imag),
            default=np.inf,
        )

    def project(self, points: Any) -> tuple[Any, Any]:
        """The line and sample of (..., 3) points; NaN for those that the lens cannot see."""
        seen = np.asarray(points, float) - self.centre
        vectors = np.array([self.axis, self.vertical, self.horizontal])
        with np.errstate(all="ignore"):
            parts = np.tensordot(vectors, seen, (1, -1))
            if self.optical is not None:
                optical = normalize(self.optical)
                along = seen @ optical
                # The lens turns a way into optical + scale × (its part across the optical axis).
                scale = self._scale_across(along, np.sqrt(np.maximum(dot(seen, seen) - along**2, 1e-24)))
                parts = scale * parts + np.multiply.outer(vectors @ optical, 1 - scale * along)
            depth = np.where(parts[0] > 0, parts[0], np.nan)
            return (parts[1] / depth + 1)[()], (parts[2] / depth + 1)[()]

    def _scale_across(self, along: Array, away: Array) -> Array:
        angle = self._incidence(along, away)
        bent = self.linearity * angle
        radius = (
            angle if not self.linearity else (np.tan if self.linearity > 0 else np.sin)(bent) / self.linearity
        )
        radius = np.where((np.abs(bent) < np.pi / 2) & (radius**2 < self._widest), radius, np.nan)
        return radius * (1 + _even(self.radial, radius)) / away

    def _incidence(self, along: Array, away: Array) -> Array:
        """The angle to the optical axis at the entrance pupil, which moves forward as that angle grows."""
        angle = np.arctan2(away, along)
        for _ in range(_ITERATIONS if any(self.entrance) else 0):
            angle, last = np.arctan2(away, along - self._pupil(angle)), angle
            if not (np.abs(angle - last) > _SETTLED).any():
                break
        return angle

    def _pupil(self, angle: Array) -> Array:
        return (1 / np.sinc(angle / np.pi) - 1) * _even(self.entrance, angle)

    def ray(self, line: Any, sample: Any) -> tuple[Array, Array]:
        """The origin and the unit direction, each as (..., 3)."""
        down, right = (np.asarray(each, float)[..., None] - 1 for each in (line, sample))
        with np.errstate(all="ignore"):
            way = np.cross(self.vertical - down * self.axis, self.horizontal - right * self.axis)
            way = normalize(way) * np.sign(way @ self.axis)[..., None]
            if self.optical is None:
                return np.broadcast_to(self.centre, way.shape), way
            optical = normalize(self.optical)
            along = way @ optical
            across = way - along[..., None] * optical
            away = np.maximum(np.sqrt(dot(across, across)), 1e-300)
            radius = self._undistorted(away / along)
            inverse = np.arctan if self.linearity > 0 else np.arcsin
            angle = inverse(self.linearity * radius) / self.linearity if self.linearity else radius
            way = np.cos(angle)[..., None] * optical + (np.sin(angle) / away)[..., None] * across
            return self.centre + self._pupil(angle)[..., None] * optical, way

    def _undistorted(self, seen: Array) -> Array:
        r0, r1, r2 = self.radial
        radius = seen
        for _ in range(_ITERATIONS):
            step = (radius * (1 + _even(self.radial, radius)) - seen) / (
                1 + _even((r0, 3 * r1, 5 * r2), radius)
            )
            radius = radius - step
            if not (np.abs(step) > _SETTLED).any():
                break
        return np.where((np.abs(step) < 1e-6) & (radius >= 0) & (radius**2 < self._widest), radius, np.nan)

    def turned(self, rotation: Array) -> "CameraModel":
        """About its own centre."""
        return replace(
            self,
            axis=rotation @ self.axis,
            horizontal=rotation @ self.horizontal,
            vertical=rotation @ self.vertical,
            optical=None if self.optical is None else rotation @ self.optical,
        )


def _even(terms: tuple[float, ...], x: Array) -> Array:
    squared = x * x
    return terms[0] + squared * (terms[1] + squared * terms[2])
