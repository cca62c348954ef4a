"""This module reads a window of a JPEG 2000 tile at a cost that does not grow with the tile.

OpenJPEG loads a whole tile for any window, and in a HiRISE map the tile is the file. So only the code-blocks
that the window needs are decoded, and from their coefficients it is synthesised here, level by level.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.base.parallel import map_on_cores
from mertools_gui.formats.jp2 import wavelet
from mertools_gui.formats.jp2.codestream import Codestream
from mertools_gui.formats.jp2.coefficients import Coefficients, Part, Patch, integer_type
from mertools_gui.formats.jp2.rectangle import Rectangle
from mertools_gui.formats.jp2.tile_coding import Component, TileCoding
from mertools_gui.formats.jp2.wavelet import halved
from mertools_gui.formats.jp2.wrapping import fraction_bits
from mertools_gui.model.values import Array

_HIGH_THROUGHPUT = 0x40
_MAX_PLANES = 29  # the decoder's 5/3 transform works in 32 bits
_MAX_BLOCKS = 2**22  # of a precinct
_MAX_HEADER_ENTRIES = 2**27  # likewise, over all layers
_STRIP_SAMPLES = 2**18  # few enough to stay in a core's cache


class _Stage(NamedTuple):
    """A `_Stage` is the area to make at one resolution, and the area whose coefficients that takes."""

    resolution: int
    area: Rectangle
    needed: Rectangle


def why_decoded_whole(stream: Codestream, number: int) -> str:
    """Return the feature that keeps a tile from being read by window, or "" if none does."""
    try:
        tile = TileCoding(stream, number)
    except Refusal:
        return "coding parameters that MER Tools cannot follow"
    first_three = {component.coding.reversible for component in tile.components[:3]}
    if _is_transformed(tile) and len(first_three) > 1:
        return "a colour transform of bands with different wavelets"
    for component in tile.components:
        coding = component.coding
        planes = max(subband.planes for subbands in component.subbands for subband in subbands)
        blocks = max(_blocks_in_a_precinct(component, resolution) for resolution in range(coding.levels + 1))
        if coding.block_style >= _HIGH_THROUGHPUT:
            return "high-throughput (HTJ2K) code-blocks"
        if planes + fraction_bits(component) > _MAX_PLANES:
            return f"coefficients of {planes} bits"
        if coding.levels < stream.coding.levels:
            return "a band or tile with fewer levels than the rest"
        if blocks > _MAX_BLOCKS or blocks * tile.layers > _MAX_HEADER_ENTRIES:
            return f"precincts of {blocks:,} code-blocks"
    return ""


def _blocks_in_a_precinct(component: Component, resolution: int) -> int:
    cell = component.coding.cell(resolution)
    rows, columns = component.extent(resolution).cells(*cell).shape
    height, width = component.coding.precincts[resolution]
    count = len(component.subbands[resolution])
    return count * min(rows, 1 << height - cell[0]) * min(columns, 1 << width - cell[1])


def _is_transformed(tile: TileCoding) -> bool:
    return tile.components[0].coding.component_transform and len(tile.components) >= 3


class WindowReader:
    """A `WindowReader` reads windows of one tile by decoding and caching only the code-blocks under them."""

    def __init__(self, tile: TileCoding, note: Callable[[str], None]) -> None:
        self._tile = tile
        self._coefficients = Coefficients(tile, note)

    def read(self, area: Rectangle, level: int, bands: Sequence[int], out: Array) -> None:
        """Fill `out` with the (band, line, sample) values of an area on the grid of one level."""
        plans = {number: self._plan(number, area, level) for number in self._components(bands)}
        needed = {}
        for number, plan in plans.items():
            for stage in plan:
                needed.update(self._coefficients.patches(number, stage.resolution, stage.needed))
        # The largest go first, so that the cores finish together.
        parts = self._coefficients.fetch(dict(reversed(needed.items())))
        makers = {number: self._maker(number, plan, parts) for number, plan in plans.items()}

        def finish(strip: Rectangle) -> None:
            planes = {number: make(strip) for number, make in makers.items()}
            if _is_transformed(self._tile) and min(bands) < 3:
                is_reversible = self._tile.components[0].coding.reversible
                undo = wavelet.undo_reversible_colour if is_reversible else wavelet.undo_irreversible_colour
                planes.update(enumerate(undo(planes[0], planes[1], planes[2])))
            for band, target in zip(bands, out, strict=True):
                _store(planes[band], self._tile.components[band], target[strip.slices(area)])

        map_on_cores(finish, _strips(area))

    def absent(self, area: Rectangle, level: int, bands: Sequence[int]) -> Array | None:
        """Return a mask of the pixels, in an area that has been read, that depend on lost coefficients.

        Return None if none have been lost.
        """
        if not self._coefficients.lost:
            return None
        return np.any([self._lost(number, area, level) for number in self._components(bands)], axis=0)

    def _components(self, bands: Sequence[int]) -> list[int]:
        return sorted({*bands, *(range(3) if _is_transformed(self._tile) and min(bands) < 3 else ())})

    def _plan(self, number: int, area: Rectangle, level: int) -> list[_Stage]:
        """Return the stages that lead to an area, from the coarsest that has any samples there."""
        component = self._tile.components[number]
        margin = len(_steps(component))
        plan = []
        for resolution in range(component.coding.levels - level, -1, -1):
            if area.is_empty:
                break
            needed = area.padded(margin if resolution else 0).within(component.extent(resolution))
            plan.append(_Stage(resolution, area, needed))
            area = needed.reduced(1)
        return plan[::-1]

    def _maker(
        self, number: int, plan: list[_Stage], parts: dict[Patch, Part]
    ) -> Callable[[Rectangle], Array]:
        """Synthesise all the stages but the last, and return a function that gives any strip of that."""
        component = self._tile.components[number]
        dtype = integer_type(component) if component.coding.reversible else np.dtype(np.float32)

        def make(resolution: int, low: Part | None, whole: Part, strip: Rectangle) -> None:
            target = whole.values[strip.slices(whole.area)]
            if resolution:
                self._synthesise(number, resolution, strip, parts, low, target)
                return
            for patch, share in self._coefficients.patches(number, 0, strip).items():
                target[share.slices(strip)] = parts[patch].values[0][share.slices(parts[patch].area)]
            if not component.coding.reversible:
                target *= component.subbands[0][0].step / 2

        low = None
        for resolution, area, _ in plan[:-1]:
            whole = Part(area, np.empty(area.shape, dtype))
            map_on_cores(partial(make, resolution, low, whole), _strips(area))
            low = whole

        def last(strip: Rectangle) -> Array:
            part = Part(strip, np.empty(strip.shape, dtype))
            make(plan[-1].resolution, low, part, strip)
            return part.values

        return last

    def _synthesise(
        self,
        number: int,
        resolution: int,
        area: Rectangle,
        parts: dict[Patch, Part],
        low: Part | None,
        out: Array,
    ) -> None:
        """Fill `out` with an area of one resolution, from its details and the resolution below."""
        component = self._tile.components[number]
        steps = _steps(component)
        extent = component.extent(resolution)
        reach = area.padded(len(steps))
        needed = reach.within(extent)
        held = halved(reach)
        planes = np.zeros((4, *held.shape), out.dtype)
        for patch, share in self._coefficients.patches(number, resolution, needed).items():
            part = parts[patch]
            planes[1:, *halved(share).slices(held)] = part.values[
                1:, *halved(share).slices(halved(part.area))
            ]
        if low:
            planes[0][needed.reduced(1).slices(held)] = low.values[needed.reduced(1).slices(low.area)]
        if not component.coding.reversible:
            # The decoded integers count half steps.
            sizes = [1, *(subband.step / 2 for subband in component.subbands[resolution])]
            planes *= (wavelet.gains_97(extent) * sizes).astype(np.float32)[:, None, None]
        wavelet.synthesise(planes, steps, area, extent, out)

    def _lost(self, number: int, area: Rectangle, level: int) -> Array:
        """Return the mask of one component, by following its synthesis with `or` for every sum."""
        component = self._tile.components[number]
        steps = wavelet.spreading(_steps(component))
        mask = np.zeros((0, 0), bool)
        for resolution, made, needed in self._plan(number, area, level):
            patches = self._coefficients.patches(number, resolution, needed)
            cells = [
                cell.within(needed) for patch in patches for cell in self._coefficients.lost.get(patch, ())
            ]
            cells = [cell for cell in cells if not cell.is_empty]
            below, mask = mask, np.zeros(made.shape, bool)
            if not resolution:
                for cell in cells:
                    mask[cell.slices(made)] = True
                continue
            held = halved(made.padded(len(steps)))
            planes = np.zeros((4, *held.shape), bool)
            for cell in cells:
                planes[1:, *halved(cell).slices(held)] = True
            if below.size:
                planes[0][needed.reduced(1).slices(held)] = below
            wavelet.synthesise(planes, steps, made, component.extent(resolution), mask)
        return mask


def _steps(component: Component) -> Sequence[wavelet.Step]:
    return wavelet.INVERSE_53 if component.coding.reversible else wavelet.INVERSE_97


def _strips(area: Rectangle) -> list[Rectangle]:
    height = max(64, _STRIP_SAMPLES // area.shape[1])
    tops = range(area.top, area.bottom, height)
    return [area._replace(top=top, bottom=min(top + height, area.bottom)) for top in tops]


def _store(values: Array, component: Component, out: Array) -> None:
    """Round and clip a band's values in place, and write them to `out` with their offset."""
    half = 1 << component.bits - 1
    if values.dtype.kind == "f":
        np.rint(values, out=values)
    values.clip(-half, half - 1, out=values)
    np.add(values, 0 if component.signed else half, out=out, casting="unsafe")
