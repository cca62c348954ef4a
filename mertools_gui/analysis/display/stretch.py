"""This module turns values into display brightness, by limits and then a tone curve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mertools_gui.analysis.numerics.statistics import Statistics
from mertools_gui.base.choice import Choice
from mertools_gui.model.values import Array

_CURVE_STEPS = 4096
_LOG_RANGE = 1000


class ToneCurve(Choice):
    """A `ToneCurve` says how brightness rises between the two limits."""

    LINEAR = "Linear"
    SQUARE_ROOT = "Square root"
    LOG = "Log"
    EQUALISED = "Equalised"


@dataclass(frozen=True, eq=False)
class Stretch:
    """A `Stretch` maps the values from `low` to `high` onto black to white."""

    low: float
    high: float
    curve: ToneCurve = ToneCurve.LINEAR
    statistics: Statistics | None = None  # what an equalised curve flattens

    def apply(self, values: Array) -> Array:
        """Return the brightness of each value, from 0 to 255. NaN gives 0."""
        linear = self.curve == ToneCurve.LINEAR
        top = 255 if linear else _CURVE_STEPS - 1
        with np.errstate(all="ignore"):
            gain = np.float64(top + 1) / (self.high - self.low)
            dtype = np.result_type(values.dtype, np.float32) if abs(gain) < 1e30 else np.dtype(float)
            scaled = np.subtract(values, self.low, dtype=dtype)
            scaled *= dtype.type(gain)
            np.clip(scaled, 0, top, out=scaled)
            if linear:
                return scaled.astype(np.uint8)
            return self._table.take(scaled.astype(np.intp), mode="clip")

    @cached_property
    def _table(self) -> Array:
        """Return the tone curve as a look-up table of brightness."""
        height = np.linspace(0, 1, _CURVE_STEPS)
        if self.curve == ToneCurve.SQUARE_ROOT:
            height = np.sqrt(height)
        elif self.curve == ToneCurve.LOG:
            height = np.log1p(height * _LOG_RANGE) / np.log1p(_LOG_RANGE)
        elif self.statistics is not None:
            ordered = self.statistics.ordered
            with np.errstate(over="ignore", invalid="ignore"):
                values = (self.low + height * (self.high - self.low)).astype(ordered.dtype)
            ranks = np.searchsorted(ordered, values, "right")
            if ranks[-1] > ranks[0]:
                height = (ranks - ranks[0]) / (ranks[-1] - ranks[0])
        return np.rint(height * 255).astype(np.uint8)
