"""This module defines regions on an image, and measures them. Positions are 0-based pixel centres."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, count

import numpy as np

from mertools_gui.analysis.numerics.statistics import Statistics, mean_of_valid
from mertools_gui.analysis.polygons import inside_polygon
from mertools_gui.base.choice import Choice
from mertools_gui.model.image import Image, Pixels, Window
from mertools_gui.model.values import Array


class Shape(Choice):
    """A `Shape` is the kind of outline that a region has."""

    RECTANGLE = "Rectangle"
    ELLIPSE = "Ellipse"
    POLYGON = "Polygon"
    LINE = "Line"


# Past this many values a region is measured on a reduced level.
MOST_VALUES = 2**23
MOST_WHILE_DRAGGING = 2**16
_PROFILE_POINTS = 4096
_PROFILE_PIECE = 256
# None is near the orange and brown of Mars.
REGION_COLOURS = ("#00d9ff", "#ff4fd8", "#52f26b", "#6f8cff", "#ffffff", "#c08cff", "#00c9a7", "#f3ff4f")


@dataclass(frozen=True)
class Region:
    """A `Region` is a named shape drawn on an image.

    Its `points` are (line, sample): two opposite corners, a line's two ends, or a polygon's vertices.
    """

    name: str
    shape: Shape
    points: tuple[tuple[float, float], ...]
    colour: str = REGION_COLOURS[0]

    @cached_property
    def vertices(self) -> Array:
        """Return the points as an array of shape (point, 2)."""
        return np.fromiter(chain.from_iterable(self.points), float).reshape(-1, 2)

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        """Return the least and the greatest (line, sample)."""
        return self.vertices.min(axis=0), self.vertices.max(axis=0)

    def contains(self, line: Array, sample: Array) -> Array:
        """Say which places of a grid are inside, given its lines and samples as from `numpy.ogrid`."""
        if self.shape == Shape.POLYGON:
            return inside_polygon(self.vertices, line, sample)
        (top, left), (bottom, right) = self.bounds
        if self.shape == Shape.ELLIPSE:
            down = (2 * line - top - bottom) / max(bottom - top, 1e-9)
            across = (2 * sample - left - right) / max(right - left, 1e-9)
            return down**2 + across**2 <= 1
        return (line >= top) & (line <= bottom) & (sample >= left) & (sample <= right)

    def window(self, image: Image, level: int = 0) -> Window | None:
        """Return the pixels of `level` that the region's bounding box holds, or None if it holds none."""
        least, greatest = self.bounds
        first = np.maximum(np.ceil(least / 2**level), 0)
        last = np.minimum(np.floor(greatest / 2**level), np.subtract(image.level_shape(level), 1))
        return Window(*map(int, (*first, *(last - first + 1)))) if np.all(last >= first) else None


def new_region(region: Region, others: Sequence[Region]) -> Region:
    """Return the region with the first free name, and the colour that the others use least."""
    names = {other.name for other in others}
    colours = [other.colour for other in others]
    candidates = (f"R{number}" for number in count(1))
    name = next(candidate for candidate in candidates if candidate not in names)
    return replace(region, name=name, colour=min(REGION_COLOURS, key=colours.count))


@dataclass(frozen=True, eq=False)
class RegionMeasurement:
    """A `RegionMeasurement` holds physical values as (band, pixel), with NaN where there is none."""

    values: Array
    level: int = 0
    distances: Array | None = None  # along a line, in pixels
    saturated: Array | None = None  # true for the values that were left out as saturated

    @property
    def mean(self) -> Array:
        return mean_of_valid(self.values, 1)

    @property
    def spread(self) -> Array:
        """Return the standard deviation of each band."""
        with np.errstate(invalid="ignore", over="ignore"):
            return np.sqrt(mean_of_valid((self.values - self.mean[:, None]) ** 2, 1))

    def saturated_in(self, band: int) -> int:
        return 0 if self.saturated is None else int(self.saturated[band].sum())

    def statistics(self, band: int) -> Statistics:
        return Statistics.of(Pixels(self.values[band]))


def measure_region(
    image: Image, region: Region, bands: Sequence[int] | None = None, most: int = MOST_VALUES
) -> RegionMeasurement:
    """Read the values in a region or along a line.

    An area of over `most` values is read at a reduced level.
    """
    bands = range(image.shape[0]) if bands is None else bands
    if region.shape == Shape.LINE:
        return _profile(image, region, bands)
    level = 0
    while (window := region.window(image, level)) and window.height * window.width * len(bands) > most:
        level += 1
    if window is None:
        return RegionMeasurement(np.empty((len(bands), 0)))
    values, saturated = image.physical_unsaturated(window, level, bands)
    inside = region.contains(*np.ogrid[window.slices(level)])
    return RegionMeasurement(values[:, inside], level, saturated=saturated[:, inside])


def _profile(image: Image, region: Region, bands: Sequence[int]) -> RegionMeasurement:
    """Read the nearest pixel at each step of one pixel along a line, at a reduced level if it is long."""
    start, end = np.array(region.points[:2], float)
    length = float(np.hypot(*(end - start)))
    level = max(0, int(np.ceil(np.log2(max(length, 1) / _PROFILE_POINTS))))
    distances = np.arange(0, length + 1e-6, 2**level)
    positions = start + np.outer(distances / max(length, 1e-9), end - start)
    places = np.rint(positions / 2**level).astype(np.intp)
    inside = np.flatnonzero(np.all((places >= 0) & (places < image.level_shape(level)), axis=1))
    values = np.full((len(bands), len(places)), np.nan)
    saturated = np.zeros(values.shape, bool)
    for first in range(0, len(inside), _PROFILE_PIECE):
        piece = inside[first : first + _PROFILE_PIECE]
        corner = places[piece].min(axis=0)
        blocks = image.physical_unsaturated((*corner, *(np.ptp(places[piece], axis=0) + 1)), level, bands)
        values[:, piece], saturated[:, piece] = (block[:, *(places[piece] - corner).T] for block in blocks)
    return RegionMeasurement(values, level, distances, saturated)


def spectra_at(image: Image, lines: Array, samples: Array) -> RegionMeasurement:
    """Read the spectra of scattered pixels."""
    if not len(lines):
        return RegionMeasurement(np.empty((image.shape[0], 0)))
    top, left = int(lines.min()), int(samples.min())
    window = top, left, int(np.ptp(lines)) + 1, int(np.ptp(samples)) + 1
    blocks = image.physical_unsaturated(window, 0, None)
    values, saturated = (block[:, lines - top, samples - left] for block in blocks)
    return RegionMeasurement(values, saturated=saturated)
