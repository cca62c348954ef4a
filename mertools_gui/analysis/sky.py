"""Laying a cube's spectra out at their true azimuth and elevation."""

from dataclasses import dataclass

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.model.cube import Planes
from mertools_gui.model.values import Array

# Pointings closer than this, in degrees, are repeats of one.
_SAME = 0.12
_LONE_CELL = 1.0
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

    def unwrapped(self, azimuth: float) -> float:
        middle = self.left + self.width / 2
        return (azimuth - middle + 180) % 360 - 180 + middle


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
