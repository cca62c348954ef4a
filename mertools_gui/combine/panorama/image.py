"""This module draws a panorama's pixels, for the window and level that are asked for."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from mertools_gui.analysis.numerics.resampling import (
    interpolate_along_lines,
    interpolate_along_samples,
    sample_bordered,
)
from mertools_gui.base.parallel import CORES, map_on_cores
from mertools_gui.combine.frames import to_level
from mertools_gui.combine.panorama.brightness import BrightnessModel
from mertools_gui.combine.panorama.layout import PanoramaLayout
from mertools_gui.combine.panorama.patches import Patch, patches_in, without_hidden
from mertools_gui.model.identity import RGB_BANDS
from mertools_gui.model.image import Image, Pixels, ReadRequest, Window
from mertools_gui.model.values import Array, PixelFlag, ValueInfo

# Smaller pieces suit the processor's cache, but then the threads wait on each other for the interpreter.
_LARGEST_BLOCK = (1280, 2560)
_LEAST_TO_SHARE = 512
_STRIP = 2**17
# The mesh's steps are in pixels, and its widest cell is in radians.
_STEP = 16
_FINE_STEP = 4
_WIDEST_CELL = 0.06


@dataclass(frozen=True, eq=False)
class DisplayOptions:
    """`DisplayOptions` say what is done to a panorama for display only."""

    matching: BrightnessModel | None = None
    blends: bool = False
    gamma: float = 1.0


class _Piece(NamedTuple):
    """A `_Piece` is one frame's resampled values over a rectangle of a block."""

    place: tuple[slice, slice]  # in the block
    values: Array
    depth: Array | None  # within the frame; None where no other frame comes near
    saturated: Array | None


