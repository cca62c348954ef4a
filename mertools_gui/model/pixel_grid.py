"""This module records where a combined product's pixels look, to tell whether regions still fit it."""

from dataclasses import dataclass
from math import dist

import numpy as np

from mertools_gui.model.image import Image
from mertools_gui.model.product import Product


@dataclass(frozen=True)
class PixelGrid:
    """A `PixelGrid` is the size and the aim of a picture that was made of several frames."""

    frames: int
    shape: tuple[int, ...]  # lines and samples
    corners: tuple[tuple[float, ...], ...] = ()  # the rays of the first and the last pixel, if known
    pixel_angle: float = 0  # in radians

    @classmethod
    def of(cls, product: Product) -> "PixelGrid | None":
        """Return the grid of a combined product's main picture, or None for any other product."""
        image = product.data(product.primary) if product.is_combined and product.primary else None
        if not isinstance(image, Image):
            return None
        frames = len(product.part_paths)
        lines, samples = map(int, image.shape[1:])
        if product.view_geometry:
            model = product.view_geometry.ray_model
            rays = model.ray(np.array([1, lines]), np.array([1, samples]))[1]
            if np.isfinite(rays).all():
                corners = tuple(map(tuple, rays.tolist()))
                return cls(frames, (lines, samples), corners, float(model.pixel_angle))
        return cls(frames, (lines, samples))

    def matches(self, other: "PixelGrid", shares_files: bool) -> bool:
        """Return whether two grids have one size and aim. Without rays, a shared file stands for the aim."""
        if self.shape != other.shape:
            return False
        if not (self.corners and other.corners):
            return shares_files
        return max(map(dist, self.corners, other.corners)) < self.pixel_angle
