"""What a step does to values. Every step that gives new values declares one of these.

A result keeps the effects of its steps, so that a later step can ask what has become of the data, such as
whether a dark level is still the same in every pixel, without knowing the steps before it.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from mertools_gui.model.geometry.pixel_transform import PixelTransform
from mertools_gui.model.geometry.view_geometry import ViewGeometry


class Varies(IntEnum):
    """How far a gain or an offset differs across an image."""

    NOT = 0
    BY_BAND = 1
    BY_PIXEL = 2


@dataclass(frozen=True)
class Effect:
    """The base of all effects. Its properties are those of a step that changes nothing."""

    @property
    def factor(self) -> float:
        """What one unit of the earlier values has become, in the band with the largest gain."""
        return 1.0

    @property
    def gain_varies(self) -> Varies:
        return Varies.NOT

    @property
    def keeps_constants(self) -> bool:
        """Whether a level that was the same in all pixels and bands still is."""
        return self.gain_varies is Varies.NOT

    @property
    def is_linear(self) -> bool:
        """Whether values that were in proportion to the light still are."""
        return True

    @property
    def is_pointwise(self) -> bool:
        """Whether each value comes from the one in its own place, so that masks of pixels still hold."""
        return True


@dataclass(frozen=True)
class Gain(Effect):
    """The values were multiplied. `largest` is 1 for a correction that keeps the unit, such as a flat."""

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
    """Something was added or taken off."""

    varies: Varies

    @property
    def keeps_constants(self) -> bool:
        return self.varies is Varies.NOT


@dataclass(frozen=True)
class Masking(Effect):
    """Some values were blanked, and the rest are as they were."""


@dataclass(frozen=True)
class Repair(Effect):
    """A few values were replaced from their neighbours, and the rest are as they were."""

    @property
    def is_pointwise(self) -> bool:
        return False


@dataclass(frozen=True)
class Interpolation(Effect):
    """Neighbouring pixels were mixed, on the same grid and in the same unit."""

    @property
    def is_pointwise(self) -> bool:
        return False


@dataclass(frozen=True)
class Resampling(Effect):
    """The pixels were moved to another grid, in the same unit. `view_geometry` is a view that the step built."""

    transform: PixelTransform
    view_geometry: ViewGeometry | None = None

    @property
    def is_pointwise(self) -> bool:
        return False


@dataclass(frozen=True)
class Conversion(Effect):
    """The values became another quantity, by more than a gain. `keeps_bands` if each came from its own."""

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
    """The values were altered for the eye. The earlier ones stay at hand, as the result's `physical`."""

    gains: tuple[float, ...] = (1.0,)
    gamma: float = 1.0

    @property
    def gain_varies(self) -> Varies:
        return Varies.NOT if set(self.gains) == {1} else Varies.BY_BAND

    @property
    def is_linear(self) -> bool:
        return self.gamma == 1


class StepEffect(NamedTuple):
    """An effect, with the name of the step that had it."""

    step: str
    effect: Effect
