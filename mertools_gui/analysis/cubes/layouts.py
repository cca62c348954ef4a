"""This module lays a cube out as a picture, and finds the spectra under each part of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mertools_gui.analysis.cubes.band_maps import MapChoice, make_map
from mertools_gui.analysis.cubes.sky_grid import RotatedSkyGrid, SkyGrid, sky_grid
from mertools_gui.analysis.numerics.axis_scale import AxisScale
from mertools_gui.analysis.numerics.statistics import mean_of_valid
from mertools_gui.analysis.regions.region import Region
from mertools_gui.base.choice import Choice
from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import axis_title
from mertools_gui.model.cube import Cube, FrameConversion, ReferenceFrame
from mertools_gui.model.image import ArrayImage, Image, nearest_pixel
from mertools_gui.model.quantity import Quantity
from mertools_gui.model.values import Array, ValueInfo


class CubeLayout(Choice):
    """A `CubeLayout` is a way to lay a cube's spectra out as a picture."""

    GRID = "Stored grid"
    SKY = "Mast frame"
    DWELLS = "Mast frame, dwells apart"
    ROVER_FRAME = "Rover frame"
    SITE_FRAME = "Site frame"
    SPECTROGRAM = "Spectrogram"
    RELATIVE = "Spectrogram ÷ mean"


_FRAME_LAYOUTS = {ReferenceFrame.ROVER: CubeLayout.ROVER_FRAME, ReferenceFrame.SITE: CubeLayout.SITE_FRAME}
MOST_IN_MEMORY = 2**24
_MAX_ASPECT_RATIO = 6
_MAX_MARKS = 10_000

Pixels = tuple[Array, Array]  # lines and samples of the cube


def _other_frames(cube: Cube) -> dict[CubeLayout, FrameConversion]:
    return {_FRAME_LAYOUTS[frame.name]: frame for frame in cube.planes.roles.frames}


def layouts_for(cube: Cube) -> list[CubeLayout]:
    """Return the layouts that a cube allows, with the one that suits it best first."""
    bands, lines, samples = cube.shape
    is_small = bands * lines * samples <= MOST_IN_MEMORY
    sky = []
    if cube.planes.roles.azimuth and is_small:
        sky = [CubeLayout.SKY, CubeLayout.DWELLS, *_other_frames(cube)]
    is_strip = min(lines, samples) == 1
    spectrograms = []
    if is_small and bands > 1 and (is_strip or cube.planes.roles.times):
        spectrograms = [CubeLayout.SPECTROGRAM, CubeLayout.RELATIVE]
    if is_strip:
        return [*spectrograms, *sky, CubeLayout.GRID]
    return [*sky, CubeLayout.GRID, *spectrograms]


@dataclass(frozen=True, eq=False)
class CubeMap:
    """A `CubeMap` is a cube laid out as a picture, whose rows and columns are 0-based."""

    cube: Cube
    image: Image
    bands: tuple[int, ...]
    rulers: tuple[AxisScale, AxisScale]
    pixel_aspect: float | None = 1.0
    sky: SkyGrid | None = None
    sequence: Array | None = None  # for a spectrogram: the flat index of the spectrum in each column

    def has_coordinates_of(self, other: "CubeMap") -> bool:
        """Return whether the two pictures lie along the same coordinates, so that a zoom suits both."""
        frames = {
            grid.frame.name if isinstance(grid, RotatedSkyGrid) else type(grid)
            for grid in (self.sky, other.sky)
        }
        return len(frames) == 1 and (self.sequence is None) == (other.sequence is None)

    def under(self, row: float, column: float) -> Pixels:
        """Return the lines and samples of the spectra under one pixel of the picture."""
        row = min(nearest_pixel(row), self.image.shape[1] - 1)
        column = min(nearest_pixel(column), self.image.shape[2] - 1)
        if self.sequence is not None:
            return np.divmod(self.sequence[[column]], self.cube.shape[2])
        if self.sky:
            chosen = np.zeros(self.sky.shape, bool)
            chosen[row, column] = True
            lines, samples = self.sky.members(chosen)
            return lines, samples
        return np.array([row]), np.array([column])

    def within(self, region: Region) -> Pixels | None:
        """Return the lines and samples of the spectra within a region of the picture.

        The result is None on the stored grid, where the region measures the cube itself.
        """
        if self.sky is None and self.sequence is None:
            return None
        inside = region.contains(*np.ogrid[: self.image.shape[1], : self.image.shape[2]])
        if self.sequence is not None:
            return np.divmod(self.sequence[inside.any(axis=0)], self.cube.shape[2])
        lines, samples = self.sky.members(inside)  # type: ignore[union-attr]
        return lines, samples

    def place_of(self, line: int, sample: int) -> tuple[int | None, int] | None:
        """Return a spectrum's row and column, or None if it is not shown. A spectrogram gives no row."""
        if not (0 <= line < self.cube.shape[1] and 0 <= sample < self.cube.shape[2]):
            return None
        if self.sequence is not None:
            columns = np.flatnonzero(self.sequence == line * self.cube.shape[2] + sample)
            return (None, int(columns[0])) if len(columns) else None
        return self.sky.place_of(line, sample) if self.sky else (line, sample)

    @cached_property
    def flagged(self) -> list[tuple[int | None, int]]:
        """Return the rows and columns of the spectra that have a quality flag set."""
        return self._flagged_places(self.cube.planes.roles.flags)

    @cached_property
    def doubtful(self) -> list[tuple[int | None, int]]:
        """Return the rows and columns where the data cannot decide between two readings."""
        doubt = self.cube.planes.roles.doubt
        return self._flagged_places([doubt] if doubt else [])

    def _flagged_places(self, names: Sequence[str]) -> list[tuple[int | None, int]]:
        """Return the distinct rows and columns where any of these back-planes is positive."""
        masks = [self.cube.planes.physical(name) > 0 for name in names]
        if not masks:
            return []
        pixels = np.argwhere(np.any(masks, axis=0))[:_MAX_MARKS]
        places = (self.place_of(line, sample) for line, sample in pixels)
        return list(dict.fromkeys(place for place in places if place))

    @property
    def aim(self) -> tuple[float, float] | None:
        """Return the row and column of the commanded centre, if the layout is on the sky."""
        aim = self.cube.planes.roles.aim
        sky = self.sky
        if aim is None or sky is None:
            return None
        if isinstance(sky, RotatedSkyGrid):
            return sky.position_of(*sky.frame.from_mast(*np.array(aim)))
        return sky.position_of(*aim)


