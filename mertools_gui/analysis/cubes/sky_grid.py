"""This module lays a cube's spectra out at their true azimuth and elevation, in degrees."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.model.cube import FrameConversion, Planes
from mertools_gui.model.values import Array

# Pointings closer than this, in degrees, are repeats of one.
_SAME_POINTING = 0.12
_MOST_OFFSET = 1 / 3  # of a cell
_DEFAULT_CELL_DEGREES = 1.0
_OVERSAMPLING = 5
_MAX_CELLS = 2**22


@dataclass(frozen=True, eq=False)
class SkyGrid:
    """A `SkyGrid` is a regular grid of azimuth and elevation that holds a cube's spectra.

    Rows run down from the highest elevation. Azimuths run on past 360° where the grid crosses north.
    """

    cells: Array  # (line, sample): each spectrum's flat index in the grid, or -1 for a dropout
    shape: tuple[int, int]
    left: float
    top: float
    width: float
    height: float

    def arrange(self, values: Array) -> Array:
        """Put (band, line, sample) values on the grid. A cell with several spectra gets their mean."""
        size = self.shape[0] * self.shape[1]
        bands = []
        for band in values:
            used = (self.cells >= 0) & np.isfinite(band)
            with np.errstate(invalid="ignore"):
                bands.append(
                    np.bincount(self.cells[used], band[used], size)
                    / np.bincount(self.cells[used], minlength=size)
                )
        return np.reshape(bands, (len(values), *self.shape))

    def members(self, chosen: Array) -> tuple[Array, ...]:
        """Return the lines and samples of the spectra in `chosen`, a mask of the grid's shape."""
        return np.nonzero((self.cells >= 0) & chosen.ravel()[self.cells])

    def place_of(self, line: int, sample: int) -> tuple[int, int] | None:
        """Return a spectrum's 0-based row and column, or None for a dropout."""
        cell = int(self.cells[line, sample])
        return None if cell < 0 else divmod(cell, self.shape[1])

    def angles_at(self, row: Any, column: Any) -> tuple[Any, Any]:
        """Return the azimuth and elevation of a 0-based row and column."""
        azimuth = self.left + (column + 0.5) * self.width / self.shape[1]
        elevation = self.top - (row + 0.5) * self.height / self.shape[0]
        return azimuth, elevation

    def position_of(self, azimuth: Any, elevation: Any) -> tuple[Any, Any]:
        """Return the fractional 0-based row and column of an azimuth and elevation."""
        row = (self.top - elevation) / self.height * self.shape[0]
        return row - 0.5, (self.unwrapped(azimuth) - self.left) / self.width * self.shape[1] - 0.5

    def unwrapped(self, azimuth: float) -> float:
        """Return the equivalent azimuth that lies within 180° of the grid's middle."""
        middle = self.left + self.width / 2
        return (azimuth - middle + 180) % 360 - 180 + middle


@dataclass(frozen=True, eq=False)
class RotatedSkyGrid(SkyGrid):
    """A `RotatedSkyGrid` is a finer grid in another reference frame, where the original lies askew.

    Its `cells` have the finer grid's shape, and hold flat indices into the original grid, or -1.
    """

    original: SkyGrid
    frame: FrameConversion

    @classmethod
    def of(cls, original: SkyGrid, frame: FrameConversion) -> "RotatedSkyGrid":
        """Resample a grid into another reference frame, by nearest neighbour."""
        edges = np.indices((original.shape[0] + 1, original.shape[1] + 1)) - 0.5
        azimuth, elevation = frame.from_mast(*original.angles_at(*edges))
        azimuth = _unwrap(azimuth.ravel())
        size = float(np.ptp(elevation)), float(np.ptp(azimuth))
        step = max(
            min(original.width / original.shape[1], original.height / original.shape[0]) / _OVERSAMPLING,
            max(size) / 1500,
        )
        shape = max(1, round(size[0] / step)), max(1, round(size[1] / step))
        fine = SkyGrid(original.cells, shape, float(azimuth.min()), float(elevation.max()), size[1], size[0])
        original_angles = frame.to_mast(*fine.angles_at(*np.indices(shape)))
        row, column = np.rint(original.position_of(*original_angles)).astype(int)
        is_inside = (row >= 0) & (row < original.shape[0]) & (column >= 0) & (column < original.shape[1])
        cells = np.where(is_inside, row * original.shape[1] + column, -1)
        return cls(cells, shape, fine.left, fine.top, fine.width, fine.height, original, frame)

    def arrange(self, values: Array) -> Array:
        return np.where(
            self.cells < 0, np.nan, self.original.arrange(values).reshape(len(values), -1)[:, self.cells]
        )

    def members(self, chosen: Array) -> tuple[Array, ...]:
        return np.nonzero(np.isin(self.original.cells, self.cells[chosen & (self.cells >= 0)]))

    def place_of(self, line: int, sample: int) -> tuple[int, int] | None:
        if (cell := self.original.place_of(line, sample)) is None:
            return None
        row, column = self.position_of(*self.frame.from_mast(*self.original.angles_at(*cell)))
        return round(row), round(column)


