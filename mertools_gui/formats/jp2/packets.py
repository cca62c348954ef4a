"""This module finds the bytes of a tile's packets and code-blocks, reading no more headers than it must."""

from collections.abc import Iterable
from functools import partial
from io import RawIOBase
from math import prod
from threading import RLock

import numpy as np

from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.progress import checkpoint
from mertools_gui.formats.jp2.codestream import PLT, Codestream, TilePart, write_segment
from mertools_gui.formats.jp2.header_bits import DamagedHeader
from mertools_gui.formats.jp2.packet_headers import Body, PrecinctHeaders
from mertools_gui.formats.jp2.packet_order import PacketOrder, Precinct
from mertools_gui.formats.jp2.rectangle import Rectangle
from mertools_gui.formats.jp2.tile_coding import TileCoding
from mertools_gui.model.values import Array

_PLT_BYTES = 60000
_KEPT_BLOCKS = 64  # the headers of a precinct with fewer code-blocks are quick to read again
_CHEAP_GAP = 1024

# An offset in the file, and a size in bytes.
Span = tuple[int, int]


def lists_packet_lengths(parts: list[TilePart]) -> bool:
    """Return whether every tile-part that holds data has a PLT segment."""
    filled = [part for part in parts if part.end > part.start]
    return all(any(segment.marker == PLT for segment in part.segments) for part in filled)


def packet_count(stream: Codestream, tile: int) -> int:
    """Return how many packets a tile should have by the main COD segment."""
    coding = stream.coding
    extents = [stream.tile_area(tile).reduced(level) for level in range(coding.levels, -1, -1)]
    pairs = zip(extents, coding.precincts, strict=True)
    precincts = sum(prod(extent.cells(*size).shape) for extent, size in pairs if not extent.is_empty)
    return precincts * coding.layers * len(stream.components)


def read_spans(file: DataFile, spans: Iterable[Span]) -> dict[Span, bytes]:
    """Return the bytes of each span. Neighbours are read together."""
    groups: list[list[Span]] = []
    for span in sorted(spans):
        if not groups or span[0] - sum(groups[-1][-1]) > _CHEAP_GAP:
            groups.append([])
        groups[-1].append(span)
    found = {}
    with file.opened() as stream:
        for group in groups:
            start = stream.seek(group[0][0])
            data = stream.read(max(map(sum, group)) - start)
            found.update({span: data[span[0] - start : sum(span) - start] for span in group})
    return found


