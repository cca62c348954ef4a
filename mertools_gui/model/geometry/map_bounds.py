"""This module measures how well a north-up map fits the latitudes and longitudes that bound it.

It runs whenever a map is opened, so it does without pyproj, which loads slowly.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import IntEnum
from itertools import product as pairings
from math import atan2, copysign, cos, degrees, hypot, inf, radians, sin, sqrt, tan
from typing import NamedTuple

from mertools_gui.model.geometry.map import POLAR_STEREOGRAPHIC, SINUSOIDAL, MapGeometry

AGREEMENT = 0.2  # pixels
# Bounds may be those of pixels' centres, and ISIS rounds a map's edges outwards to whole pixels.
NEAR_PIXELS = 2.0
_SIZE_AGREEMENT = 0.75

# The pixels by which two opposite edges lie outside their bounds; negative for an edge that lies inside.
Gaps = tuple[float, float]


@dataclass(frozen=True)
class Bounds:
    """`Bounds` holds a label's limits in degrees. Longitudes are east, and `east` is the greater."""

    south: float
    north: float
    west: float
    east: float
    rounding: float = 0.0  # the most that the label's digits may hide
    may_be_swapped: bool = False  # the label may give the lesser longitude first, and not the western
    may_be_reversed: bool = False  # they run through longitude 0, unless west and east were mistaken
    is_swapped: bool = False  # west and east are not as the label names them

    @property
    def is_whole_turn(self) -> bool:
        return self.east - self.west > 360 - 1e-6

    def orders(self) -> list["Bounds"]:
        """Return these bounds, and then those with west and east swapped if the label may mean that."""
        return [self] if self.is_whole_turn or not self.may_be_swapped else [self, self.swapped()]

    def swapped(self) -> "Bounds":
        """Return the bounds of the rest of the turn, which swapping west and east gives."""
        west = self.east % 360
        return replace(self, west=west, east=west + 360 - (self.east - self.west), is_swapped=True)


def bounds_from_label(
    south: float | None, north: float | None, west: float | None, east: float | None, is_west: bool = False
) -> Bounds | None:
    """Return the bounds that four numbers give, or None if any is absent or they are impossible.

    `is_west` says that the label counts longitudes westwards.
    """
    if south is None or north is None or west is None or east is None:
        return None
    numbers = south, north, west, east
    if max(abs(south), abs(north)) > 90.001 or max(abs(west), abs(east)) > 720 or not any(numbers):
        return None
    # A number with one decimal or none, such as 67.5, is a chosen bound and not a rounded one.
    places = min(int(Decimal(repr(float(number))).as_tuple().exponent) for number in numbers)
    rounding = 0.5 * 10.0**places if places < -1 else 0.0
    may_be_swapped = is_west and west < east
    is_descending = not is_west and west > east
    if is_west:
        west, east = -west % 360, -east % 360
    width = east - west if east > west else (east - west) % 360 or 360
    south, north = sorted((south, north))
    return Bounds(south, north, west, west + width, rounding, may_be_swapped, is_descending and width < 360)


class Fit(IntEnum):
    """A `Fit` says how two opposite edges of an image meet their bounds. The lower, the better."""

    EXACT = 0
    NEAR = 1
    ENVELOPE = 2  # the image and the bounds are each the least of their shape around one footprint
    SHIFTED = 3  # near, but with one edge outside and one inside, which no rounding explains
    MOVED = 4  # the edges were put where the bounds are, as the two have one size
    ONE_EDGE_EXACT = 5
    ONE_EDGE = 6
    INSIDE = 7
    SPILLS = 20
    APART = 40


class AxisFit(NamedTuple):
    """An `AxisFit` is the fit of an image's lines or of its samples, with its misfit in pixels."""

    fit: Fit
    misfit: float
    gaps: Gaps


class MapFit(NamedTuple):
    """A `MapFit` is the fit of a whole image."""

    lines: AxisFit
    samples: AxisFit
    longitudes: tuple[float, float] = (0.0, 0.0)  # the bounds as they were met, east of the map's centre

    @property
    def axes(self) -> tuple[AxisFit, AxisFit]:
        return self.lines, self.samples

    @property
    def worst(self) -> Fit:
        return max(self.lines.fit, self.samples.fit)

    @property
    def cost(self) -> tuple[int, float, bool]:
        """Return what orders fits, the best first. A misfit counts only where it is less than a pixel."""
        is_far_turn = self.samples.fit <= Fit.NEAR and abs(sum(self.longitudes)) > 360.001
        misfit = sum(axis.misfit for axis in self.axes if axis.fit in (Fit.EXACT, Fit.ONE_EDGE_EXACT))
        return self.lines.fit + self.samples.fit, round(misfit, 2), is_far_turn


class _Box(NamedTuple):
    """A `_Box` is where the bounds put an image's edges, in the map's metres."""

    top: float
    bottom: float
    left: float
    right: float
    longitudes: tuple[float, float] = (0.0, 0.0)

    def gaps(self, grid: MapGeometry) -> tuple[Gaps, Gaps]:
        lines, samples = grid.shape
        top = (grid.top - self.top) / grid.scale
        left = (self.left - grid.left) / grid.scale
        bottom = lines - (grid.top - self.bottom) / grid.scale
        right = samples - (self.right - grid.left) / grid.scale
        return (top, bottom), (left, right)