def sky_grid(planes: Planes, dwells_apart: bool) -> SkyGrid:
    """Build the grid that fits the pointings in a cube's back-planes.

    With `dwells_apart`, the repeats at one pointing share its cell from top to bottom.
    """
    azimuth = planes.physical(planes.roles.azimuth)
    elevation = planes.physical(planes.roles.elevation)
    known = np.isfinite(azimuth) & np.isfinite(elevation) & (np.abs(elevation) <= 360)
    if not known.any():
        raise Refusal("no spectrum has a pointing")
    across = _unwrap(azimuth[known] % 360)
    down = -elevation[known]
    step_across = _spacing(across)
    step_down = _spacing(down)
    step_across = step_across or step_down or _DEFAULT_CELL_DEGREES
    step_down = step_down or step_across
    (column, left) = _indices(across, step_across)
    (row, top) = _indices(down, step_down)
    rows, columns = int(row.max()) + 1, int(column.max()) + 1
    repeats = 1
    if dwells_apart:
        flat = row * columns + column
        order = np.argsort(flat, kind="stable")
        rank = np.empty_like(flat)
        rank[order] = np.arange(len(flat)) - np.searchsorted(flat[order], flat[order])
        repeats = int(rank.max()) + 1
        row = row * repeats + rank
    if rows * repeats * columns > _MAX_CELLS:
        raise Refusal("its pointings do not lie on a grid")
    cells = np.full(known.shape, -1)
    cells[known] = row * columns + column
    return SkyGrid(cells, (rows * repeats, columns), left, -top, columns * step_across, rows * step_down)


def _unwrap(azimuth: Array) -> Array:
    """Make azimuths continuous by cutting the circle at its widest empty arc."""
    ordered = np.sort(azimuth)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    start = ordered[np.argmax(gaps + 1e-3 * (ordered == ordered[0]))]
    return (azimuth - start) % 360 + start


def _spacing(angles: Array) -> float:
    """Estimate the step between distinct pointings, in degrees. It is 0 for a single pointing."""
    ordered = np.sort(angles)
    centres = [
        group.mean() for group in np.split(ordered, np.flatnonzero(np.diff(ordered) > _SAME_POINTING) + 1)
    ]
    if len(centres) < 2:
        return _SAME_POINTING * (np.ptp(ordered) > 2 * _SAME_POINTING)
    gaps = np.diff(centres)
    median_gap = np.sort(gaps)[(len(gaps) - 1) // 2]
    steps_in_gap = np.maximum(np.rint(gaps / median_gap), 1)
    step = float(gaps.sum() / steps_in_gap.sum())
    # Uneven pointings need finer cells, or some would be drawn out of place, and averaged with others.
    while step > 2 * _SAME_POINTING and not _lie_on_grid(np.array(centres), step):
        step /= 2
    return step


def _lie_on_grid(angles: Array, step: float) -> bool:
    """Return whether rising angles each lie near the middle of a cell of their own."""
    positions = (angles - angles[0]) / step
    cells = np.rint(positions)
    return bool(np.abs(positions - cells).max() <= _MOST_OFFSET and np.all(np.diff(cells) > 0))


def _indices(angles: Array, step: float) -> tuple[Array, float]:
    """Return each angle's cell, and the outer edge of the first cell."""
    cells = np.rint((angles - angles.min()) / step).astype(np.intp)
    return cells, float(np.mean(angles - cells * step) - step / 2)
