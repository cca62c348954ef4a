"""Measuring packets by reading their headers (ISO 15444-1, B.10), for files that do not list them."""

from collections.abc import Iterator
from io import BufferedReader
from typing import BinaryIO

import numpy as np

from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.progress import checkpoint
from mertools_gui.formats.jp2.codestream import Coding, Rectangle, TilePart
from mertools_gui.model.values import Array

_BYPASS, _TERMINATE_ALL = 1, 4
_MOST_BIT_PLANES = 80


class _Damaged(Exception):
    pass


class _Bits:
    """Header bits, most significant first. The byte after FF carries only seven."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._byte = self._left = 0

    def one(self) -> int:
        if not self._left:
            self._left = 7 if self._byte == 0xFF else 8
            if not (data := self._stream.read(1)):
                raise _Damaged
            self._byte = data[0]
        self._left -= 1
        return self._byte >> self._left & 1

    def many(self, count: int) -> int:
        if count > 40:
            raise _Damaged
        value = 0
        for _ in range(count):
            value = value << 1 | self.one()
        return value

    def finish(self) -> None:
        if self._byte == 0xFF:
            self._stream.read(1)


class _TagTree:
    def __init__(self, rows: int, columns: int) -> None:
        self._depths = range((max(rows, columns) - 1).bit_length(), -1, -1)
        self._nodes: dict[tuple[int, int, int], tuple[int, bool]] = {}

    def is_below(self, row: int, column: int, threshold: int, bits: _Bits) -> bool:
        floor, known = 0, False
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
        return known


class _Band:
    """The code-blocks that one precinct has in one subband, with what earlier layers said of them."""

    def __init__(self, rows: int, columns: int) -> None:
        self._rows, self._columns = rows, columns
        self._inclusion, self._zero_planes = _TagTree(rows, columns), _TagTree(rows, columns)
        self._blocks: dict[tuple[int, int], tuple[int, int]] = {}  # passes so far, and bits of a length

    def body_bytes(self, layer: int, style: int, bits: _Bits) -> int:
        total = 0
        for row in range(self._rows):
            checkpoint()
            for column in range(self._columns):
                state = self._blocks.get((row, column))
                if not (bits.one() if state else self._inclusion.is_below(row, column, layer + 1, bits)):
                    continue
                if not state and not self._zero_planes.is_below(row, column, _MOST_BIT_PLANES, bits):
                    raise _Damaged
                done, width = state or (0, 3)
                passes = _pass_count(bits)
                while bits.one():
                    width += 1
                total += sum(bits.many(width + run.bit_length() - 1) for run in _runs(done, passes, style))
                self._blocks[row, column] = done + passes, width
        return total


def _pass_count(bits: _Bits) -> int:
    count = 1
    for width in (1, 1, 2, 5, 7):
        count += (value := bits.many(width))
        if value != (1 << width) - 1:
            break
    return count


def _runs(done: int, passes: int, style: int) -> Iterator[int]:
    """The new passes, split wherever the coder is terminated; each run has its own length."""
    end = done + passes
    while done < end:
        if style & _TERMINATE_ALL:
            run = 1
        elif style & _BYPASS:
            run = 10 - done if done < 10 else 2 if (done - 10) % 3 == 0 else 1
        else:
            run = passes
        yield min(run, end - done)
        done += run


def _bands(area: Rectangle, coding: Coding, resolution: int, row: int, column: int) -> list[_Band]:
    own = area.reduced(coding.levels - resolution)
    halved = int(resolution > 0)
    height, width = (size - halved for size in coding.precincts[resolution])
    precinct = Rectangle(row << height, column << width, (row + 1) << height, (column + 1) << width)
    down, across = min(coding.block[0], height), min(coding.block[1], width)
    bands = []
    for high_down, high_across in ((0, 1), (1, 0), (1, 1)) if resolution else ((0, 0),):
        shifted = Rectangle(
            own.top - high_down, own.left - high_across, own.bottom - high_down, own.right - high_across
        )
        part = shifted.reduced(halved).within(precinct)
        if 0 not in part.shape:
            bands.append(
                _Band(
                    -(-part.bottom >> down) - (part.top >> down),
                    -(-part.right >> across) - (part.left >> across),
                )
            )
    return bands


def measure_packets(
    file: DataFile, parts: list[TilePart], area: Rectangle, coding: Coding, packets: Array
) -> tuple[Array, Array]:
    """Offsets and lengths of `packets`, rows of (component, resolution, row, column, layer) in file order.

    The result stops short where the file is damaged or ends.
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
                    end = _packet_end(stream, at, bands, layer, coding.block_style)
                    if end > part.end:
                        raise _Damaged
                    spans.append((at, end - at))
                    at = end
        except _Damaged:
            pass
    offsets, lengths = np.array(spans, np.int64).reshape(-1, 2).T
    return offsets, lengths


def _packet_end(stream: BinaryIO, at: int, bands: list[_Band], layer: int, style: int) -> int:
    stream.seek(at)
    stream.seek(at + 6 if stream.read(2) == b"\xff\x91" else at)
    bits = _Bits(stream)
    body = sum(band.body_bytes(layer, style, bits) for band in bands) if bits.one() else 0
    bits.finish()
    header_end = stream.tell()
    return header_end + body + (2 if stream.read(2) == b"\xff\x92" else 0)
