"""This module reads packet headers (ISO 15444-1, B.10), to measure packets or to take them apart."""

from collections.abc import Iterator
from io import BufferedReader, BytesIO
from typing import BinaryIO, NamedTuple

import numpy as np

from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.progress import checkpoint
from mertools_gui.formats.jp2.codestream import Coding, Rectangle, TilePart
from mertools_gui.model.values import Array

_BYPASS = 1
_TERMINATE_ALL = 4
_MAX_BIT_PLANES = 80


PASS_COUNT_WIDTHS = (1, 1, 2, 5, 7)
MIN_LENGTH_WIDTH = 3


class Contribution(NamedTuple):
    """A `Contribution` is what a packet header says of one code-block."""

    zero_planes: int
    passes: int
    width: int  # bits of a length, for a run of one pass
    lengths: list[tuple[int, int]]  # each run's bytes, and the bits that say so

    @property
    def size(self) -> int:
        return sum(length for length, _ in self.lengths)


# For each (row, column) of a precinct's code-blocks, that of each subband which reaches there.
Blocks = dict[tuple[int, int], list[tuple[Contribution | None, bytes]]]


class _DamagedHeader(Exception):
    """This is raised where a packet header is impossible or cut short."""

    pass


class _BitReader:
    """This reads header bits, most significant first. The byte after FF carries only seven."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._byte = self._left = 0

    def one(self) -> int:
        if not self._left:
            self._left = 7 if self._byte == 0xFF else 8
            if not (data := self._stream.read(1)):
                raise _DamagedHeader
            self._byte = data[0]
        self._left -= 1
        return self._byte >> self._left & 1

    def many(self, count: int) -> int:
        if count > 40:
            raise _DamagedHeader
        value = 0
        for _ in range(count):
            value = value << 1 | self.one()
        return value

    def finish(self) -> None:
        if self._byte == 0xFF:
            self._stream.read(1)


class _TagTree:
    """A `_TagTree` decodes the tag tree of a grid of code-blocks, reading only as many bits as needed."""

    def __init__(self, rows: int, columns: int) -> None:
        self._depths = range((max(rows, columns) - 1).bit_length(), -1, -1)
        self._nodes: dict[tuple[int, int, int], tuple[int, bool]] = {}

    def value_below(self, row: int, column: int, threshold: int, bits: _BitReader) -> int | None:
        """Return a leaf's value if it is below the threshold, or else None."""
        floor = 0
        known = False
        for depth in self._depths:
            key = depth, row >> depth, column >> depth
            value, known = self._nodes.get(key, (0, False))
            floor = max(floor, value)
            while not known and floor < threshold:
                known = bool(bits.one())
                floor += not known
            self._nodes[key] = floor, known
            if not known:
                break
        return floor if known else None


class _Band:
    """A `_Band` holds one precinct's code-blocks in one subband, with what earlier layers said of them."""

    def __init__(self, rows: int, columns: int) -> None:
        self._rows, self._columns = rows, columns
        self._inclusion = _TagTree(rows, columns)
        self._zero_planes = _TagTree(rows, columns)
        self._blocks: dict[tuple[int, int], tuple[int, int]] = {}  # passes so far, and bits of a length

    def read(
        self, layer: int, style: int, bits: _BitReader
    ) -> Iterator[tuple[tuple[int, int], Contribution | None]]:
        for row in range(self._rows):
            checkpoint()
            for column in range(self._columns):
                yield (row, column), self._block(row, column, layer, style, bits)

    def _block(self, row: int, column: int, layer: int, style: int, bits: _BitReader) -> Contribution | None:
        state = self._blocks.get((row, column))
        if state:
            if not bits.one():
                return None
        elif self._inclusion.value_below(row, column, layer + 1, bits) is None:
            return None
        zero_planes = 0 if state else self._zero_planes.value_below(row, column, _MAX_BIT_PLANES, bits)
        if zero_planes is None:
            raise _DamagedHeader
        done, width = state or (0, MIN_LENGTH_WIDTH)
        passes = _pass_count(bits)
        while bits.one():
            width += 1
        widths = [width + run.bit_length() - 1 for run in _runs(done, passes, style)]
        self._blocks[row, column] = done + passes, width
        return Contribution(
            zero_planes, passes, width, [(bits.many(run_width), run_width) for run_width in widths]
        )


