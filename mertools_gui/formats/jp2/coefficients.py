"""This module decodes and caches the wavelet coefficients of a tile, a patch at a time.

A patch is a fixed square of one resolution: several small precincts, or a part of a large one. It consists of
cells, each of which is one code-block of every subband. Only the cells that a window needs are decoded.
"""

from collections.abc import Callable
from functools import cached_property
from threading import Lock
from typing import NamedTuple

import numpy as np

from mertools_gui.base.cache import DecodeCache
from mertools_gui.base.parallel import map_on_cores
from mertools_gui.base.progress import yield_to_gui
from mertools_gui.formats.jp2.decoder import decode_codestream
from mertools_gui.formats.jp2.packet_headers import Block, BlockPlace
from mertools_gui.formats.jp2.packet_order import Precinct
from mertools_gui.formats.jp2.packets import PacketIndex, Span, read_spans
from mertools_gui.formats.jp2.rectangle import Rectangle
from mertools_gui.formats.jp2.tile_coding import Component, TileCoding
from mertools_gui.formats.jp2.wavelet import analyse_53, halved
from mertools_gui.formats.jp2.wrapping import CodestreamWrapper
from mertools_gui.model.values import Array

# A patch's side is a precinct's, but within these powers of two.
_PATCH_SIDES = (8, 9)
_MAX_PASSES = 109  # of one code-block, with the most bit planes that the standard allows
_NOWHERE = Rectangle(0, 0, 0, 0)
_locks = [Lock() for _ in range(251)]

APPROXIMATE_NOTE = "where packets are missing or damaged, its values are only approximate"


class Patch(NamedTuple):
    """A `Patch` identifies one patch. Rows and columns count from the reference grid's origin."""

    component: int
    resolution: int
    row: int
    column: int


class Part(NamedTuple):
    """A `Part` holds the coefficients that have been decoded of a patch, and their area.

    They are integers, not yet scaled: one plane at the coarsest resolution, and the wavelet's four elsewhere.
    """

    area: Rectangle
    values: Array

    def holds(self, area: Rectangle) -> bool:
        return area.within(self.area) == area


def integer_type(component: Component) -> np.dtype:
    """Return a type that holds a component's coefficients and their sums."""
    is_small = component.coding.reversible and component.bits <= 10 and not component.region_shift
    return np.dtype(np.int16 if is_small else np.int32)


