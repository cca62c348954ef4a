"""Fetching the bytes of chosen table rows."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mertools_gui.model.files import DataFile
from mertools_gui.model.progress import checkpoint
from mertools_gui.model.values import Array

_CHEAP_GAP = 16384
_SCAN_BYTES = 4 * 2**20


@dataclass
class Rows:
    file: DataFile
    count: int
    width: int  # the bytes of each row that columns use
    starts: Callable[[Array], Array]  # row numbers → offsets
    lengths: Callable[[Array], Array] | None = None  # where rows may be shorter than `width`
    remark: str = ""

    def read(self, rows: Array) -> Array:
        """A (row, byte) array. Rows that lie close together are read in one call."""
        out = np.empty((len(rows), self.width), np.uint8)
        if not len(rows):
            return out
        starts = self.starts(rows.astype(np.int64))
        order = np.argsort(starts, kind="stable")
        breaks = np.flatnonzero(np.diff(starts[order]) > self.width + _CHEAP_GAP) + 1
        with self.file.opened() as stream:
            for run in np.split(order, breaks):
                first = int(starts[run[0]])
                size = int(starts[run[-1]]) - first + self.width
                stream.seek(first)
                data = stream.read(size).ljust(size)
                every_start: Array = np.ndarray(
                    (size - self.width + 1, self.width), np.uint8, data, 0, (1, 1)
                )
                out[run] = every_start[starts[run] - first]
        if self.lengths is not None:
            out[np.arange(self.width) >= self.lengths(rows)[:, None]] = ord(" ")
        return out


def fixed_rows(file: DataFile, offset: int, stride: int, width: int) -> Rows:
    count = max(0, (file.size - offset - width) // stride + 1)
    return Rows(file, count, width, lambda rows: offset + rows * stride)


def text_rows(file: DataFile, offset: int, stride: int, width: int) -> Rows:
    """Rows of an ASCII table, which an editor or a transfer may have given other lengths."""
    sample = file.read(offset, min(8 * stride, _SCAN_BYTES))
    if b"\n" not in sample or set(sample[stride - 1 :: stride]) <= set(b"\r\n"):
        return fixed_rows(file, offset, stride, width)
    ends = []
    for start in range(offset, file.size, _SCAN_BYTES):
        checkpoint(start / file.size)
        chunk = np.frombuffer(file.read(start, _SCAN_BYTES), np.uint8)
        ends.append(np.flatnonzero(chunk == ord("\n")) + start)
    edges = np.concatenate([[offset - 1], *ends, [file.size]])
    starts, lengths = edges[:-1] + 1, np.diff(edges) - 1
    if np.all(np.diff(starts[:-1]) == stride):
        return fixed_rows(file, offset, stride, width)
    filled = lengths > 1
    starts, lengths = starts[filled], lengths[filled]
    remark = (
        f"its lines are not the {stride} bytes long that the label says, "
        "so rows were found by their line ends"
    )
    return Rows(file, len(starts), width, starts.__getitem__, lengths.__getitem__, remark)
