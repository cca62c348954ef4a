"""This module finds which frames reach which cells of a panorama's mesh."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mertools_gui.analysis.measuring.distances import depth_within
from mertools_gui.combine.panorama.layout import PanoramaLayout
from mertools_gui.model.geometry.vectors import normalize
from mertools_gui.model.image import Window
from mertools_gui.model.values import Array

_NOWHERE = -1e6
_LAYER_DEPTH = 2.0  # more than any depth within a frame
_WELL_INSIDE = 0.1  # a depth clear of a detector's masked columns


class Patch(NamedTuple):
    """A `Patch` holds the cells of a mesh that one frame reaches.

    Its 1-based lines and samples, and its depth, are the frame's, at the mesh's nodes.
    """

    frame: int
    cells: tuple[slice, slice]
    lines: Array
    samples: Array
    depth: Array
    floor: float  # added to the depth, it ranks the frame against those of other layers
    is_reached: Array


def patches_in(
    layout: PanoramaLayout, mesh: Window, step: int, level: int, only: Collection[int] | None
) -> Iterator[Patch]:
    """Yield the patch of each frame that reaches a mesh, the lowest layer first.

    The mesh starts at a pixel, and its size is in cells.
    """
    lines, samples = (
        (start + step * np.arange(cells + 1) << level) + 1
        for start, cells in zip(mesh[:2], mesh[2:], strict=True)
    )
    points = layout.view_geometry.point(lines[:, None], samples)
    for index in sorted(_frames_near(layout, points), key=layout.layers.__getitem__):
        if only is not None and index not in only:
            continue
        down, across = layout.cameras[index].project(points)
        shape = layout.frames[index].shape
        is_reached = _overlaps(down, shape[0]) & _overlaps(across, shape[1])
        rows, columns = (np.flatnonzero(is_reached.any(axis=axis)) for axis in (1, 0))
        if len(rows):
            nodes = np.s_[rows[0] : rows[-1] + 2, columns[0] : columns[-1] + 2]
            cells = slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
            is_lost = ~np.isfinite(down[nodes] + across[nodes])
            down, across = (
                np.where(is_lost, 0, coordinate[nodes]).clip(-1e5, 1e5) for coordinate in (down, across)
            )
            depth = np.where(is_lost, _NOWHERE, depth_within(shape, down - 1, across - 1).clip(-0.5))
            floor = _LAYER_DEPTH * layout.layers[index] + 1
            yield Patch(index, cells, down, across, depth, floor, is_reached[cells])


def without_hidden(patches: Sequence[Patch], shape: tuple[int, int]) -> tuple[list[Patch], Array]:
    """Take each patch out of the cells where another outranks all others throughout.

    Return the patches that are left, and a mask of the cells so decided.
    """
    best, second = np.zeros((2, *shape))
    least_depths = []
    for patch in patches:
        corners = _corners(patch.depth)
        highest = np.where(patch.is_reached, corners.max(axis=0) + patch.floor, 0)
        least_depths.append(corners.min(axis=0))
        second[patch.cells] = np.maximum(second[patch.cells], np.minimum(best[patch.cells], highest))
        best[patch.cells] = np.maximum(best[patch.cells], highest)
    is_decided = np.zeros(shape, bool)
    wins = []
    for patch, least in zip(patches, least_depths, strict=True):
        rival = second[patch.cells]
        wins.append((least > _WELL_INSIDE) & (least + patch.floor > rival) & (rival > 0))
        is_decided[patch.cells] |= wins[-1]
    kept = [
        patch._replace(is_reached=patch.is_reached & (is_won | ~is_decided[patch.cells]))
        for patch, is_won in zip(patches, wins, strict=True)
    ]
    return [patch for patch in kept if patch.is_reached.any()], is_decided


def _frames_near(layout: PanoramaLayout, points: Array) -> list[int]:
    """Return the indices of the frames that may see any of a mesh's points."""
    nodes = (np.linspace(0, size - 1, min(size, 17)).astype(int) for size in points.shape[:2])
    probes = points[np.ix_(*nodes)]
    directions = normalize(probes - layout.centres[:, None, None])
    spacing = max(float(np.abs(np.diff(directions, axis=axis)).max()) for axis in (1, 2))
    nearest = np.einsum("fijk,fk->fij", directions, layout.axes).max(axis=(1, 2))
    return np.flatnonzero(nearest >= np.cos(np.minimum(layout.reaches + 2 * spacing, np.pi))).tolist()


def _corners(nodes: Array) -> Array:
    return np.array([nodes[:-1, :-1], nodes[1:, :-1], nodes[:-1, 1:], nodes[1:, 1:]])


def _overlaps(places: Array, size: int) -> Array:
    """Return, for each cell of a mesh, whether its corners' range meets the frame's."""
    corners = _corners(places)
    return (corners.max(axis=0) >= 0) & (corners.min(axis=0) <= size + 1)
