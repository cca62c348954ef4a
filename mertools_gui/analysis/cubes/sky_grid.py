"""Laying a cube's spectra out at their true azimuth and elevation."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.model.cube import FrameConversion, Planes
from mertools_gui.model.values import Array

# Pointings closer than this, in degrees, are repeats of one.
_SAME = 0.12
_LONE_CELL, _FINER = 1.0, 5
_MOST_CELLS = 2**22


@dataclass(frozen=True, eq=False)
class SkyGrid:
    """Rows run down from the highest elevation. Azimuths run on past 360° where the scene crosses north."""

    cells: Array  # (line, sample): each spectrum's flat index in the grid, or -1 for a dropout
    shape: tuple[int, int]
    left: float
    top: float
    width: float
    height: float

    def arrange(self, values: Array) -> Array:
        """(band, line, sample) values on the grid; a cell with several spectra gets their mean."""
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
        """The lines and samples of the spectra in the chosen cells, a mask of the grid's shape."""
        return np.nonzero((self.cells >= 0) & chosen.ravel()[self.cells])

    def place_of(self, line: int, sample: int) -> tuple[int, int] | None:
        return None if (cell := int(self.cells[line, sample])) < 0 else divmod(cell, self.shape[1])

    def angles_at(self, row: Any, column: Any) -> tuple[Any, Any]:
        return self.left + (column + 0.5) * self.width / self.shape[1], self.top - (
            row + 0.5
        ) * self.height / self.shape[0]

    def position_of(self, azimuth: Any, elevation: Any) -> tuple[Any, Any]:
        row = (self.top - elevation) / self.height * self.shape[0]
        return row - 0.5, (self.unwrapped(azimuth) - self.left) / self.width * self.shape[1] - 0.5

    def unwrapped(self, azimuth: float) -> float:
        middle = self.left + self.width / 2
        return (azimuth - middle + 180) % 360 - 180 + middle


@dataclass(frozen=True, eq=False)
class RotatedSkyGrid(SkyGrid):
    """A grid seen in another frame, where it lies askew. `cells` are the finer grid's, and name its own."""

    own: SkyGrid
    frame: FrameConversion

    @classmethod
    def of(cls, own: SkyGrid, frame: FrameConversion) -> "RotatedSkyGrid":
        edges = np.indices((own.shape[0] + 1, own.shape[1] + 1)) - 0.5
        azimuth, elevation = frame.there(*own.angles_at(*edges))
        azimuth = _unwrap(azimuth.ravel())
        size = float(np.ptp(elevation)), float(np.ptp(azimuth))
        step = max(min(own.width / own.shape[1], own.height / own.shape[0]) / _FINER, max(size) / 1500)
        shape = max(1, round(size[0] / step)), max(1, round(size[1] / step))
        fine = SkyGrid(own.cells, shape, float(azimuth.min()), float(elevation.max()), size[1], size[0])
        row, column = np.rint(own.position_of(*frame.back(*fine.angles_at(*np.indices(shape))))).astype(int)
        is_inside = (row >= 0) & (row < own.shape[0]) & (column >= 0) & (column < own.shape[1])
        cells = np.where(is_inside, row * own.shape[1] + column, -1)
        return cls(cells, shape, fine.left, fine.top, fine.width, fine.height, own, frame)

    def arrange(self, values: Array) -> Array:
        return np.where(
            self.cells < 0, np.nan, self.own.arrange(values).reshape(len(values), -1)[:, self.cells]
        )

    def members(self, chosen: Array) -> tuple[Array, ...]:
        return np.nonzero(np.isin(self.own.cells, self.cells[chosen & (self.cells >= 0)]))

    def place_of(self, line: int, sample: int) -> tuple[int, int] | None:
        if (cell := self.own.place_of(line, sample)) is None:
            return None
        row, column = self.position_of(*self.frame.there(*self.own.angles_at(*cell)))
        return round(row), round(column)


def sky_grid(planes: Planes, dwells_apart: bool) -> SkyGrid:
    """With dwells apart, the repeats at one pointing share its cell from top to bottom."""
    azimuth, elevation = planes.physical(planes.roles.azimuth), planes.physical(planes.roles.elevation)
    known = np.isfinite(azimuth) & np.isfinite(elevation) & (np.abs(elevation) <= 360)
    if not known.any():
        raise Refusal("no spectrum has a pointing")
    across, down = _unwrap(azimuth[known] % 360), -elevation[known]
    step_across, step_down = _spacing(across), _spacing(down)
    step_across, step_down = step_across or step_down or _LONE_CELL, step_down or step_across or _LONE_CELL
    (column, left), (row, top) = _indices(across, step_across), _indices(down, step_down)
    rows, columns = int(row.max()) + 1, int(column.max()) + 1
    repeats = 1
    if dwells_apart:
        order = np.argsort(flat := row * columns + column, kind="stable")
        rank = np.empty_like(flat)
        rank[order] = np.arange(len(flat)) - np.searchsorted(flat[order], flat[order])
        repeats = int(rank.max()) + 1
        row = row * repeats + rank
    if rows * repeats * columns > _MOST_CELLS:
        raise Refusal("its pointings do not lie on a grid")
    cells = np.full(known.shape, -1)
    cells[known] = row * columns + column
    return SkyGrid(cells, (rows * repeats, columns), left, -top, columns * step_across, rows * step_down)


def _unwrap(azimuth: Array) -> Array:
    """Cut the circle at its widest empty arc."""
    ordered = np.sort(azimuth)
    start = ordered[np.argmax(np.diff(ordered, prepend=ordered[-1] - 360) + 1e-3 * (ordered == ordered[0]))]
    return (azimuth - start) % 360 + start


def _spacing(angles: Array) -> float:
    ordered = np.sort(angles)
    centres = [group.mean() for group in np.split(ordered, np.flatnonzero(np.diff(ordered) > _SAME) + 1)]
    if len(centres) < 2:
        return _SAME * (np.ptp(ordered) > 2 * _SAME)
    gaps = np.diff(centres)
    return float(gaps.sum() / np.maximum(np.rint(gaps / np.sort(gaps)[(len(gaps) - 1) // 2]), 1).sum())


def _indices(angles: Array, step: float) -> tuple[Array, float]:
    """Each angle's cell, and the outer edge of the first."""
    cells = np.rint((angles - angles.min()) / step).astype(np.intp)
    return cells, float(np.mean(angles - cells * step) - step / 2)
