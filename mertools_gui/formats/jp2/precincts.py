"""This module reads a window of a JPEG 2000 image at a cost that does not grow with the image.

OpenJPEG loads a whole tile for any window, and in a HiRISE map the tile is the file. So each precinct that
the window needs is wrapped as a tiny codestream with an empty low band, and decoded alone. A forward
transform of that block gives back its detail coefficients exactly, and from those the window is synthesised
level by level. Of a precinct on the window's edge, only the code-blocks under the window are decoded.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import prod
from threading import Lock
from typing import NamedTuple

import numpy as np

from mertools_gui.base.cache import DecodeCache
from mertools_gui.base.parallel import map_on_cores
from mertools_gui.base.progress import checkpoint, yield_to_gui
from mertools_gui.formats.jp2.codestream import (
    COM,
    PLT,
    RGN,
    Codestream,
    Rectangle,
)
from mertools_gui.formats.jp2.decoder import decode_codestream
from mertools_gui.formats.jp2.packet_headers import split_packet
from mertools_gui.formats.jp2.packets import PacketIndex, index_packets
from mertools_gui.formats.jp2.wavelet import forward_53, inverse_53, undo_component_transform
from mertools_gui.formats.jp2.wrapping import CodestreamWrapper, cell_exponents
from mertools_gui.model.values import Array

_LARGEST_PRECINCT = 2**24
_MAX_CELLS = 64  # the header of a precinct with more code-blocks a subband is slow to take apart


class _Precinct(NamedTuple):
    """A `_Precinct` identifies one precinct. All its indices count from 0."""

    component: int
    resolution: int
    row: int
    column: int


class _Part(NamedTuple):
    """A `_Part` holds the coefficients that have been decoded of a precinct, and their area."""

    area: Rectangle
    values: Array

    def holds(self, area: Rectangle) -> bool:
        return area.within(self.area) == area


def suits_precinct_reading(stream: Codestream) -> bool:
    """Return whether a codestream is one lossless tile of one layer, whose precincts decode alone."""
    coding = stream.coding
    tile_markers = {segment.marker for part in stream.parts.get(0, []) for segment in part.segments}
    return (
        stream.tile_grid == (1, 1)
        and stream.area[:2] == (0, 0)
        and coding.reversible
        and coding.layers == 1
        and stream.bits <= 16
        and len(set(stream.components)) == 1
        and stream.has_regular_packets(0)
        and tile_markers <= {PLT, COM}
        and not stream.has(RGN)
        and all(_is_unquantised(stream.quantisation(c), coding.levels) for c in range(len(stream.components)))
        and all(
            min(1 << height, stream.area.bottom) * min(1 << width, stream.area.right) <= _LARGEST_PRECINCT
            for height, width in coding.precincts
        )
    )


def _is_unquantised(body: bytes, levels: int) -> bool:
    return len(body) >= 2 + 3 * levels and body[0] & 31 == 0


class PrecinctReader:
    """A `PrecinctReader` reads windows by decoding and caching only the precincts under them."""

    def __init__(self, stream: Codestream, note: Callable[[str], None]) -> None:
        self._stream = stream
        self._coding = stream.coding
        self._note = note
        # Coefficients and their sums need four more bits than the samples.
        self._dtype = np.dtype(np.int16 if stream.bits <= 10 else np.int32)
        self._cache = DecodeCache()
        self._locks = [Lock() for _ in range(251)]
        self._damaged: set[_Precinct] = set()

    @cached_property
    def index(self) -> PacketIndex:
        index = index_packets(self._stream, 0)
        if self._stream.is_whole and not index.is_complete:
            self._note("some of its packets are missing or damaged; what depends on them is marked missing")
        return index

    def read(self, area: Rectangle, level: int, bands: Sequence[int]) -> Array:
        """Return the (band, line, sample) values of an area on the grid of one level."""
        components = self._components(bands)
        plan = self._plan(area, level)
        needed = {
            precinct: self._area(precinct).within(padded)
            for c in components
            for r, padded in plan
            for precinct in self._precincts(c, r, padded)
        }
        parts = {precinct: self._cache.get(precinct) for precinct in needed}
        wanted = [key for key in reversed(needed) if not (parts[key] and parts[key].holds(needed[key]))]
        if wanted:
            self._stream.file.prefetch([self._span(precinct) for precinct in wanted])
            decoded = map_on_cores(lambda precinct: self._part(precinct, needed[precinct]), wanted)
            parts.update(zip(wanted, decoded, strict=True))
        planes = np.stack([self._synthesise(c, plan, area, parts) for c in components])
        if self._is_transformed(bands):
            undo_component_transform(planes)
        if components != list(bands):
            planes = planes[[components.index(band) for band in bands]]
        half = 1 << (self._stream.bits - 1)
        np.clip(planes, -half, half - 1, out=planes)
        return planes if self._stream.signed else planes + self._dtype.type(half)

    def absent(self, area: Rectangle, level: int, bands: Sequence[int]) -> Array | None:
        """Return a mask of the pixels that depend on a missing or damaged packet.

        Return None if every packet is intact.
        """
        if self._is_intact:
            return None
        lost: Array | None = None
        previous = area
        for resolution, padded in self._plan(area, level):
            mask = np.zeros(padded.shape, bool)
            if lost is not None:
                mask[::2, ::2] = _crop(lost, previous, padded.reduced(1))
            for component in self._components(bands):
                for precinct in self._precincts(component, resolution, padded):
                    if precinct in self._damaged or not self._span(precinct)[1]:
                        _crop(mask, padded, self._area(precinct).within(padded))[...] = True
            lost = _spread(mask) if resolution else mask
            previous = padded
        return None if lost is None else _crop(lost, previous, area)

    @property
    def _is_intact(self) -> bool:
        return not self._damaged and self.index.is_complete

    def _is_transformed(self, bands: Sequence[int]) -> bool:
        return self._coding.component_transform and len(self._stream.components) >= 3 and min(bands) < 3

    def _components(self, bands: Sequence[int]) -> list[int]:
        return sorted({*bands, *(range(3) if self._is_transformed(bands) else ())})

    def _plan(self, area: Rectangle, level: int) -> list[tuple[int, Rectangle]]:
        """Return, for each resolution from the coarsest, the rectangle to synthesise, with its margin."""
        plan = []
        for resolution in range(self._coding.levels - level, 0, -1):
            padded = Rectangle((area.top - 2) & ~1, (area.left - 2) & ~1, area.bottom + 2, area.right + 2)
            padded = padded.within(self._extent(resolution))
            plan.append((resolution, padded))
            area = padded.reduced(1)
        return [(0, area), *reversed(plan)]

    def _extent(self, resolution: int) -> Rectangle:
        return self._stream.area.reduced(self._coding.levels - resolution)

    def _precincts(self, component: int, resolution: int, area: Rectangle) -> list[_Precinct]:
        top, left, bottom, right = area.cells(*self._coding.precincts[resolution])
        return [
            _Precinct(component, resolution, row, column)
            for row in range(top, bottom)
            for column in range(left, right)
        ]

    def _area(self, precinct: _Precinct) -> Rectangle:
        _, resolution, row, column = precinct
        height, width = self._coding.precincts[resolution]
        whole = Rectangle(row << height, column << width, (row + 1) << height, (column + 1) << width)
        return whole.within(self._extent(resolution))

    def _span(self, precinct: _Precinct) -> tuple[int, int]:
        """Return the offset and the length in bytes of a precinct's packet."""
        place = precinct.component, precinct.row, precinct.column, 0
        offset = self.index.offsets[precinct.resolution][place]
        length = self.index.lengths[precinct.resolution][place]
        return int(offset), int(length)

    def _synthesise(
        self,
        component: int,
        plan: list[tuple[int, Rectangle]],
        area: Rectangle,
        parts: dict[_Precinct, _Part],
    ) -> Array:
        """Rebuild an area of one component from its coefficients, by the inverse wavelet transform."""
        low = np.empty(0)
        previous = area
        for resolution, padded in plan:
            checkpoint()
            plane = np.empty(padded.shape, self._dtype)
            for precinct in self._precincts(component, resolution, padded):
                part_area, values = parts[precinct]
                overlap = part_area.within(padded)
                _crop(plane, padded, overlap)[...] = _crop(values, part_area, overlap)
            if resolution:
                plane[::2, ::2] = _crop(low, previous, padded.reduced(1))
                inverse_53(plane)
            low = plane
            previous = padded
        return _crop(low, previous, area)

    def _part(self, precinct: _Precinct, needed: Rectangle) -> _Part:
        """Return a precinct's coefficients over at least the needed area, from the cache or by decoding."""
        # Neighbouring windows share precincts, and one thread's decoding serves both.
        with self._locks[hash(precinct) % len(self._locks)]:
            part = self._cache.get(precinct)
            if not (part and part.holds(needed)):
                part = self._decode(precinct, needed, part)
                self._cache.put(precinct, part, part.values.nbytes)
        return part

    def _decode(self, precinct: _Precinct, needed: Rectangle, held: _Part | None) -> _Part:
        whole = self._area(precinct)
        offset, length = self._span(precinct)
        if not length:
            return _Part(whole, np.zeros(whole.shape, self._dtype))
        area, wrapped = self._wrap(precinct, self._stream.file.read(offset, length), needed, held)
        if (block := decode_codestream(wrapped, (1, *area.shape))) is None:
            self._damaged.add(precinct)
            self._note("some of its packets cannot be decoded; what depends on them is marked missing")
            return _Part(whole, np.zeros(whole.shape, self._dtype))
        yield_to_gui()
        values = block[0].astype(self._dtype, copy=False)
        if precinct.resolution:
            forward_53(values)
        if held:
            _crop(values, area, held.area)[...] = held.values
        return _Part(area, values)

    def _wrap(
        self, precinct: _Precinct, packet: bytes, needed: Rectangle, held: _Part | None
    ) -> tuple[Rectangle, bytes]:
        """Return an area that covers what is needed and held, and a codestream of all but the latter."""
        wrapper = CodestreamWrapper(self._stream, *precinct[:2], 16 if self._dtype.itemsize == 2 else 24)
        whole = self._area(precinct)
        down, across = cell_exponents(self._coding, precinct.resolution)

        all_cells = whole.cells(down, across)
        known = held.area.cells(down, across) if held else Rectangle(0, 0, 0, 0)
        wanted = (needed.joined(held.area) if held else needed).cells(down, across)
        should_split = (held or wanted != all_cells) and prod(all_cells.shape) <= _MAX_CELLS
        blocks = split_packet(packet, self._stream.area, self._coding, precinct[1:]) if should_split else None
        if blocks is None:
            return whole, wrapper.whole(whole.shape, packet)
        area = whole.within(
            Rectangle(
                wanted.top << down, wanted.left << across, wanted.bottom << down, wanted.right << across
            )
        )
        chosen = []
        for row in range(wanted.top, wanted.bottom):
            for column in range(wanted.left, wanted.right):
                is_known = known.top <= row < known.bottom and known.left <= column < known.right
                chosen.append(
                    [] if is_known else blocks.get((row - all_cells.top, column - all_cells.left), [])
                )
        return area, wrapper.cells(area.shape, chosen)


def _crop(values: Array, held: Rectangle, wanted: Rectangle) -> Array:
    """Return a view of the rectangle `wanted` in an array that covers the rectangle `held`."""
    return values[
        wanted.top - held.top : wanted.bottom - held.top, wanted.left - held.left : wanted.right - held.left
    ]


def _spread(lost: Array) -> Array:
    """Spread a mask of lost coefficients, in place, to the pixels that they reach.

    It follows the two lifting steps, with `or` for their sums.
    """
    for view in (lost, lost.T):
        even, odd = view[::2], view[1::2]
        even[: len(odd)] |= odd
        even[1:] |= odd[: len(even) - 1]
        odd |= even[: len(odd)]
        odd[: len(even) - 1] |= even[1:]
    return lost