class Coefficients:
    """`Coefficients` gives the parts of a tile's patches that are asked for, and knows which are lost."""

    def __init__(self, tile: TileCoding, note: Callable[[str], None]) -> None:
        self._tile = tile
        self._file = tile.stream.file
        self._note = note
        self._cache = DecodeCache()
        self._wrappers: dict[tuple[int, int], CodestreamWrapper] = {}
        self._indexing = Lock()
        self.lost: dict[Patch, frozenset[Rectangle]] = {}

    @cached_property
    def _index(self) -> PacketIndex:
        return PacketIndex(self._tile)

    def patches(self, component: int, resolution: int, area: Rectangle) -> dict[Patch, Rectangle]:
        """Return the patches under an area of a resolution, each with its share of the area."""
        coding = self._tile.components[component].coding
        down, across = (
            max(cell, _PATCH_SIDES[0], min(precinct, _PATCH_SIDES[1]))
            for cell, precinct in zip(coding.cell(resolution), coding.precincts[resolution], strict=True)
        )
        return {
            Patch(component, resolution, row, column): _cell_area(row, column, down, across).within(area)
            for row, column in area.cells(down, across).places()
        }

    def fetch(self, needed: dict[Patch, Rectangle]) -> dict[Patch, Part]:
        """Return a part of each patch that covers at least the needed area, decoding on all cores."""
        parts = {patch: self._cache.get(patch) for patch in needed}
        wanted = [patch for patch, part in parts.items() if not (part and part.holds(needed[patch]))]
        if wanted:
            with self._indexing:
                index = self._index
            if self._file.is_remote:
                self._prefetch(index, {patch: needed[patch] for patch in wanted})
            decoded = map_on_cores(lambda patch: self._part(patch, needed[patch]), wanted)
            parts.update(zip(wanted, decoded, strict=True))
        return parts

    def _prefetch(self, index: PacketIndex, needed: dict[Patch, Rectangle]) -> None:
        """Ask a server for everything in two rounds: small packets and large ones' headers, then blocks."""
        precincts = {precinct for patch, area in needed.items() for precinct in self._precincts(patch, area)}
        self._file.prefetch([span for precinct in precincts for span in index.first_needs(precinct)])
        spans = []
        for patch, area in needed.items():
            cells = area.cells(*self._tile.components[patch.component].coding.cell(patch.resolution))
            for precinct in filter(index.is_large, self._precincts(patch, area)):
                spans += _spans(index.headers(precinct)[0].blocks(cells))
        self._file.prefetch(spans)

    def _precincts(self, patch: Patch, area: Rectangle) -> list[Precinct]:
        sizes = self._tile.components[patch.component].coding.precincts[patch.resolution]
        return [Precinct(*patch[:2], *place) for place in area.cells(*sizes).places()]

    def _part(self, patch: Patch, needed: Rectangle) -> Part:
        """Return a patch's coefficients over at least the needed area, from the cache or by decoding."""
        # Neighbouring windows share patches, and one thread's decoding serves both.
        with _locks[hash((id(self), patch)) % len(_locks)]:
            part = self._cache.get(patch)
            if not (part and part.holds(needed)):
                part = self._decode(patch, needed, part)
                self._cache.put(patch, part, part.values.nbytes + 500)
        return part

    def _decode(self, patch: Patch, needed: Rectangle, held: Part | None) -> Part:
        component = self._tile.components[patch.component]
        cell = component.coding.cell(patch.resolution)
        wanted = needed.joined(held.area) if held else needed
        area = wanted.cells(*cell).enlarged(*cell).within(component.extent(patch.resolution))
        values = None if held else self._from_packets(patch, area)
        if values is None:
            values = self._from_blocks(patch, area, held.area.cells(*cell) if held else _NOWHERE)
        if shift := component.region_shift:
            magnitudes = np.abs(values)
            values = np.where(magnitudes >> shift, np.sign(values) * (magnitudes >> shift), values)
            if component.coding.reversible:
                values = np.sign(values) * (np.abs(values) >> 1)
        if held:
            grid = halved if patch.resolution else Rectangle._make
            values[:, *grid(held.area).slices(grid(area))] = held.values
        return Part(area, values)

    def _from_packets(self, patch: Patch, area: Rectangle) -> Array | None:
        """Decode an area of whole precincts without reading their headers, or return None if that fails."""
        component = self._tile.components[patch.component]
        sizes = component.coding.precincts[patch.resolution]
        precincts = area.cells(*sizes)
        is_whole = precincts.enlarged(*sizes).within(component.extent(patch.resolution)) == area
        if not is_whole or self._index.has_packed_headers or _decodable(patch, area) != area:
            return None
        spans = self._index.spans(*patch[:2], precincts)
        if not all(size and offset + size <= self._file.size for offset, size in spans):
            return None
        packets = read_spans(self._file, spans)
        # A decoder would take the zeros that fill a broken download for empty packets.
        if any(packet[0] < 128 and len(packet) > 3 for packet in packets.values()):
            return None
        wrapped = self._wrapper(patch).packets(area, b"".join(map(packets.__getitem__, spans)))
        return self._unwrap(patch, area, wrapped)

    def _from_blocks(self, patch: Patch, area: Rectangle, known: Rectangle) -> Array:
        """Decode what the file has of an area's code-blocks, but for those in the known cells."""
        component = self._tile.components[patch.component]
        cells = area.cells(*component.coding.cell(patch.resolution))
        blocks, lacking = self._find_blocks(patch, area, known)
        wrapped_area = _decodable(patch, area)
        wrapped = self._wrapper(patch).blocks(wrapped_area, blocks, read_spans(self._file, _spans(blocks)))
        values = self._unwrap(patch, wrapped_area, wrapped)
        if values is None:
            self._lose(patch, {place for place in cells.places() if not known.holds(*place)})
            shape = (4, *halved(area).shape) if patch.resolution else (1, *area.shape)
            return np.zeros(shape, integer_type(component))
        # Pixels of a lossless file of one layer are exact or missing. Others are shown while there is a mean.
        if not (component.coding.reversible and self._tile.layers == 1):
            blank = set() if patch.resolution else {place for place in lacking if (*place, 0) not in blocks}
            if lacking - blank:
                self._note(APPROXIMATE_NOTE)
            lacking = blank
        self._lose(patch, lacking)
        return values

    def _find_blocks(
        self, patch: Patch, area: Rectangle, known: Rectangle
    ) -> tuple[dict[BlockPlace, Block], set[tuple[int, int]]]:
        """Return what the file holds of the blocks outside the known cells, and the cells that lack some."""
        coding = self._tile.components[patch.component].coding
        cell = coding.cell(patch.resolution)
        blocks = {}
        lacking: set[tuple[int, int]] = set()
        for precinct in self._precincts(patch, area):
            cells = _cell_area(*precinct[2:], *coding.precincts[patch.resolution]).within(area).cells(*cell)
            if cells.within(known) == cells:
                continue
            headers, is_complete = self._index.headers(precinct)
            if not is_complete:
                lacking.update(cells.places())
            for place, block in headers.blocks(cells).items():
                if known.holds(place[0], place[1]):
                    continue
                pieces = block.pieces
                while pieces and (
                    sum(pieces[-1][1:]) > self._file.size or sum([piece[0] for piece in pieces]) > _MAX_PASSES
                ):
                    pieces.pop()
                    lacking.add(place[:2])
                if pieces:
                    blocks[place] = block
        return blocks, {place for place in lacking if not known.holds(*place)}

    def _lose(self, patch: Patch, cells: set[tuple[int, int]]) -> None:
        if not cells:
            return
        size = self._tile.components[patch.component].coding.cell(patch.resolution)
        self.lost[patch] = self.lost.get(patch, frozenset()) | {_cell_area(*cell, *size) for cell in cells}
        if self._tile.stream.is_whole:
            self._note("some of its packets are missing or damaged; what depends on them is marked missing")

    def _wrapper(self, patch: Patch) -> CodestreamWrapper:
        if patch[:2] not in self._wrappers:
            component = self._tile.components[patch.component]
            bits = 16 if integer_type(component) == np.int16 else 31
            self._wrappers[patch[:2]] = CodestreamWrapper(component, patch.resolution, bits)
        return self._wrappers[patch[:2]]

    def _unwrap(self, patch: Patch, area: Rectangle, wrapped: bytes) -> Array | None:
        if (samples := decode_codestream(wrapped, (1, *area.shape))) is None:
            return None
        yield_to_gui()
        return analyse_53(samples[0], area) if patch.resolution else samples


def _decodable(patch: Patch, area: Rectangle) -> Rectangle:
    """Return the area, widened where it is one high-pass sample across, which a decoder would halve."""
    if not patch.resolution:
        return area
    height, width = area.shape
    return area._replace(top=area.top & ~int(height == 1), left=area.left & ~int(width == 1))


def _cell_area(row: int, column: int, down: int, across: int) -> Rectangle:
    return Rectangle(row << down, column << across, row + 1 << down, column + 1 << across)


def _spans(blocks: dict[BlockPlace, Block]) -> list[Span]:
    return [piece[1:] for block in blocks.values() for piece in block.pieces]