def _pass_count(bits: _BitReader) -> int:
    count = 1
    for width in PASS_COUNT_WIDTHS:
        value = bits.many(width)
        count += value
        if value != (1 << width) - 1:
            break
    return count


def _runs(done: int, passes: int, style: int) -> Iterator[int]:
    """Yield the number of new passes in each run.

    A run ends wherever the coder is terminated, and has its own length.
    """
    end = done + passes
    while done < end:
        if style & _TERMINATE_ALL:
            run = 1
        elif not style & _BYPASS:
            run = passes
        elif done < 10:
            run = 10 - done
        else:
            run = 2 if (done - 10) % 3 == 0 else 1
        yield min(run, end - done)
        done += run


def _bands(area: Rectangle, coding: Coding, resolution: int, row: int, column: int) -> list[_Band]:
    """Return the subbands in which a precinct has code-blocks."""
    reduced = area.reduced(coding.levels - resolution)
    halved = int(resolution > 0)
    height, width = (size - halved for size in coding.precincts[resolution])
    precinct = Rectangle(row << height, column << width, (row + 1) << height, (column + 1) << width)
    down, across = min(coding.block[0], height), min(coding.block[1], width)
    bands = []
    subbands = ((0, 1), (1, 0), (1, 1)) if resolution else ((0, 0),)
    for high_down, high_across in subbands:
        shifted = Rectangle(
            reduced.top - high_down,
            reduced.left - high_across,
            reduced.bottom - high_down,
            reduced.right - high_across,
        )
        part = shifted.reduced(halved).within(precinct)
        if 0 not in part.shape:
            bands.append(_Band(*part.cells(down, across).shape))
    return bands


def measure_packets(
    file: DataFile, parts: list[TilePart], area: Rectangle, coding: Coding, packets: Array
) -> tuple[Array, Array]:
    """Return the byte offsets and lengths of packets, found by reading their headers.

    `packets` has rows of (component, resolution, row, column, layer), in file order. The result stops short
    where the file is damaged or ends.
    """
    spans: list[tuple[int, int]] = []
    precincts: dict[tuple[int, ...], list[_Band]] = {}
    with file.opened() as raw, BufferedReader(raw) as stream:
        try:
            for part in parts:
                at = part.start
                while at < min(part.end, file.size) and len(spans) < len(packets):
                    checkpoint(len(spans) / len(packets))
                    *precinct, layer = packets[len(spans)].tolist()
                    bands = precincts.pop(tuple(precinct), None) or _bands(area, coding, *precinct[1:])
                    if layer + 1 < coding.layers:
                        precincts[tuple(precinct)] = bands
                    contributions, body = _read_header(stream, at, bands, layer, coding.block_style)
                    end = body + sum(block.size for _, block in contributions if block)
                    if end > part.end:
                        raise _DamagedHeader
                    spans.append((at, end - at))
                    at = end
        except _DamagedHeader:
            pass
    offsets, lengths = np.array(spans, np.int64).reshape(-1, 2).T
    return offsets, lengths


def split_packet(
    packet: bytes, area: Rectangle, coding: Coding, precinct: tuple[int, int, int]
) -> Blocks | None:
    """Split the only packet of a precinct, given as (resolution, row, column), into its code-blocks.

    Return None unless its header accounts for every byte.
    """
    try:
        contributions, at = _read_header(
            BytesIO(packet), 0, _bands(area, coding, *precinct), 0, coding.block_style
        )
    except _DamagedHeader:
        return None
    blocks: Blocks = {}
    for place, block in contributions:
        start = at
        if block:
            at += block.size
        blocks.setdefault(place, []).append((block, packet[start:at]))
    return blocks if at == len(packet) else None


def _read_header(
    stream: BinaryIO, at: int, bands: list[_Band], layer: int, style: int
) -> tuple[list[tuple[tuple[int, int], Contribution | None]], int]:
    """Return a packet's code-blocks in their order, and the offset at which their bytes begin."""
    stream.seek(at)
    stream.seek(at + 6 if stream.read(2) == b"\xff\x91" else at)
    bits = _BitReader(stream)
    contributions = [entry for band in bands for entry in band.read(layer, style, bits)] if bits.one() else []
    bits.finish()
    header_end = stream.tell()
    return contributions, header_end + (2 if stream.read(2) == b"\xff\x92" else 0)
