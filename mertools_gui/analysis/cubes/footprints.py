"""This module projects a spectrometer's footprints onto a picture.

A footprint is where a cone from the mast head meets the ground plane.
"""

from dataclasses import dataclass

import numpy as np

from mertools_gui.analysis.cubes.sky_grid import SkyGrid
from mertools_gui.model.capabilities import Beams
from mertools_gui.model.geometry.vectors import normalize
from mertools_gui.model.geometry.view_geometry import ViewGeometry
from mertools_gui.model.values import Array

_CORNERS = 16


@dataclass(frozen=True, eq=False)
class Footprints:
    """A `Footprints` holds one outline for each pointing that the picture shows."""

    cells: Array  # each one's flat index in the cube's grid
    outlines: Array  # (footprint, corner, 2): 0-based lines and samples

    def at(self, line: float, sample: float) -> int | None:
        """Return the cell of the footprint at a 0-based pixel, or of the nearest if it falls between some."""
        if not len(self.cells):
            return None
        middles = self.outlines.mean(axis=1)
        sizes = np.ptp(self.outlines, axis=1)
        distances = np.hypot(*((middles - (line, sample)) / sizes).T)
        return int(self.cells[distances.argmin()]) if distances.min() < 0.75 else None


def project_footprints(
    view_geometry: ViewGeometry, shape: tuple[int, ...], beams: Beams, grid: SkyGrid
) -> Footprints:
    """Return the footprints of a grid's pointings that fall on a picture of (lines, samples) `shape`."""
    directions = grid.arrange(np.moveaxis(beams.directions, -1, 0)).reshape(3, -1).T
    cells = np.flatnonzero(np.isfinite(directions[:, 0]))
    axes = normalize(directions[cells])[:, None]
    right = normalize(np.cross(axes, (1e-9, 0, 1)))
    angles = np.linspace(0, 2 * np.pi, _CORNERS, endpoint=False)[:, None]
    edges = axes + np.tan(beams.width / 2) * (np.cos(angles) * right + np.sin(angles) * np.cross(axes, right))
    ground_points = view_geometry.ground.intersect(beams.origin, normalize(edges))
    outlines = np.stack(view_geometry.ray_model.project(ground_points), axis=-1) - 1
    low, high = outlines.min(axis=1), outlines.max(axis=1)
    # One that a panorama's cut runs through would span its whole width.
    is_whole = (high - low)[:, 1] < 50 * beams.width / view_geometry.ray_model.pixel_angle
    is_seen = np.all((high > 0) & (low < shape), axis=1) & is_whole
    return Footprints(cells[is_seen], outlines[is_seen])
