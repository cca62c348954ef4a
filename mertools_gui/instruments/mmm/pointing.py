"""The direction that a pixel looks in, from the label's CAHV or CAHVOR camera model."""

from dataclasses import dataclass

import numpy as np

from mertools_gui.model.label import Block
from mertools_gui.model.values import Array


@dataclass(frozen=True)
class CameraModel:
    axis: Array
    horizontal: Array
    vertical: Array
    optical: Array | None
    radial: Array | None
    to_site: Array | None  # the rover's attitude, as a quaternion with the scalar first

    @property
    def frame(self) -> str:
        return "rover frame" if self.to_site is None else "site frame"

    def ray(self, line: float, sample: float) -> Array:
        """The unit vector, in the model's own frame, through a 0-based pixel centre."""
        ray = np.cross(self.vertical - line * self.axis, self.horizontal - sample * self.axis)
        ray *= np.sign(ray @ self.axis) / np.linalg.norm(ray)
        if self.optical is None or self.radial is None:
            return ray
        # The lens stretches the part across the optical axis by 1 + r0 + r1·τ + r2·τ², τ = tan² of the true
        # angle.
        along = ray @ self.optical
        across = ray - along * self.optical
        seen = across @ across / along**2
        r0, r1, r2 = self.radial
        shrink = 1.0
        for _ in range(12):
            tau = seen * shrink**2
            shrink -= (shrink * (1 + r0 + r1 * tau + r2 * tau**2) - 1) / (
                1 + r0 + 3 * r1 * tau + 5 * r2 * tau**2
            )
        ray = along * self.optical + shrink * across
        return ray / np.linalg.norm(ray)

    def azimuth_elevation(self, line: float, sample: float) -> tuple[float, float]:
        """Degrees clockwise from north (or from the rover's nose), and above the horizontal."""
        with np.errstate(all="ignore"):
            ray = self.ray(line, sample)
            if self.to_site is not None:
                scalar, vector = self.to_site[0], self.to_site[1:]
                ray = ray + 2 * np.cross(vector, np.cross(vector, ray) + scalar * ray)
        # Both frames have z pointing down.
        return float(np.degrees(np.arctan2(ray[1], ray[0])) % 360), float(
            np.degrees(np.arctan2(-ray[2], np.hypot(*ray[:2])))
        )


def read_camera_model(root: Block) -> CameraModel | None:
    block = root.block("GEOMETRIC_CAMERA_MODEL_PARMS")
    kind = block.text("MODEL_TYPE").upper()
    axis, horizontal, vertical, optical, radial = (
        _vector(block, f"MODEL_COMPONENT_{n}", 3) for n in range(2, 7)
    )
    if kind not in ("CAHV", "CAHVOR") or axis is None or horizontal is None or vertical is None:
        return None
    attitude = None
    if block.text("REFERENCE_COORD_SYSTEM_NAME").upper().startswith("ROVER"):
        attitude = _vector(root.block("ROVER_COORDINATE_SYSTEM_PARMS"), "ORIGIN_ROTATION_QUATERNION", 4)
    return CameraModel(axis, horizontal, vertical, optical, radial, attitude)


def _vector(block: Block, name: str, length: int) -> Array | None:
    numbers = block.numbers(name)
    return (
        np.array(numbers, float) if len(numbers) == length and None not in numbers and any(numbers) else None
    )
