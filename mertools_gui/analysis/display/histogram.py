"""This module computes a picture's histogram, and describes its statistics in words."""

from dataclasses import dataclass

import numpy as np

from mertools_gui.analysis.display.mapping import DisplayMapping
from mertools_gui.analysis.numerics.statistics import Statistics
from mertools_gui.base.formatting import format_number
from mertools_gui.model.values import Array


@dataclass(frozen=True, eq=False)
class Distribution:
    """A `Distribution` holds what the histogram draws. It is made in the background."""

    span: tuple[float, float]
    curves: list[tuple[Array, Array]]  # edges and counts of each band
    text: str

    @classmethod
    def of(cls, display: DisplayMapping) -> "Distribution":
        bands = [band for band in display.statistics if band.count]
        # A few wild values would squeeze all the others into one bin.
        ends = np.array([*(band.limits(0.02) for band in bands), *display.limits])
        low, high = float(ends.min()), float(ends.max())
        margin = high / 25 - low / 25
        span = max(low - margin, -1e307), min(high + margin, 1e307)
        return cls(
            span, [band.histogram(*span, 160) for band in display.statistics], _describe(display, bands)
        )


def _percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"


def _describe(display: DisplayMapping, bands: list[Statistics]) -> str:
    left_out = sum(band.left_out for band in display.statistics)
    if not bands:
        return "No pixel has a value"
    counts = [band.count for band in bands]
    (means, deviations) = np.array([band.moments() for band in bands]).T
    with np.errstate(all="ignore"):
        mean = np.average(means, weights=counts)
        deviation = np.sqrt(np.average(deviations**2 + (means - mean) ** 2, weights=counts))
    low = min(band.ordered[0] for band in bands)
    high = max(band.ordered[-1] for band in bands)
    # What explains the picture's look comes first, since the end gives way in a narrow window.
    parts = []
    if display.partial_share:
        parts.append(f"{_percent(display.partial_share)} lack a colour, and are drawn bluish grey")
    if display.saturated_share:
        parts.append(f"{_percent(display.saturated_share)} saturated")
    basis = "" if display.is_complete else "from a sample: "
    parts += [
        f"{basis}{format_number(low)} to {format_number(high)}",
        f"mean {mean:.5g}",
        f"σ {deviation:.4g}",
    ]
    if left_out and display.is_complete:
        parts.append(f"{left_out:,} special or missing left out")
    elif left_out:
        parts.append(f"{left_out / (left_out + sum(counts)):.1%} left out")
    return "   ".join(parts)
