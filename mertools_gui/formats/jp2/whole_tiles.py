"""This module decodes tiles whole, with OpenJPEG alone.

A reduced level is decoded from a new codestream that holds only the tile's coarser packets.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product
from math import prod

import numpy as np

from mertools_gui.base.cache import DecodeCache
from mertools_gui.base.errors import Refusal
from mertools_gui.base.parallel import CORES
from mertools_gui.formats.jp2 import codestream as markers
from mertools_gui.formats.jp2.codestream import Codestream, Segment, write_codestream, write_segment
from mertools_gui.formats.jp2.coefficients import APPROXIMATE_NOTE
from mertools_gui.formats.jp2.decoder import decode_codestream
from mertools_gui.formats.jp2.packets import PacketIndex, Span, read_spans
from mertools_gui.formats.jp2.rectangle import Rectangle
from mertools_gui.formats.jp2.tile_coding import TileCoding
from mertools_gui.formats.jp2.windows import why_decoded_whole
from mertools_gui.model.values import Array

# OpenJPEG needs about six bytes for each value of a tile, whatever the file holds. So a tile may have the
# larger of the first two, the second for each byte of the file, but never more than the third.
_TILE_VALUES = 2**27
_VALUES_PER_BYTE = 1000
_MAX_TILE_VALUES = 2**29
_NOT_COPIED = (markers.SIZ, markers.TLM, markers.PLM, markers.PLT, markers.COM)
_MISSING_TILE = np.empty((0, 0, 0))


class WholeTiles:
    """`WholeTiles` reads parts of tiles by decoding and caching each whole."""

    def __init__(self, stream: Codestream, note: Callable[[str], None]) -> None:
        self._stream = stream
        self._note = note
        self._cache = DecodeCache()
        self._lost: set[tuple[int, int]] = set()

    def read(self, tile: int, area: Rectangle, level: int, bands: Sequence[int], out: Array) -> None:
        """Fill `out` with the (band, line, sample) values of an area of a tile, on the grid of one level."""
        values = self._tile(tile, level)
        if values is not _MISSING_TILE:
            out[...] = values[:, *area.slices(self._stream.tile_area(tile).reduced(level))][list(bands)]

    def absent(self, tile: int, level: int) -> bool | None:
        """Return True if a tile that has been read could not be decoded, and otherwise None."""
        return (tile, level) in self._lost or None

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
            most = min(max(_TILE_VALUES, _VALUES_PER_BYTE * stream.file.size), _MAX_TILE_VALUES)
            if shape[0] * shape[1] * shape[2] > most:
                feature = why_decoded_whole(stream, tile) or "very many bands"
                remedy = "use a coarser level" if is_regular else "convert it with another program"
                raise Refusal(
                    f"it has {feature}, so its tiles must be decoded whole, "
                    f"and at level {level} they have more than the {most:,} values allowed; {remedy}"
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
        parameters = TileCoding(stream, tile)
        index: PacketIndex = self._cache.fetch(
            tile, lambda: PacketIndex(parameters), lambda index: index.nbytes
        )
        spans: list[Span] = []
        for resolution in range(levels + 1):
            grid = parameters.components[0].precincts(resolution)
            by_band = [index.spans(band, resolution, grid) for band in range(len(stream.components))]
            count = prod(grid.shape)
            # Layer, then component, then position.
            for layer, of_band in product(range(coding.layers), by_band):
                spans += of_band[layer * count : (layer + 1) * count]
        present = [span for span in spans if 0 < sum(span) <= stream.file.size]
        if len(present) < len(spans):
            self._note(APPROXIMATE_NOTE)
        stream.file.prefetch(present)
        found = read_spans(stream.file, present)
        packets = [found.get(span, coding.empty_packet) for span in spans]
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
