"""This module defines the effects that steps have on values. Every step that gives new values declares one.

A result keeps the effects of its steps, so that a later step can ask what has become of the data, such as
whether a dark level is still the same in every pixel, without knowing the steps before it.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from mertools_gui.model.geometry.pixel_transform import PixelTransform
from mertools_gui.model.geometry.view_geometry import ViewGeometry


class Varies(IntEnum):
    """`Varies` says how far a gain or an offset differs across an image."""

    NOT = 0
    BY_BAND = 1
    BY_PIXEL = 2


@dataclass(frozen=True)
class Effect:
    """`Effect` is the base of all effects. Its properties are those of a step that changes nothing."""

    @property
    def factor(self) -> float:
        """Return what one unit of the earlier values has become, in the band with the largest gain."""
        return 1.0

    @property
    def gain_varies(self) -> Varies:
        return Varies.NOT

    @property
    def keeps_constants(self) -> bool:
        """Return whether a level that was the same in all pixels and bands still is."""
        return self.gain_varies is Varies.NOT

    @property
    def is_linear(self) -> bool:
        """Return whether values that were in proportion to the light still are."""
        return True

    @property
    def is_pointwise(self) -> bool:
        """Return whether each value comes from the one in its own place, so that pixel masks still hold."""
        return True


@dataclass(frozen=True)
class Gain(Effect):
    """A `Gain` multiplies the values. `largest` is 1 for a correction that keeps the unit, such as a flat."""

    largest: float
    varies: Varies

    @property
    def factor(self) -> float:
        return self.largest

    @property
    def gain_varies(self) -> Varies:
        return self.varies


@dataclass(frozen=True)
class Offset(Effect):
    """An `Offset` adds something to the values, or takes it off."""

    varies: Varies

    @property
    def keeps_constants(self) -> bool:
        return self.varies is Varies.NOT


@dataclass(frozen=True)
class Masking(Effect):
    """A `Masking` blanks some values, and leaves the rest as they were."""


@dataclass(frozen=True)
class Repair(Effect):
    """A `Repair` replaces a few values from their neighbours, and leaves the rest as they were."""

    @property
    def is_pointwise(self) -> bool:
        return False


@dataclass(frozen=True)
class Interpolation(Effect):
    """An `Interpolation` mixes neighbouring pixels, on the same grid and in the same unit."""

    @property
    def is_pointwise(self) -> bool:
        return False


@dataclass(frozen=True)
class Resampling(Effect):
    """A `Resampling` moves the pixels to another grid, in the same unit.

    `view_geometry` is given by a step that has built a new view itself.
    """

    transform: PixelTransform
    view_geometry: ViewGeometry | None = None
    # Where each band was sampled, as (lines, samples) of the earlier grid from the new pixel's centre.
    band_shifts: tuple[tuple[float, float], ...] = ()

    @property
    def is_pointwise(self) -> bool:
        return False


@dataclass(frozen=True)
class Conversion(Effect):
    """A `Conversion` turns the values into another quantity, by more than a gain.

    `keeps_bands` is true if each band comes from the same band of the earlier values.
    """

    keeps_bands: bool = True

    @property
    def gain_varies(self) -> Varies:
        return Varies.BY_PIXEL

    @property
    def is_linear(self) -> bool:
        return False

    @property
    def is_pointwise(self) -> bool:
        return self.keeps_bands


@dataclass(frozen=True)
class DisplayAdjustment(Effect):
    """A `DisplayAdjustment` alters values for the eye. The earlier ones stay as the result's `physical`."""

    gains: tuple[float, ...] = (1.0,)
    gamma: float = 1.0

    @property
    def gain_varies(self) -> Varies:
        return Varies.NOT if set(self.gains) == {1} else Varies.BY_BAND

    @property
    def is_linear(self) -> bool:
        return self.gamma == 1


class StepEffect(NamedTuple):
    """A `StepEffect` is an effect, with the name of the step that had it."""

    step: str
    effect: Effect
