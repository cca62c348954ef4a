"""This module reads any JPEG 2000 file the slower way, by decoding whole each tile that a window touches.

A reduced level is decoded from a new codestream that holds only the tile's coarser packets.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from mertools_gui.base.cache import DecodeCache
from mertools_gui.base.errors import Refusal
from mertools_gui.base.parallel import CORES
from mertools_gui.base.progress import stage
from mertools_gui.formats.jp2 import codestream as markers
from mertools_gui.formats.jp2.codestream import (
    Codestream,
    Rectangle,
    Segment,
    write_codestream,
    write_segment,
)
from mertools_gui.formats.jp2.decoder import decode_codestream
from mertools_gui.formats.jp2.packets import PacketIndex, index_packets
from mertools_gui.model.values import Array

# OpenJPEG needs about six bytes for each value of a tile.
_MAX_TILE_VALUES = 2**27
_NOT_COPIED = (markers.SIZ, markers.TLM, markers.PLM, markers.PLT, markers.COM)
_MISSING_TILE = np.empty((0, 0, 0))


class TileReader:
    """A `TileReader` reads windows by decoding and caching whole tiles."""

    def __init__(self, stream: Codestream, note: Callable[[str], None]) -> None:
        self._stream = stream
        self._note = note
        self._cache = DecodeCache()
        self._lost: set[tuple[int, int]] = set()

    def read(self, area: Rectangle, level: int, bands: Sequence[int]) -> Array:
        """Return the (band, line, sample) values of an area on the grid of one level."""
        out = np.zeros((len(bands), *area.shape), np.int32)
        pieces = list(self._pieces(area, level))
        for done, (tile, inside, outside) in enumerate(pieces):
            with stage(done, len(pieces)):
                values = self._tile(tile, level)
            if values is not _MISSING_TILE:
                out[:, *outside] = values[:, *inside][list(bands)]
        return out

    def absent(self, area: Rectangle, level: int, bands: Sequence[int]) -> Array | None:
        """Return a mask of the pixels in tiles that could not be decoded, or None if no tile has failed."""
        if not self._lost:
            return None
        lost = np.zeros(area.shape, bool)
        for tile, _, outside in self._pieces(area, level):
            lost[outside] = (tile, level) in self._lost
        return lost

    def _pieces(
        self, area: Rectangle, level: int
    ) -> Iterator[tuple[int, tuple[slice, slice], tuple[slice, slice]]]:
        """Yield each tile under the area, with their overlap as slices of the tile and of the area."""
        first = self._stream.first_tile
        rows, columns = self._stream.tile_grid
        height, width = first.shape

        def span(start: int, stop: int, origin: int, size: int, count: int) -> range:
            return range(
                ((start << level) - origin) // size, min(count, (((stop - 1) << level) - origin) // size + 1)
            )

        def slices(part: Rectangle, whole: Rectangle) -> tuple[slice, slice]:
            lines = slice(part.top - whole.top, part.bottom - whole.top)
            samples = slice(part.left - whole.left, part.right - whole.left)
            return lines, samples

        for row in span(area.top, area.bottom, first.top, height, rows):
            for column in span(area.left, area.right, first.left, width, columns):
                tile = row * columns + column
                tile_area = self._stream.tile_area(tile).reduced(level)
                overlap = tile_area.within(area)
                if 0 not in overlap.shape:
                    yield tile, slices(overlap, tile_area), slices(overlap, area)

    def _tile(self, tile: int, level: int) -> Array:
        return self._cache.fetch(
            (tile, level), lambda: self._decode(tile, level), lambda values: values.nbytes + 200
        )

    def _decode(self, tile: int, level: int) -> Array:
        stream = self._stream
        parts = stream.parts.get(tile, [])
        full = stream.tile_area(tile)
        is_regular = stream.has_regular_packets(tile)
        is_cut = any(part.end > stream.file.size for part in parts) or not stream.is_whole
        if level and not is_regular:
            self._note("its reduced levels take every n-th pixel, since its packets cannot be told apart")
            values = self._tile(tile, 0)
            step = 1 << level
            if values is not _MISSING_TILE:
                values = values[:, -full.top % step :: step, -full.left % step :: step]
        elif not parts:
            values = _MISSING_TILE
        else:
            area = full.reduced(level)
            shape = (len(stream.components), *area.shape)
            if shape[0] * shape[1] * shape[2] > _MAX_TILE_VALUES:
                raise Refusal(
                    f"at level {level} its tiles are too large to decode whole; use a coarser level"
                )
            if is_regular and (level or is_cut):
                data = self._repackaged(tile, level)
            else:
                data = self._single_tile(tile)
            decoded = decode_codestream(data, shape, CORES)
            values = _MISSING_TILE if decoded is None else decoded
        if values is _MISSING_TILE:
            self._lost.add((tile, level))
            self._note("some of its tiles are absent or cannot be decoded, and are marked missing")
        return values

    def _single_tile(self, tile: int) -> bytes:
        """Return a codestream of one tile with its packets as they are."""
        stream = self._stream
        if stream.has(markers.PPM):
            if stream.tile_grid != (1, 1):
                raise Refusal(
                    "its tiles keep their packet headers in the main header, which MER Tools cannot split"
                )
            return stream.file.read(stream.segments[0].offset - 2)
        packets = b"".join(stream.file.read(part.start, part.end - part.start) for part in stream.parts[tile])
        return self._write(tile, 0, _copied(stream.segments), packets)

    def _repackaged(self, tile: int, level: int) -> bytes:
        """Return a codestream of only the packets that a level needs. Missing ones are written empty."""
        stream = self._stream
        levels = stream.coding.levels - level
        coding = replace(
            stream.coding, progression="RLCP", levels=levels, precincts=stream.coding.precincts[: levels + 1]
        )
        index: PacketIndex = self._cache.fetch(
            tile,
            lambda: index_packets(stream, tile),
            lambda index: 2 * sum(part.nbytes for part in index.offsets),
        )
        packets = []
        with stream.file.opened() as file:
            for offsets, lengths in zip(index.offsets[: levels + 1], index.lengths, strict=False):
                # Layer, then component, then position.
                spans = (values.transpose(3, 0, 1, 2).ravel().tolist() for values in (offsets, lengths))
                for offset, length in zip(*spans, strict=True):
                    file.seek(offset)
                    packets.append(file.read(length) if length else coding.empty_packet)
                    if not length:
                        self._note("where packets are missing from a tile, its values are only approximate")
        others = _copied([segment for segment in stream.segments if segment.marker != markers.COD])
        return self._write(tile, level, coding.segment() + others, b"".join(packets))

    def _write(self, tile: int, level: int, header: bytes, packets: bytes) -> bytes:
        stream = self._stream
        tile_header = _copied([segment for part in stream.parts[tile] for segment in part.segments])
        precisions = bytes(precision for precision, _, _ in stream.components)
        return write_codestream(
            stream.tile_area(tile).reduced(level), precisions, header, packets, tile_header
        )


def _copied(segments: list[Segment]) -> bytes:
    return b"".join(write_segment(marker, body) for marker, _, body in segments if marker not in _NOT_COPIED)
