"""A panorama's pixels, drawn for the window and level that are asked for."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mertools_gui.analysis.distances import depth_within
from mertools_gui.analysis.resampling import deepened, sample_bordered, widened
from mertools_gui.base.parallel import map_on_cores
from mertools_gui.combine.frames import to_level
from mertools_gui.combine.panorama.brightness import Matching
from mertools_gui.combine.panorama.layout import Layout
from mertools_gui.model.geometry.vectors import unit
from mertools_gui.model.image import Image, Pixels, Request, Window
from mertools_gui.model.values import Array, Flag, Meaning

_BLOCK, _STRIP = 1024, 2**16
_STEP, _FINE_STEP, _WIDEST_CELL = 16, 4, 0.06  # the mesh, in pixels; and in radians
_NOWHERE = -1e6
_LAYER_DEPTH = 2.0  # more than any depth within a frame


@dataclass(frozen=True, eq=False)
class Finish:
    """What is done for display only."""

    matching: Matching | None = None
    blends: bool = False
    gamma: float = 1.0


class _Patch(NamedTuple):
    """The cells of a block's mesh that one frame reaches."""

    frame: int
    cells: tuple[slice, slice]
    lines: Array
    samples: Array
    is_reached: Array


class _Piece(NamedTuple):
    place: tuple[slice, slice]  # in the block
    values: Array
    depth: Array | None  # within the frame; None where no other frame comes near
    saturated: Array | None


