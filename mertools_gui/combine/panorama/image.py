"""A panorama's pixels, drawn for the window and level that are asked for."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mertools_gui.analysis.distances import depth_within
from mertools_gui.analysis.resampling import PIECE, deepened, sample_bordered, widened
from mertools_gui.base.parallel import map_on_cores
from mertools_gui.combine.frames import to_level
from mertools_gui.combine.panorama.brightness import Matching
from mertools_gui.combine.panorama.layout import Layout
from mertools_gui.model.geometry.vectors import unit
from mertools_gui.model.image import Image, Pixels, Request, Window
from mertools_gui.model.values import Array, Flag, Meaning

_BLOCK = 512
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
    rows: slice
    columns: slice
    lines: Array
    samples: Array
    is_reached: Array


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
        values = np.empty((len(request.bands), height, width), np.float32)
        saturated = np.zeros((height, width), bool)
        angle = self.layout.projection.pixel_angle * (1 << request.level)
        step = _STEP if _STEP * angle < _WIDEST_CELL else _FINE_STEP

        def fill(corner: tuple[int, int]) -> None:
            # The mesh lies on whole multiples of its step, so a pixel has one value in every window.
            rows, columns = (
                range(max(at, start), min(at + _BLOCK, start + size))
                for at, start, size in zip(corner, (top, left), (height, width), strict=True)
            )
            first = rows.start // step * step, columns.start // step * step
            cells = -(-(rows.stop - first[0]) // step), -(-(columns.stop - first[1]) // step)
            block, marks = self._block(Window(*first, *cells), step, request)
            own = np.s_[
                rows.start - first[0] : rows.stop - first[0],
                columns.start - first[1] : columns.stop - first[1],
            ]
            place = np.s_[rows.start - top : rows.stop - top, columns.start - left : columns.stop - left]
            values[:, *place], saturated[place] = block[:, *own], marks[own]

        downs, acrosses = (
            range(start // _BLOCK * _BLOCK, start + size, _BLOCK)
            for start, size in ((top, height), (left, width))
        )
        map_on_cores(fill, [(down, across) for across in acrosses for down in downs])
        return values, saturated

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
                    yield _Patch(index, *nodes, down[nodes], across[nodes], is_reached[nodes])

    def _block(self, mesh: Window, step: int, request: Request) -> tuple[Array, Array]:
        shape = mesh.height * step, mesh.width * step
        values = np.full((len(request.bands), *shape), np.nan, np.float32)
        saturated, depths = np.zeros(shape, bool), np.full(shape, _NOWHERE / 1000, np.float32)
        weights = np.zeros(shape, np.float32) if self.finish and self.finish.blends else None
        for patch in sorted(
            self._patches(mesh, step, request.level), key=lambda patch: self.layout.layers[patch.frame]
        ):
            for place, own, depth, marks in self._strips(patch, step, request):
                is_deeper = (depth > depths[place]) & (own[0] == own[0])
                if weights is None:
                    np.copyto(values[:, *place], own, where=is_deeper)
                else:
                    within = depth - _LAYER_DEPTH * self.layout.layers[patch.frame]
                    _blend(values[:, *place], weights[place], own, within, depth - depths[place] > 1)
                np.copyto(depths[place], depth, where=is_deeper)
                np.copyto(saturated[place], marks, where=is_deeper)
        if self.finish and self.finish.gamma != 1:
            values = np.maximum(values, 0, out=values) ** np.float32(1 / self.finish.gamma)
        return values, saturated

    def _strips(
        self, patch: _Patch, step: int, request: Request
    ) -> Iterator[tuple[tuple[slice, slice], Array, Array, Array | bool]]:
        """Each one's place in the block, values, depth within the frame, and where it is saturated."""
        frame = self.layout.frames[patch.frame]
        level = frame.level_for(self.layout.projection.pixel_angle * (1 << request.level))
        source, look = frame.values(level), frame.look
        is_lost = ~np.isfinite(patch.lines + patch.samples)
        lines, samples = (np.where(is_lost, 0, each).clip(-1e5, 1e5) for each in (patch.lines, patch.samples))
        depth = depth_within(frame.shape, lines - 1, samples - 1).clip(-0.5)
        depth = np.where(is_lost, _NOWHERE, depth + _LAYER_DEPTH * self.layout.layers[patch.frame])
        meshes = [to_level(lines, level), to_level(samples, level), depth]
        bands = [min(band, look.bands - 1) for band in request.bands]
        if self.finish:
            gains = np.array([look.gains[min(band, len(look.gains) - 1)] for band in bands])[:, None, None]
            matching = self.finish.matching
            meshes += [
                *gains * (matching.gain(patch.frame, lines, samples) if matching else np.ones(lines.shape))
            ]
        wide = widened(np.array(meshes), step)
        cells = max(1, 2 * PIECE // (step * wide.shape[2]))
        for row in range(0, wide.shape[1] - 1, cells):
            if not len(reached := np.flatnonzero(patch.is_reached[row : row + cells].any(axis=0))):
                continue
            first, stop = reached[0] * step, (reached[-1] + 1) * step
            columns = slice(patch.columns.start * step + first, patch.columns.start * step + stop)
            full = deepened(wide[:, row : row + cells + 1, first:stop], step)
            own = sample_bordered(source, full[0], full[1])
            marks = own[-1] > 0 if len(own) > look.bands else False
            own = own if bands == list(range(len(own))) else own[bands]
            top = (patch.rows.start + row) * step
            yield (
                (slice(top, top + full.shape[1]), columns),
                own * full[3:] if self.finish else own,
                full[2],
                marks,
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