class _Sector(NamedTuple):
    """A `_Sector` is the part of a polar map that the bounds enclose."""

    near: float  # metres from the pole
    far: float
    west: float  # degrees east of the map's centre
    east: float

    def gaps(self, grid: MapGeometry) -> tuple[Gaps, Gaps]:
        """Return the gaps in latitude and in longitude, of the image's own extremes."""
        xs, ys = grid.extent
        near = hypot(min(max(0, xs[0]), xs[1]), min(max(0, ys[0]), ys[1]))
        far = max(hypot(x, y) for x, y in pairings(xs, ys))
        radial = (far - self.far) / grid.scale, (self.near - near) / grid.scale
        half = (self.east - self.west) / 2
        if near == 0:
            return radial, (0.0, 0.0) if half >= 180 else (inf, inf)
        away = -copysign(1, grid.center_latitude)
        corners = sorted(
            ((degrees(atan2(x, away * y)) - self.west - half + 180) % 360 - 180, hypot(x, y) / grid.scale)
            for x, y in pairings(xs, ys)
        )
        (west, west_radius), *_, (east, east_radius) = corners
        return radial, (radians(-half - west) * west_radius, radians(east - half) * east_radius)


class BoundsGauge:
    """A `BoundsGauge` fits images on one projection and scale to a label's bounds.

    Outside the equirectangular projection, an image either holds its bounds or is held by them.
    """

    def __init__(self, grid: MapGeometry, bounds: Bounds, slack: float = 0) -> None:
        """Prepare for maps like `grid`, whose bounds may be shifted by `slack` pixels without being wrong."""
        self._slack = slack
        self._rounding = radians(bounds.rounding) * grid.equatorial_radius / grid.scale
        outlines = _polar_outlines if grid.projection == POLAR_STEREOGRAPHIC else _cylindrical_outlines
        self._outlines: list[tuple[_Box, _Box | _Sector]] = list(outlines(grid, bounds))
        self._is_whole_turn = bounds.is_whole_turn

    def fit(self, grid: MapGeometry) -> MapFit:
        """Return the best fit of an image to any way of meeting the bounds."""
        fits = (fit for outer, inner in self._outlines for fit in self._fits(grid, outer, inner))
        return min(fits, key=lambda fit: fit.cost)

    def _fits(self, grid: MapGeometry, outer: _Box, inner: _Box | _Sector) -> Iterator[MapFit]:
        holding = self._fit_to(grid, outer, outer.longitudes)
        yield holding
        if inner == outer:
            return
        held = self._fit_to(grid, inner, outer.longitudes)
        # A sector's gaps may vanish by symmetry alone, so only all four together are evidence.
        if isinstance(inner, _Box) or held.worst <= Fit.NEAR:
            yield held
        slack = -min(*holding.lines.gaps, *holding.samples.gaps)
        reaches_bounds = min(*held.lines.gaps, *held.samples.gaps) >= -NEAR_PIXELS - self._rounding
        if holding.worst <= Fit.INSIDE and reaches_bounds and slack <= max(grid.shape):
            lines, samples = (
                min(axis, AxisFit(Fit.ENVELOPE, -min(axis.gaps), axis.gaps)) for axis in holding.axes
            )
            yield MapFit(lines, samples, outer.longitudes)

    def _fit_to(self, grid: MapGeometry, outline: _Box | _Sector, longitudes: tuple[float, float]) -> MapFit:
        lines, samples = map(self._axis_fit, outline.gaps(grid), grid.shape)
        return MapFit(lines, samples, longitudes)

    def _axis_fit(self, gaps: Gaps, count: int) -> AxisFit:
        first, last = gaps
        near = NEAR_PIXELS + self._rounding
        expected = _expected_gap(gaps)
        if abs(first - expected) <= AGREEMENT and abs(last - expected) < _SIZE_AGREEMENT:
            return AxisFit(Fit.EXACT, max(abs(first - expected) - self._rounding, 0), gaps)
        nearest, farthest = sorted(map(abs, gaps))
        if farthest <= near:
            is_shifted = min(-min(gaps), max(gaps)) > AGREEMENT + self._rounding + self._slack
            return AxisFit(Fit.SHIFTED if is_shifted else Fit.NEAR, farthest, gaps)
        if max(gaps) > near:
            overlap = count - max(first, 0) - max(last, 0)
            overlaps = overlap > 0 and overlap >= min(count, count - first - last) / 2
            return AxisFit(Fit.SPILLS if overlaps else Fit.APART, max(gaps), gaps)
        if nearest <= near:
            return AxisFit(Fit.ONE_EDGE_EXACT if nearest <= AGREEMENT else Fit.ONE_EDGE, nearest, gaps)
        return AxisFit(Fit.INSIDE, nearest, gaps)

    def moved(self, grid: MapGeometry) -> tuple[MapGeometry, MapFit] | None:
        """Move an image that misses its bounds onto them, if they have its size; or else return None."""
        moves = []
        boxes = dict.fromkeys(box for pair in self._outlines for box in pair if isinstance(box, _Box))
        for box in boxes:
            before = self._fit_to(grid, box, box.longitudes)
            # Bounds of a whole turn do not say where a cylindrical map begins.
            may_slide = grid.projection == POLAR_STEREOGRAPHIC or not self._is_whole_turn
            lines = _moved_axis(before.lines)
            samples = _moved_axis(before.samples) if may_slide else before.samples
            after = MapFit(lines, samples, box.longitudes)
            if after.worst <= Fit.INSIDE < before.worst:
                top = grid.top - (before.lines.gaps[0] - lines.gaps[0]) * grid.scale
                left = grid.left
                if samples.fit is Fit.MOVED:
                    left += (before.samples.gaps[0] - samples.gaps[0]) * grid.scale
                moves.append((replace(grid, top=top, left=left), after))
        return min(moves, key=lambda move: move[1].cost, default=None)