class PacketIndex:
    """A `PacketIndex` says where the packets and the code-blocks of one tile lie. Threads may share it.

    It takes the packets' lengths from PLT segments if they are right. Otherwise it reads header after
    header, as far as the last packet that has been asked for.
    """

    def __init__(self, tile: TileCoding) -> None:
        self._tile = tile
        self._file = tile.stream.file
        self._order = PacketOrder(tile)
        self._packed = tile.packed_headers()
        self._lock = RLock()
        self._kept: dict[Precinct, PrecinctHeaders] = {}
        self._unfinished: dict[Precinct, PrecinctHeaders] = {}
        self._packed_starts = [0]
        count = self._order.count
        # A packet that the file lacks keeps the offset 0.
        self._spans = np.zeros((count + 1, 2), np.int64)
        listed = None if self.has_packed_headers else _listed_spans(tile.parts)
        self._found = 0
        self._parts_left = tile.parts[::-1] if listed is None else []
        self._at = 0
        if listed is not None:
            spans = np.stack(listed, 1)[:count]
            spans[spans[:, 0] >= self._file.size] = 0
            self._spans[: len(spans)] = spans

    @property
    def has_packed_headers(self) -> bool:
        return self._packed is not None

    @property
    def nbytes(self) -> int:
        """Return roughly how much memory the index takes."""
        return 3 * self._spans.nbytes + 100 * sum(kept.block_count for kept in list(self._kept.values()))

    def lengths(self) -> list[int]:
        """Return the size in bytes of every packet, in file order."""
        self._find(self._order.count)
        return self._spans[:-1, 1].tolist()

    def spans(self, component: int, resolution: int, precincts: Rectangle) -> list[Span]:
        """Return the packets of some precincts, layer by layer. One that is absent is (0, 0)."""
        numbers = self._order.numbers(component, resolution, precincts).transpose(2, 0, 1).ravel()
        if self._parts_left and numbers.size:
            self._find(int(numbers.max()) + 1)
        return [(offset, size) for offset, size in self._spans[numbers].tolist()]

    def is_large(self, precinct: Precinct) -> bool:
        """Return whether a precinct has so many code-blocks that they are fetched singly."""
        return precinct in self._kept or self._new_headers(precinct).block_count >= _KEPT_BLOCKS

    def first_needs(self, precinct: Precinct) -> list[Span]:
        """Return what to fetch before a precinct's headers are read: them, or all of a small precinct."""
        spans = self.spans(*precinct[:2], _alone(precinct))
        headers = self._new_headers(precinct)
        if headers.block_count < _KEPT_BLOCKS:
            return spans
        return [] if precinct in self._kept else [(at, min(size, headers.likely_size)) for at, size in spans]

    def headers(self, precinct: Precinct) -> tuple[PrecinctHeaders, bool]:
        """Return a precinct's headers up to the first that is absent or damaged, and whether that is all."""
        numbers = self._order.numbers(*precinct[:2], _alone(precinct)).ravel().tolist()
        self._find(max(numbers) + 1)
        if (headers := self._kept.get(precinct)) is None:
            headers = self._new_headers(precinct)
            if headers.block_count < _KEPT_BLOCKS:
                self._read_again(headers, numbers)
            else:
                with self._lock:
                    if precinct not in self._kept:
                        self._read_again(headers, numbers)
                    headers = self._kept.setdefault(precinct, headers)
        return headers, headers.kept_layers == self._tile.layers

    def _new_headers(self, precinct: Precinct) -> PrecinctHeaders:
        component = self._tile.components[precinct.component]
        area = _alone(precinct).enlarged(*component.coding.precincts[precinct.resolution])
        grids = component.blocks(precinct.resolution, area.within(component.extent(precinct.resolution)))
        return PrecinctHeaders(grids, component.coding.block_style)

    def _read_again(self, headers: PrecinctHeaders, numbers: list[int]) -> None:
        """Read the headers of packets whose places are known, while each accounts for its packet's bytes."""
        with self._file.opened() as stream:
            for number in numbers:
                offset, size = self._spans[number].tolist()
                if not offset:
                    return
                try:
                    _, start, body = self._read_header(stream, headers, number, offset, offset + size)
                except DamagedHeader:
                    return
                if start + body.edges[-1] != offset + size:
                    return
                headers.keep(body, start)

    def _read_header(
        self, stream: RawIOBase, headers: PrecinctHeaders, number: int, offset: int, end: int
    ) -> tuple[int, int, Body]:
        """Return the size of a packet's header, the offset of its body, and what that holds."""
        if (packed := self._packed) is None:
            size, body = headers.read_next(partial(_read_between, stream, offset, end))
            return size, offset + size, body
        at = self._packed_starts[number]
        has_start_marker = _read_between(stream, offset, end, 2) == b"\xff\x91"
        size, body = headers.read_next(lambda count: packed[at : at + count])
        return size, offset + 6 * has_start_marker, body

    def _find(self, count: int) -> None:
        """Read headers until the places of the first `count` packets are known, or no more can be."""
        count = min(count, self._order.count)
        if not self._parts_left or self._found >= count:
            return
        with self._lock, self._file.opened() as stream:
            while self._parts_left and self._found < count:
                checkpoint(self._found / count)
                part = self._parts_left[-1]
                offset = max(self._at, part.start)
                # Where headers are packed, a tile's last packets may have no bytes here.
                is_open = self.has_packed_headers and len(self._parts_left) == 1
                if offset >= part.end and not is_open:
                    self._parts_left.pop()
                    continue
                try:
                    self._find_next(stream, offset, part)
                except DamagedHeader:
                    self._parts_left.clear()

    def _find_next(self, stream: RawIOBase, offset: int, part: TilePart) -> None:
        precinct = self._order.precinct(self._found)
        headers = self._unfinished.get(precinct) or self._new_headers(precinct)
        size, start, body = self._read_header(stream, headers, self._found, offset, part.end)
        end = start + body.edges[-1]
        # The packet in which a file is cut still has some whole code-blocks.
        if end > part.end and part.end <= self._file.size:
            raise DamagedHeader
        if headers.block_count >= _KEPT_BLOCKS:
            headers.keep(body, start)
            self._kept[precinct] = headers
        if headers.layers < self._tile.layers:
            self._unfinished[precinct] = headers
        else:
            self._unfinished.pop(precinct, None)
        if self.has_packed_headers:
            self._packed_starts.append(self._packed_starts[-1] + size)
        self._spans[self._found] = offset, end - offset
        self._at = end
        self._found += 1


def _alone(precinct: Precinct) -> Rectangle:
    return Rectangle(precinct.row, precinct.column, precinct.row + 1, precinct.column + 1)


def _read_between(stream: RawIOBase, start: int, end: int, most: int) -> bytes:
    stream.seek(start)
    return stream.read(max(0, min(most, end - start)))


def _listed_spans(parts: list[TilePart]) -> tuple[Array, Array] | None:
    """Return the packets' offsets and lengths from the PLT segments, or None if those are absent or wrong."""
    if not lists_packet_lengths(parts):
        return None
    starts = [np.empty(0, np.int64)]
    sizes = [np.empty(0, np.int64)]
    for part in parts:
        lengths = _read_lengths(
            b"".join(segment.body[1:] for segment in part.segments if segment.marker == PLT)
        )
        if lengths is None or (not part.is_open_ended and lengths.sum() != part.end - part.start):
            return None
        starts.append(part.start + np.cumsum(lengths) - lengths)
        sizes.append(lengths)
    return np.concatenate(starts), np.concatenate(sizes)


def _read_lengths(data: bytes) -> Array | None:
    """Decode numbers written seven bits a byte, with the top bit set on all bytes but the last."""
    raw = np.frombuffer(data, np.uint8)
    last = np.flatnonzero(raw < 128)
    widths = np.diff(last, prepend=-1)
    if widths.max(initial=0) > 5:
        return None
    lengths = np.zeros(len(last), np.int64)
    for place in range(widths.max(initial=0)):
        lengths += np.where(widths > place, raw[last - place] & 127, 0).astype(np.int64) << 7 * place
    return lengths


def write_packet_lengths(lengths: list[int]) -> bytes:
    """Return the PLT segments for packets of these lengths in bytes."""
    bodies = [b""]
    for length in lengths:
        places = range(max(length.bit_length() - 1, 0) // 7, -1, -1)
        if len(bodies[-1]) > _PLT_BYTES:
            bodies.append(b"")
        bodies[-1] += bytes((length >> 7 * place) & 127 | (128 if place else 0) for place in places)
    return b"".join(write_segment(PLT, bytes([number]) + body) for number, body in enumerate(bodies))
