"""This module places the names of peaks on a plot, so that they do not run into one another."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from mertools_gui.export.figures.drawing import Rect
from mertools_gui.export.figures.plot import Curve
from mertools_gui.model.steps.spectrum_result import NamedPeak
from mertools_gui.model.values import Array

_TIERS = 4
_GAP = 5
_SHIFTS = (0, -0.7, 0.7, -1.4, 1.4)  # in heights of a label; farther, it would seem another peak's

ToScreen = Callable[[Array, Array], tuple[Array, Array]]


class PeakLabel(NamedTuple):
    """A `PeakLabel` is a peak's name, with the peak's position and the box that the name fills."""

    mark: NamedPeak
    peak: tuple[float, float]
    box: Rect

    @property
    def stem(self) -> tuple[float, float, float, float]:
        """Return the line from the name to just above the peak, as x0, y0, x1, y1."""
        return self.box.centre_x, self.box.bottom, self.peak[0], self.peak[1] - 3


def place_labels(
    area: Rect,
    to_screen: ToScreen,
    curves: Sequence[Curve],
    marks: Sequence[NamedPeak],
    width_of: Callable[[str], float],
    height: float,
) -> list[PeakLabel]:
    """Find room for the names, the strongest first. One that finds no room is left out."""
    tallest = np.fmax.reduce([curve.y for curve in curves if curve.x is curves[0].x])
    xs, ys = to_screen(curves[0].x, tallest)
    placed: list[PeakLabel] = []
    for mark in sorted(marks, key=lambda mark: -mark.weight):
        x = float(to_screen(np.array(mark.position), np.array(1.0))[0])
        width = width_of(mark.label) + 4
        nearest = int(np.argmin(np.abs(xs - x)))
        if np.isnan(ys[nearest]):
            continue
        middles = [x + shift * height for shift in _SHIFTS]
        floors = [np.fmin.reduce(ys[np.abs(xs - at) <= width / 2], initial=ys[nearest]) for at in middles]
        boxes = (
            Rect(middle - width / 2, float(floor) - _GAP - (tier + 1) * height, width, height)
            for tier, (middle, floor) in product(range(_TIERS), zip(middles, floors, strict=True))
        )
        for box in sorted(boxes, key=lambda box: 2 * abs(box.centre_x - x) - box.bottom):
            label = PeakLabel(mark, (x, float(ys[nearest])), box)
            if area.contains(box) and not any(_collide(label, other) for other in placed):
                placed.append(label)
                break
    return placed


def _collide(label: PeakLabel, other: PeakLabel) -> bool:
    if abs(other.peak[0] - label.peak[0]) >= 2 * (label.box.width + other.box.width):
        return False
    # Names that only touch are clear, however their edges were rounded.
    overlap = label.box.inset(0.01, 0.01, 0.01, 0.01).overlaps(other.box)
    return overlap or _crosses(label, other.box) or _crosses(other, label.box)


def _crosses(label: PeakLabel, box: Rect) -> bool:
    """Say whether a label's stem runs through a box, by Liang–Barsky clipping."""
    x0, y0, x1, y1 = label.stem
    inner = box.inset(1, 1, 1, 1)
    enters = 0.0
    leaves = 1.0
    for start, run, sides in (
        (x0, x1 - x0, (inner.left, inner.right)),
        (y0, y1 - y0, (inner.top, inner.bottom)),
    ):
        first, last = sorted((side - start) / (run or 1e-9) for side in sides)
        enters = max(enters, first)
        leaves = min(leaves, last)
    return enters <= leaves
