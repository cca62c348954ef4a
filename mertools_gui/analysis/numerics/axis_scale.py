"""This module describes the scale along one side of a picture."""

from dataclasses import dataclass

import numpy as np

from mertools_gui.base.formatting import round_ticks
from mertools_gui.model.values import Array


@dataclass(frozen=True, eq=False)
class AxisScale:
    """An `AxisScale` gives the monotonic `values` that lie at these 0-based pixel `positions`."""

    title: str
    positions: Array
    values: Array
    is_whole: bool = False
    period: float = 0.0

    @classmethod
    def counting(cls, title: str, count: int) -> "AxisScale":
        """Return a scale that numbers `count` pixels from 1."""
        return cls(title, np.array([-0.5, count - 0.5]), np.array([0.5, count + 0.5]), is_whole=True)

    def ticks(self, start: float, stop: float, most: int) -> list[tuple[float, str]]:
        """Return the pixel position and label of each round value between two pixel positions."""
        low, high = sorted(np.interp([start, stop], self.positions, self.values))
        order = np.argsort(self.values)
        ticks = []
        for tick in round_ticks(low, high, most, self.is_whole):
            position = float(np.interp(tick, self.values[order], self.positions[order]))
            value = tick % self.period if self.period else tick
            ticks.append((position, f"{value:.6g}"))
        return ticks