class PanoramaImage(Image):
    """Each pixel is interpolated in the one frame that it lies deepest in, unless `finish` blends them."""

    has_own_levels = True
    _cheap_pixels = 2**16

    def __init__(
        self,
        layout: Layout,
        bands: int,
        meaning: Meaning,
        finish: Finish | None = None,
        only: Collection[int] | None = None,
    ) -> None:
        names = ("Red", "Green", "Blue") if bands == 3 else ()
        path = layout.frames[0].product.path
        super().__init__((bands, *layout.projection.shape), np.float32, meaning, band_names=names, path=path)
        self.layout = layout
        self.finish = finish
        self._only = only

    def _read(self, request: Request) -> Array:
        return self._drawn(request)[0]

    def pixels(
        self,
        window: Sequence[int] | None = None,
        level: int = 0,
        frame: int = 0,
        bands: Sequence[int] | None = None,
    ) -> Pixels:
        values, saturated = self._drawn(self.request(window, level, frame, bands))
        is_missing = np.isnan(values)
        flags = is_missing.view(np.uint8) * np.uint8(Flag.MISSING) if is_missing.any() else None
        return Pixels(values, flags, np.broadcast_to(saturated, values.shape) if saturated.any() else None)

    def _drawn(self, request: Request) -> tuple[Array, Array]:
        top, left, height, width = request.window
        angle = self.layout.projection.pixel_angle * (1 << request.level)
        step = _STEP if _STEP * angle < _WIDEST_CELL else _FINE_STEP
        # The mesh lies on whole multiples of its step, so a pixel has one value in every window.
        down, across = top % step, left % step
        shape = -(-(down + height) // step) * step, -(-(across + width) // step) * step
        values, saturated = np.empty((len(request.bands), *shape), np.float32), np.zeros(shape, bool)

        def fill(corner: tuple[int, int]) -> None:
            block = np.s_[corner[0] : corner[0] + _BLOCK, corner[1] : corner[1] + _BLOCK]
            cells = (size // step for size in saturated[block].shape)
            mesh = Window(top - down + corner[0], left - across + corner[1], *cells)
            self._fill(values[:, *block], saturated[block], mesh, step, request)

        map_on_cores(fill, [(y, x) for x in range(0, shape[1], _BLOCK) for y in range(0, shape[0], _BLOCK)])
        asked = np.s_[down : down + height, across : across + width]
        return values[:, *asked], saturated[asked]

    def _patches(self, mesh: Window, step: int, level: int) -> Iterator[_Patch]:
        layout = self.layout
        lines, samples = (
            (start + step * np.arange(cells + 1) << level) + 1
            for start, cells in zip(mesh[:2], mesh[2:], strict=True)
        )
        points = layout.outlook.point(lines[:, None], samples)
        few = points[
            np.ix_(*(np.linspace(0, size - 1, min(size, 17)).astype(int) for size in points.shape[:2]))
        ]
        ways = unit(few - layout.centres[:, None, None])
        spacing = max(float(np.abs(np.diff(ways, axis=axis)).max()) for axis in (1, 2))
        nearest = np.einsum("fijk,fk->fij", ways, layout.axes).max(axis=(1, 2))
        for index in np.flatnonzero(
            nearest >= np.cos(np.minimum(layout.reaches + 2 * spacing, np.pi))
        ).tolist():
            if self._only is None or index in self._only:
                down, across = layout.cameras[index].project(points)
                height, width = layout.frames[index].shape
                is_reached = _overlaps(down, height) & _overlaps(across, width)
                rows, columns = (np.flatnonzero(is_reached.any(axis=axis)) for axis in (1, 0))
                if len(rows):
                    nodes = np.s_[rows[0] : rows[-1] + 2, columns[0] : columns[-1] + 2]
                    own = slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
                    yield _Patch(index, own, down[nodes], across[nodes], is_reached[own])

    def _fill(self, values: Array, saturated: Array, mesh: Window, step: int, request: Request) -> None:
        values.fill(np.nan)
        patches = sorted(
            self._patches(mesh, step, request.level), key=lambda each: self.layout.layers[each.frame]
        )
        claims = np.zeros(mesh[2:], int)
        for patch in patches:
            claims[patch.cells] += patch.is_reached
        # Both start as zeros, which cost nothing where no frames overlap.
        depths = np.zeros(saturated.shape, np.float32)
        weights = np.zeros(saturated.shape, np.float32) if self.finish and self.finish.blends else None
        for patch in patches:
            floor = _LAYER_DEPTH * self.layout.layers[patch.frame] + 1
            is_contested = claims[patch.cells] > patch.is_reached
            for place, own, depth, marks in self._pieces(patch, is_contested, step, request):
                if depth is None:
                    values[:, *place] = own
                    if marks is not None:
                        saturated[place] = marks
                    continue
                rank = depth + np.float32(floor)
                is_deeper = (rank > depths[place]) & (own[0] == own[0])
                if weights is None:
                    np.copyto(values[:, *place], own, where=is_deeper)
                else:
                    _blend(values[:, *place], weights[place], own, depth, rank - depths[place] > 1)
                np.copyto(depths[place], rank, where=is_deeper)
                np.copyto(saturated[place], False if marks is None else marks, where=is_deeper)
        if self.finish and self.finish.gamma != 1:
            values[...] = np.maximum(values, 0) ** np.float32(1 / self.finish.gamma)

    def _meshes(self, patch: _Patch, level: int, bands: list[int]) -> Array:
        """Depth in the frame, position in its level, and any gains for display."""
        frame, is_lost = self.layout.frames[patch.frame], ~np.isfinite(patch.lines + patch.samples)
        lines, samples = (np.where(is_lost, 0, each).clip(-1e5, 1e5) for each in (patch.lines, patch.samples))
        depth = np.where(is_lost, _NOWHERE, depth_within(frame.shape, lines - 1, samples - 1).clip(-0.5))
        meshes = [depth, to_level(lines, level), to_level(samples, level)]
        if self.finish:
            gains, matching = frame.look.gains, self.finish.matching
            evenness = matching.gain(patch.frame, lines, samples) if matching else np.ones(lines.shape)
            meshes += [gains[min(band, len(gains) - 1)] * evenness for band in bands]
        return np.array(meshes)

    def _pieces(self, patch: _Patch, is_contested: Array, step: int, request: Request) -> Iterator[_Piece]:
        frame = self.layout.frames[patch.frame]
        level = frame.level_for(self.layout.projection.pixel_angle * (1 << request.level))
        source = frame.values(level)
        bands = [min(band, frame.look.bands - 1) for band in request.bands]
        wide = widened(self._meshes(patch, level, bands), step)
        is_contested = is_contested | (wide[0].min() < -1)
        cells = max(1, _STRIP // (step * wide.shape[2]))
        for row in range(0, wide.shape[1] - 1, cells):
            if not len(reached := np.flatnonzero(patch.is_reached[row : row + cells].any(axis=0))):
                continue
            first, stop = reached[0], reached[-1] + 1
            strip = wide[:, row : row + cells + 1, first * step : stop * step]
            full = deepened(strip[1:], step)
            own = sample_bordered(source, full[0], full[1])
            marks = own[-1] > 0 if len(own) > frame.look.bands else None
            own = own if bands == list(range(len(own))) else own[bands]
            own = own * full[2:] if self.finish else own
            contested = is_contested[row : row + cells, first:stop].any(axis=0)
            edges = [0, *(np.flatnonzero(contested[1:] != contested[:-1]) + 1).tolist(), len(contested)]
            top, left = (patch.cells[0].start + row) * step, (patch.cells[1].start + first) * step
            for start, end in pairwise(edges):
                run = slice(start * step, end * step)
                yield _Piece(
                    (slice(top, top + own.shape[1]), slice(left + run.start, left + run.stop)),
                    own[:, :, run],
                    deepened(strip[0, :, run], step) if contested[start] else None,
                    None if marks is None else marks[:, run],
                )


def _overlaps(places: Array, size: int) -> Array:
    """For each cell of a mesh, whether its corners' range meets the frame's."""
    corners = np.array([places[:-1, :-1], places[1:, :-1], places[:-1, 1:], places[1:, 1:]])
    return (corners.max(axis=0) >= 0) & (corners.min(axis=0) <= size + 1)


def _blend(values: Array, weights: Array, own: Array, depth: Array, is_new_layer: Array) -> None:
    """A running weighted mean. The weights fall steeply, as a wide blend would show rocks twice."""
    weight = np.maximum(depth, np.float32(0.01))
    for _ in range(3):
        weight *= weight
    is_there = (own[0] == own[0]) & (depth > -1)
    np.copyto(weights, 0, where=is_there & is_new_layer)
    np.copyto(values, own, where=is_there & (weights == 0))
    np.add(weights, weight, out=weights, where=is_there)
    with np.errstate(all="ignore"):
        np.add(values, (own - values) * (weight / weights), out=values, where=is_there)
