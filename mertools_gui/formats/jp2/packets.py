"""This module builds the packet index of a tile, which says where the bytes of each precinct lie."""

from dataclasses import dataclass

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.formats.jp2.codestream import PLT, Codestream, Coding, Rectangle, TilePart, write_segment
from mertools_gui.formats.jp2.packet_headers import measure_packets
from mertools_gui.model.values import Array

_MAX_PACKETS = 2**22
_PLT_BYTES = 60000


def precinct_grid(area: Rectangle, coding: Coding, resolution: int) -> Rectangle:
    """Return the rows and columns of precincts that a tile has at one resolution."""
    reduced = area.reduced(coding.levels - resolution)
    return Rectangle(0, 0, 0, 0) if 0 in reduced.shape else reduced.cells(*coding.precincts[resolution])


@dataclass(frozen=True)
class PacketIndex:
    """A `PacketIndex` holds the offset and the length in bytes of each packet of a tile.

    Each resolution has arrays of shape (component, precinct row, precinct column, layer). A packet that the
    file lacks has length 0.
    """

    offsets: list[Array]
    lengths: list[Array]

    @property
    def is_complete(self) -> bool:
        return all(lengths.all() for lengths in self.lengths)


def lists_packet_lengths(parts: list[TilePart]) -> bool:
    """Return whether every tile-part that holds data has a PLT segment."""
    filled = [part for part in parts if part.end > part.start]
    return all(any(segment.marker == PLT for segment in part.segments) for part in filled)


def packet_count(stream: Codestream, tile: int) -> int:
    """Return how many packets a tile should have."""
    area = stream.tile_area(tile)
    coding = stream.coding
    shapes = [precinct_grid(area, coding, resolution).shape for resolution in range(coding.levels + 1)]
    return sum(rows * columns for rows, columns in shapes) * coding.layers * len(stream.components)


def index_packets(stream: Codestream, tile: int) -> PacketIndex:
    """Index a tile's packets from its PLT segments if they are right, or else from every packet's header."""
    if packet_count(stream, tile) > _MAX_PACKETS:
        raise Refusal(f"a tile has more than the {_MAX_PACKETS:,} packets allowed")
    area = stream.tile_area(tile)
    coding = stream.coding
    parts = stream.parts.get(tile, [])
    grids = [precinct_grid(area, coding, resolution) for resolution in range(coding.levels + 1)]
    shapes = [(len(stream.components), *grid.shape, coding.layers) for grid in grids]
    keys = _packet_keys(area, coding, grids, shapes)
    sort_keys = {"L": ["layer"], "R": ["resolution"], "C": ["component"], "P": ["y", "x"]}
    order = np.lexsort([keys[name] for letter in coding.progression for name in sort_keys[letter]][::-1])

    spans = _listed_spans(parts)
    if spans is None:
        packets = np.stack(
            [keys[name][order] for name in ("component", "resolution", "row", "column", "layer")], 1
        )
        spans = measure_packets(stream.file, parts, area, coding, packets)
    starts, sizes = (values[: len(order)] for values in spans)
    offsets, lengths = np.zeros((2, len(order)), np.int64)
    offsets[order[: len(starts)]] = starts
    lengths[order[: len(starts)]] = np.where(starts + sizes <= stream.file.size, sizes, 0)

    def by_resolution(values: Array) -> list[Array]:
        pieces = np.split(values, np.cumsum([np.prod(shape) for shape in shapes])[:-1])
        return [piece.reshape(shape) for piece, shape in zip(pieces, shapes, strict=True)]

    return PacketIndex(by_resolution(offsets), by_resolution(lengths))


def _packet_keys(
    area: Rectangle, coding: Coding, grids: list[Rectangle], shapes: list[tuple[int, int, int, int]]
) -> dict[str, Array]:
    """Return the keys by which the progression orders sort packets, with one value for each packet."""
    keys = []
    for resolution, (grid, shape) in enumerate(zip(grids, shapes, strict=True)):
        component, row, column, layer = np.indices(shape, np.int64).reshape(4, -1)
        row = row + grid.top
        column = column + grid.left
        height, width = (size + coding.levels - resolution for size in coding.precincts[resolution])
        # The position orders meet a precinct at its corner on the reference grid, or at the tile's edge.
        y, x = np.maximum(row << height, area.top), np.maximum(column << width, area.left)
        keys.append(np.stack([component, np.full_like(row, resolution), row, column, layer, y, x]))
    names = ("component", "resolution", "row", "column", "layer", "y", "x")
    return dict(zip(names, np.concatenate(keys, 1), strict=True))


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