def _expected_gap(gaps: Gaps) -> float:
    """Return 0.5 if the bounds are as far apart as the outer pixels' centres, and 0 for their edges."""
    return 0.5 if abs(sum(gaps) - 1) < 0.25 else 0.0


def _moved_axis(axis: AxisFit) -> AxisFit:
    """Return the fit of edges that were moved onto bounds of their own size. Any other fit stays."""
    gap = _expected_gap(axis.gaps)
    is_off = axis.fit is Fit.SHIFTED or axis.fit >= Fit.SPILLS
    if not is_off or not abs(sum(axis.gaps) - 2 * gap) < _SIZE_AGREEMENT:
        return axis
    return AxisFit(Fit.MOVED, abs(axis.gaps[0] - gap), (gap, gap))


def _cylindrical_outlines(grid: MapGeometry, bounds: Bounds) -> Iterator[tuple[_Box, _Box]]:
    """Yield the box around the bounds and the box within them, for each turn that they may lie on."""
    per_degree = radians(grid.equatorial_radius)
    top = bounds.north * per_degree
    bottom = bounds.south * per_degree
    if bounds.is_whole_turn:
        anywhere = _Box(top, bottom, -inf, inf)
        yield anywhere, anywhere
    parallels = [grid.center_latitude]
    if grid.projection == SINUSOIDAL:
        parallels = [bounds.north, bounds.south, min(max(0, bounds.south), bounds.north)]
    spacings = [per_degree * cos(radians(parallel)) for parallel in parallels]
    width = bounds.east - bounds.west
    start = (bounds.west - grid.center_longitude) % 360
    for west in sorted((start, start - 360), key=lambda west: abs(west + width / 2)):
        longitudes = west, west + width
        lefts, rights = ([longitude * spacing for spacing in spacings] for longitude in longitudes)
        outer = _Box(top, bottom, min(lefts), max(rights), longitudes)
        # Bounds that reach a pole enclose no box.
        is_pinched = max(lefts) >= min(rights) - grid.scale / 2
        yield outer, outer if is_pinched else _Box(top, bottom, max(lefts), min(rights), longitudes)


def _polar_outlines(grid: MapGeometry, bounds: Bounds) -> Iterator[tuple[_Box, _Sector]]:
    """Yield the box around the bounds and their sector, for each kind of latitude that they may be in.

    GDAL writes planetographic bounds under a label that says planetocentric.
    """
    pole = copysign(1, grid.center_latitude)
    west = bounds.west - grid.center_longitude
    east = bounds.east - grid.center_longitude
    quarters = [quarter for quarter in range(-1440, 2160, 90) if west < quarter < east]
    angles = [radians(angle) for angle in (west, east, *quarters)]
    for squash in dict.fromkeys(((grid.polar_radius / grid.equatorial_radius) ** 2, 1.0)):
        latitudes = (radians(pole * latitude) for latitude in (bounds.north, bounds.south))
        radii = sorted(_polar_distance(grid, atan2(sin(angle), squash * cos(angle))) for angle in latitudes)
        xs = [radius * sin(angle) for radius, angle in pairings(radii, angles)]
        ys = [-pole * radius * cos(angle) for radius, angle in pairings(radii, angles)]
        yield _Box(max(ys), min(ys), min(xs), max(xs)), _Sector(radii[0], radii[1], west, east)


def _polar_distance(grid: MapGeometry, latitude: float) -> float:
    """Return the map's metres from its pole to a planetographic latitude in radians (Snyder, chapter 21)."""
    eccentricity = sqrt(1 - (grid.polar_radius / grid.equatorial_radius) ** 2)

    def conformal(angle: float) -> float:
        lean = eccentricity * sin(angle)
        return float(tan(radians(45) - angle / 2) * ((1 + lean) / (1 - lean)) ** (eccentricity / 2))

    # At the pole itself the ratio is 0 ÷ 0, so its limit is taken.
    parallel = radians(min(abs(grid.center_latitude), 89.9999))
    ring = grid.equatorial_radius * cos(parallel) / sqrt(1 - (eccentricity * sin(parallel)) ** 2)
    return ring * conformal(latitude) / conformal(parallel)