def lay_out_cube(cube: Cube, choice: MapChoice, layout: CubeLayout) -> CubeMap:
    """Make the chosen map of a cube in a layout. This reads data, so views call it in the background."""
    if layout in (CubeLayout.SPECTROGRAM, CubeLayout.RELATIVE):
        return _spectrogram(cube, layout == CubeLayout.RELATIVE)
    image, bands = make_map(cube, choice)
    _, lines, samples = cube.shape
    if layout == CubeLayout.GRID:
        is_sliver = max(lines, samples) > _MAX_ASPECT_RATIO * min(lines, samples) and min(lines, samples) < 32
        return CubeMap(
            cube,
            image,
            bands,
            (AxisScale.counting("Sample", samples), AxisScale.counting("Line", lines)),
            None if is_sliver else 1.0,
        )
    try:
        sky = sky_grid(cube.planes, layout == CubeLayout.DWELLS)
    except Refusal as refusal:
        raise Refusal(
            f"The cube cannot be laid out by azimuth and elevation: {refusal}. Choose the stored grid."
        ) from None
    frame = _other_frames(cube).get(layout)
    name = "Mast"
    if frame:
        sky = RotatedSkyGrid.of(sky, frame)
        name = frame.name.display_name
    rows, columns = sky.shape
    across = AxisScale(
        f"{name} azimuth (°)",
        np.array([-0.5, columns - 0.5]),
        np.array([sky.left, sky.left + sky.width]),
        period=360,
    )
    up = AxisScale("Elevation (°)", np.array([-0.5, rows - 0.5]), np.array([sky.top, sky.top - sky.height]))
    arranged = ArrayImage(
        sky.arrange(image.physical(bands=bands)), ValueInfo(image.value_info.quantity, image.value_info.unit)
    )
    pixel_aspect = sky.height / rows / (sky.width / columns)
    return CubeMap(cube, arranged, tuple(range(len(bands))), (across, up), pixel_aspect, sky)


def _spectrogram(cube: Cube, is_relative: bool) -> CubeMap:
    """Lay the spectra out side by side, in order of time where that is known."""
    values = cube.physical().reshape(cube.shape[0], -1)
    axis = cube.axis
    times = cube.planes.roles.times
    if times:
        sequence = np.argsort(cube.planes.physical(times[0]).ravel(), kind="stable")
    else:
        sequence = np.arange(values.shape[1])
    value_info = ValueInfo(cube.value_info.quantity, cube.value_info.unit)
    if is_relative:
        with np.errstate(all="ignore"):
            values = values / mean_of_valid(values, 1)[:, None]
            value_info = ValueInfo(Quantity(f"{value_info.quantity} ÷ its mean"))
    steps = np.diff(axis.values)
    is_ordered = np.all(steps > 0) or np.all(steps < 0)
    if is_ordered:
        up = AxisScale(axis_title(axis.name, axis.unit), np.arange(len(values)), axis.values)
    else:
        up = AxisScale.counting("Band", len(values))
    across = AxisScale.counting("Spectrum, in order of time" if times else "Spectrum", len(sequence))
    return CubeMap(
        cube, ArrayImage(values[None, :, sequence], value_info), (0,), (across, up), None, sequence=sequence
    )
