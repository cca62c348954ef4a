"""This module describes how a step moved pixels from one grid to another."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

# From 0-based (line, sample) pixel centres of one grid to those of another, as numbers or arrays.
PositionMap = Callable[[Any, Any], tuple[Any, Any]]


@dataclass(frozen=True, eq=False)
class PixelTransform:
    """A `PixelTransform` maps a new pixel grid to the earlier one that it was made from, and back."""

    to_previous: PositionMap
    from_previous: PositionMap
    pixel_size: float = 1.0  # of a new pixel, in earlier pixels
    directions: tuple[str, str] | None = None  # if it only lays out lines and samples in these directions

    def followed_by(self, later: "PixelTransform") -> "PixelTransform":
        """Return the transform that spans this one and a later one."""
        return PixelTransform(
            lambda line, sample: self.to_previous(*later.to_previous(line, sample)),
            lambda line, sample: later.from_previous(*self.from_previous(line, sample)),
            self.pixel_size * later.pixel_size,
        )


def binning(factor: int) -> PixelTransform:
    """Return the transform to pixels that each stand for a square of `factor` pixels each way."""
    centre = (factor - 1) / 2
    return PixelTransform(
        lambda line, sample: (factor * line + centre, factor * sample + centre),
        lambda line, sample: ((line - centre) / factor, (sample - centre) / factor),
        factor,
    )
