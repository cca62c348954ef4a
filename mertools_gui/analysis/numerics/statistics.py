"""This module computes statistics of pixel values. Special values take no part."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mertools_gui.model.image import Pixels
from mertools_gui.model.values import Array


def mean_of_valid(values: Array, axis: int | tuple[int, ...]) -> Array:
    """Return the mean as `numpy.nanmean` does, without its warning for a slice that has no value."""
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        return np.nansum(values, axis=axis, dtype=float) / np.sum(~np.isnan(values), axis=axis)


@dataclass(frozen=True, eq=False)
class Statistics:
    """A `Statistics` holds the sorted valid values of some pixels, for percentiles and histograms."""

    ordered: Array  # the valid values, ascending
    left_out: int  # how many were special or missing
    whole_numbers: bool

    @classmethod
    def of(cls, pixels: Pixels) -> "Statistics":
        values = pixels.values().ravel()
        valid = values[np.isfinite(values)]
        valid.sort()
        return cls(valid, values.size - valid.size, pixels.stored.dtype.kind in "iu")

    @classmethod
    def pooled(cls, parts: Sequence["Statistics"]) -> "Statistics":
        ordered = np.sort(np.concatenate([part.ordered for part in parts]))
        return cls(ordered, sum(part.left_out for part in parts), parts[0].whole_numbers)

    @property
    def count(self) -> int:
        return self.ordered.size

    def moments(self) -> tuple[float, float]:
        """Return the mean and the standard deviation."""
        if not self.count:
            return np.nan, np.nan
        with np.errstate(over="ignore", invalid="ignore"):
            return float(self.ordered.mean(dtype=float)), float(self.ordered.std(dtype=float))

    def limits(self, percent: float = 0) -> tuple[float, float]:
        """Return the range left after cutting `percent` from each end. It is never empty."""
        if not self.count:
            return 0.0, 1.0
        cut = int(self.count * percent / 100)
        low, high = float(self.ordered[cut]), float(self.ordered[-1 - cut])
        if low >= high:
            low, high = float(self.ordered[0]), float(self.ordered[-1])
        if low == high:
            # A constant image comes out mid-grey.
            margin = max(abs(low) * 1e-3, 0.5) if self.whole_numbers else abs(low) * 1e-3 or 0.5
            return low - margin, high + margin
        return low, high

    def histogram(self, low: float, high: float, bins: int = 256) -> tuple[Array, Array]:
        """Return the bin edges and counts.

        Whole numbers get whole-number bins, which would otherwise form a comb.
        """
        if self.whole_numbers:
            width = max(1.0, np.ceil((high - low + 1) / bins))
            edges = np.floor(low) - 0.5 + width * np.arange(np.ceil((high - low + 2) / width) + 1)
        else:
            edges = np.linspace(low / 2, high / 2, bins + 1) * 2
        with np.errstate(over="ignore"):
            bounds = edges.astype(self.ordered.dtype)
        positions = np.searchsorted(self.ordered, bounds)
        positions[-1] = np.searchsorted(self.ordered, bounds[-1], "right")
        return edges, np.diff(positions)