class PanoramaImage(Image):
    """A `PanoramaImage` resamples its frames on demand.

    Each pixel is interpolated in the one frame that it lies deepest in, unless `display` blends them.
    """

    has_own_levels = True
    _cheap_pixels = 2**16

    def __init__(
        self,
        layout: PanoramaLayout,
        bands: int,
        value_info: ValueInfo,
        display: DisplayOptions | None = None,
        only: Collection[int] | None = None,
    ) -> None:
        names = RGB_BANDS if bands == 3 else ()
        path = layout.frames[0].product.path
        super().__init__(
            (bands, *layout.projection.shape), np.float32, value_info, band_names=names, path=path
        )
        self.layout = layout
        self.display = display
        self._only = only

    def _read(self, request: ReadRequest) -> Array:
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
        flags = is_missing.view(np.uint8) * np.uint8(PixelFlag.MISSING) if is_missing.any() else None
        return Pixels(values, flags, np.broadcast_to(saturated, values.shape) if saturated.any() else None)

    def _drawn(self, request: ReadRequest) -> tuple[Array, Array]:
        """Return a window's (band, line, sample) values, and its (line, sample) mask of saturation."""
        top, left, height, width = request.window
        angle = self.layout.projection.pixel_angle * (1 << request.level)
        step = _STEP if _STEP * angle < _WIDEST_CELL else _FINE_STEP
        # The mesh lies on whole multiples of its step, so a pixel has one value in every window.
        down = top % step
        across = left % step
        shape = -(-(down + height) // step) * step, -(-(across + width) // step) * step
        values = np.empty((len(request.bands), *shape), np.float32)
        saturated = np.zeros(shape, bool)

        def fill(block: tuple[slice, slice]) -> None:
            cells = (size // step for size in saturated[block].shape)
            mesh = Window(top - down + block[0].start, left - across + block[1].start, *cells)
            self._fill(values[:, *block], saturated[block], mesh, step, request)

        map_on_cores(fill, _blocks(shape, step))
        asked = np.s_[down : down + height, across : across + width]
        return values[:, *asked], saturated[asked]

    def _fill(self, values: Array, saturated: Array, mesh: Window, step: int, request: ReadRequest) -> None:
        """Draw one block in place, leaving out hidden frames unless the ones in front have gaps."""
        patches = list(patches_in(self.layout, mesh, step, request.level, self._only))
        if len(patches) < 2 or (self.display and self.display.blends):
            self._paint(values, saturated, patches, step, request)
        else:
            seen, is_decided = without_hidden(patches, (mesh.height, mesh.width))
            self._paint(values, saturated, seen, step, request, closes=True)
            cells = values[0].reshape(mesh.height, step, mesh.width, step).swapaxes(1, 2)
            if np.isnan(cells[is_decided]).any():
                # A hidden frame may have what the one in front of it lacks.
                saturated.fill(False)
                self._paint(values, saturated, patches, step, request)
        if self.display and self.display.gamma != 1:
            values[...] = np.maximum(values, 0) ** np.float32(1 / self.display.gamma)

    def _paint(
        self,
        values: Array,
        saturated: Array,
        patches: list[Patch],
        step: int,
        request: ReadRequest,
        closes: bool = False,
    ) -> None:
        """Composite the patches into `values` and `saturated`, in place.

        `closes` keeps frames out of the cells that they have left to another.
        """
        values.fill(np.nan)
        claims = np.zeros([size // step for size in saturated.shape], int)
        for patch in patches:
            claims[patch.cells] += patch.is_reached
        # Both start as zeros, which cost nothing where no frames overlap.
        depths = np.zeros(saturated.shape, np.float32)
        weights = np.zeros(saturated.shape, np.float32) if self.display and self.display.blends else None
        has_saturation = False
        for patch in patches:
            is_contested = claims[patch.cells] > patch.is_reached
            for place, frame_values, depth, saturation in self._pieces(patch, is_contested, step, request):
                has_saturation |= saturation is not None
                if depth is None:
                    values[:, *place] = frame_values
                    if closes:
                        depths[place] = np.inf
                    if saturation is not None:
                        saturated[place] = saturation
                    continue
                rank = depth + np.float32(patch.floor)
                is_deeper = (rank > depths[place]) & (frame_values[0] == frame_values[0])
                if weights is None:
                    np.copyto(values[:, *place], frame_values, where=is_deeper)
                else:
                    _blend(values[:, *place], weights[place], frame_values, depth, rank - depths[place] > 1)
                np.copyto(depths[place], rank, where=is_deeper)
                if has_saturation:
                    np.copyto(saturated[place], False if saturation is None else saturation, where=is_deeper)

    def _meshes(self, patch: Patch, level: int, bands: list[int]) -> Array:
        """Return the depth in the frame, the position in its level and any display gains, at the mesh's
        nodes.
        """
        frame = self.layout.frames[patch.frame]
        lines = patch.lines
        samples = patch.samples
        meshes = [patch.depth, to_level(lines, level), to_level(samples, level)]
        if self.display:
            gains = frame.calibration.gains
            matching = self.display.matching
            evenness = matching.gain(patch.frame, lines, samples) if matching else np.ones(lines.shape)
            meshes += [gains[min(band, len(gains) - 1)] * evenness for band in bands]
        return np.array(meshes)

    def _pieces(self, patch: Patch, is_contested: Array, step: int, request: ReadRequest) -> Iterator[_Piece]:
        """Resample a patch strip by strip, and yield it in runs that are wholly contested or not at all."""
        frame = self.layout.frames[patch.frame]
        level = frame.level_for(self.layout.projection.pixel_angle * (1 << request.level))
        source = frame.values(level)
        bands = [min(band, frame.calibration.bands - 1) for band in request.bands]
        along_samples = interpolate_along_samples(self._meshes(patch, level, bands), step)
        is_contested = is_contested | (along_samples[0].min() < -1)
        cells = max(1, _STRIP // (step * along_samples.shape[2]))
        for row in range(0, along_samples.shape[1] - 1, cells):
            reached = np.flatnonzero(patch.is_reached[row : row + cells].any(axis=0))
            if not len(reached):
                continue
            first = reached[0]
            stop = reached[-1] + 1
            strip = along_samples[:, row : row + cells + 1, first * step : stop * step]
            full = interpolate_along_lines(strip[1:], step)
            frame_values = sample_bordered(source, full[0], full[1])
            saturation = frame_values[-1] > 0 if len(frame_values) > frame.calibration.bands else None
            if bands != list(range(len(frame_values))):
                frame_values = frame_values[bands]
            if self.display:
                frame_values = frame_values * full[2:]
            contested = is_contested[row : row + cells, first:stop].any(axis=0)
            edges = [0, *(np.flatnonzero(contested[1:] != contested[:-1]) + 1).tolist(), len(contested)]
            top = (patch.cells[0].start + row) * step
            left = (patch.cells[1].start + first) * step
            for start, end in pairwise(edges):
                run = slice(start * step, end * step)
                yield _Piece(
                    (slice(top, top + frame_values.shape[1]), slice(left + run.start, left + run.stop)),
                    frame_values[:, :, run],
                    interpolate_along_lines(strip[0, :, run], step) if contested[start] else None,
                    None if saturation is None else saturation[:, run],
                )


def _blocks(shape: tuple[int, int], step: int) -> list[tuple[slice, slice]]:
    """Split a shape into blocks of whole cells, alike in size so that the cores finish together."""
    rows, columns = (-(-size // largest) for size, largest in zip(shape, _LARGEST_BLOCK, strict=True))
    columns = max(columns, min(CORES // max(rows, 1), shape[1] // _LEAST_TO_SHARE))

    def parts(size: int, count: int) -> list[slice]:
        edges = np.linspace(0, size // step, count + 1).round().astype(int) * step
        return [slice(*bounds) for bounds in pairwise(edges.tolist())]

    return list(product(parts(shape[0], rows), parts(shape[1], columns)))


def _blend(values: Array, weights: Array, frame_values: Array, depth: Array, is_new_layer: Array) -> None:
    """Add a frame to a running weighted mean, in place.

    The weights fall steeply, as a wide blend would show rocks twice.
    """
    weight = np.maximum(depth, np.float32(0.01))
    for _ in range(3):
        weight *= weight
    is_there = (frame_values[0] == frame_values[0]) & (depth > -1)
    np.copyto(weights, 0, where=is_there & is_new_layer)
    np.copyto(values, frame_values, where=is_there & (weights == 0))
    np.add(weights, weight, out=weights, where=is_there)
    with np.errstate(all="ignore"):
        np.add(values, (frame_values - values) * (weight / weights), out=values, where=is_there)
