"""This module makes maps of a cube: a band, a range's mean, a ratio, a band depth or a back-plane."""

from dataclasses import dataclass

import numpy as np

from mertools_gui.analysis.numerics.statistics import mean_of_valid
from mertools_gui.base.choice import Choice
from mertools_gui.base.formatting import with_unit
from mertools_gui.model.axis import WAVENUMBER, Axis
from mertools_gui.model.cube import Cube
from mertools_gui.model.derived import BandMathImage
from mertools_gui.model.image import Image
from mertools_gui.model.quantity import Quantity
from mertools_gui.model.values import Array, ValueInfo


class MapKind(Choice):
    """A `MapKind` says what a map of a cube shows."""

    BAND = "Band"
    RANGE = "Band range"
    RATIO = "Ratio"
    SLOPE = "Slope"
    DEPTH = "Band depth"
    COLOUR = "Colour"
    PLANE = "Back-plane"


# How many markers on the spectrum each kind of map needs.
MARKERS = {
    MapKind.BAND: 1,
    MapKind.RANGE: 2,
    MapKind.RATIO: 2,
    MapKind.SLOPE: 2,
    MapKind.DEPTH: 3,
    MapKind.COLOUR: 3,
    MapKind.PLANE: 0,
}


@dataclass(frozen=True)
class MapChoice:
    """A `MapChoice` is a kind of map, with the 0-based bands or the back-plane that it uses."""

    kind: MapKind = MapKind.BAND
    bands: tuple[int, ...] = ()
    plane: str = ""
    preset: str = ""  # the stored word of its `Preset`, if it is one

    def suited_to(self, cube: Cube) -> "MapChoice":
        """Return this choice if the cube can show it, or else a like one with default bands."""
        count = cube.shape[0]
        if self.kind == MapKind.PLANE and self.plane in cube.planes:
            return self
        kind = self.kind if MARKERS.get(self.kind) else MapKind.BAND
        if len(self.bands) == MARKERS[kind] and all(0 <= band < count for band in self.bands):
            return MapChoice(kind, self.bands, preset=self.preset)
        if kind == MapKind.COLOUR:
            # Red is the longest wavelength.
            is_rising = cube.axis.values[-1] >= cube.axis.values[0]
            bands = count // 6, count // 2, count - 1 - count // 6
            return MapChoice(kind, bands[::-1] if is_rising != (cube.axis.unit == WAVENUMBER) else bands)
        centre = min(self.bands[len(self.bands) // 2], count - 1) if self.bands else count * 2 // 5
        spacing = max(1, count // 12)
        offsets = {
            MapKind.BAND: (0,),
            MapKind.RANGE: (-1, 1),
            MapKind.RATIO: (0, 2),
            MapKind.SLOPE: (0, 2),
            MapKind.DEPTH: (-1, 0, 1),
        }[kind]
        if kind != MapKind.BAND and count > 2:
            centre = int(np.clip(centre, min(spacing, count - 1), max(count - 1 - spacing, 0)))
        return MapChoice(kind, tuple(int(np.clip(centre + step * spacing, 0, count - 1)) for step in offsets))


def format_band_position(axis: Axis, band: int) -> str:
    """Format a 0-based band's position on the spectral axis, with its unit."""
    if axis.unit:
        return with_unit(f"{axis.values[band]:.5g}", axis.unit)
    return f"{axis.name.lower()} {axis.values[band]:g}"


def make_map(cube: Cube, choice: MapChoice) -> tuple[Image, tuple[int, ...]]:
    """Return the image of a map, and which of its bands to show. Its `value_info` says what it is."""
    if choice.kind == MapKind.PLANE:
        return cube.planes.image(choice.plane), (0,)
    if choice.kind == MapKind.COLOUR:
        return cube, choice.bands
    quantity = cube.value_info.quantity or "Value"
    unit = cube.value_info.unit
    bands = choice.bands
    if choice.kind in (MapKind.RANGE, MapKind.DEPTH, MapKind.SLOPE):
        bands = tuple(sorted(bands, key=lambda band: cube.axis.values[band]))
    positions = [format_band_position(cube.axis, band) for band in bands]

    def value_info(title: str, unit: str = "") -> ValueInfo:
        # Moving the bands changes the title but not the scale.
        return ValueInfo(Quantity(title, scale=(choice.kind, cube.value_info.quantity.scale)), unit)

    if choice.kind == MapKind.BAND:
        single = value_info(f"{quantity} at {positions[0]}", unit)
        return BandMathImage(cube, bands, lambda values: values[0], single), (0,)
    if choice.kind == MapKind.RANGE:
        mean = value_info(f"Mean {quantity.lower()}, {positions[0]} to {positions[1]}", unit)
        band_range = range(min(bands), max(bands) + 1)
        return BandMathImage(cube, band_range, lambda values: mean_of_valid(values, 0), mean), (0,)
    if choice.kind == MapKind.RATIO:
        ratio = value_info(f"Ratio of {positions[0]} to {positions[1]}")
        return BandMathImage(cube, bands, lambda values: values[0] / values[1], ratio), (0,)
    if choice.kind == MapKind.SLOPE:
        axis_span = float(np.ptp(cube.axis.values[list(bands)]))
        slope = value_info(
            f"Slope, {positions[0]} to {positions[1]}", f"{unit} per {cube.axis.unit or 'band'}".strip()
        )
        return BandMathImage(cube, bands, lambda values: (values[1] - values[0]) / axis_span, slope), (0,)
    left, centre, right = cube.axis.values[list(bands)]
    share = (centre - left) / (right - left) if right != left else 0.5

    def depth(values: Array) -> Array:
        return 1 - values[1] / (values[0] * (1 - share) + values[2] * share)

    return BandMathImage(cube, bands, depth, value_info(f"Band depth at {positions[1]}")), (0,)
