"""This module fetches the bytes of chosen table rows."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.text import marked_encoding
from mertools_gui.base.notes import LayoutNote
from mertools_gui.base.progress import checkpoint
from mertools_gui.model.values import Array

_CHEAP_GAP = 16384
_SCAN_BYTES = 4 * 2**20


class Readable(Protocol):
    """A `Readable` is a source of bytes that can be read at any offset."""

    size: int

    def read(self, offset: int, size: int) -> bytes: ...


@dataclass
class Rows:
    """A `Rows` says where each row of a table lies in its file."""

    file: DataFile
    count: int
    width: int  # the bytes of each row that columns use
    starts: Callable[[Array], Array]  # row numbers → offsets
    lengths: Callable[[Array], Array] | None = None  # where rows may be shorter than `width`
    remark: str = ""

    def read(self, rows: Array) -> Array:
        """Return these 0-based rows as a (row, byte) array.

        Rows that lie close together are read in one call.
        """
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

    def after(self, skipped: int) -> "Rows":
        """Return the rows that follow the first `skipped`."""
        starts = self.starts
        lengths = self.lengths
        return replace(
            self,
            count=self.count - skipped,
            starts=lambda rows: starts(rows + skipped),
            lengths=lengths and (lambda rows: lengths(rows + skipped)),
        )


def fixed_rows(file: DataFile, offset: int, stride: int, width: int) -> Rows:
    """Return all the rows that a file holds from `offset` on, at `stride` bytes apart."""
    count = max(0, (file.size - offset - width) // stride + 1)
    return Rows(file, count, width, lambda rows: offset + rows * stride)


def find_lines(file: Readable, offset: int, end: int | None = None) -> tuple[Array, Array]:
    """Return the byte offset and the length of each line that is not empty, without its line end."""
    starts = []
    lengths = []
    last_end = offset - 1
    end = file.size if end is None else min(end, file.size)
    for start in [*range(offset, end, _SCAN_BYTES), end]:
        checkpoint(start / max(file.size, 1))
        chunk = np.frombuffer(file.read(start, min(_SCAN_BYTES, end - start)) or b"\n", np.uint8)
        ends = np.append(last_end, np.flatnonzero((chunk == 10) | (chunk == 13) | (chunk == 26)) + start)
        sizes = np.diff(ends) - 1
        last_end = ends[-1]
        starts.append(ends[:-1][sizes > 0] + 1)
        lengths.append(sizes[sizes > 0].clip(0, 2**31 - 1).astype(np.int32))
    return np.concatenate(starts), np.concatenate(lengths)


def text_rows(file: DataFile, offset: int, stride: int, width: int) -> Rows:
    """Return the rows of an ASCII table, which an editor or a transfer may have given other lengths."""
    if not offset and (encoding := marked_encoding(file.read(0, 16))):
        raise Refusal(
            f"{file.path.name} was saved as {encoding.upper()}, which moves every column; save it as ASCII"
        )
    sample = file.read(offset, min(8 * stride, _SCAN_BYTES))
    if not set(sample) & set(b"\r\n") or set(sample[stride - 1 :: stride]) <= set(b"\r\n"):
        return fixed_rows(file, offset, stride, width)
    starts, lengths = find_lines(file, offset)
    if len(starts) > 1 and starts[0] == offset and np.all(np.diff(starts) == stride):
        return fixed_rows(file, offset, stride, width)
    remark = LayoutNote(
        f"its lines are not the {stride} bytes long that the label says, "
        "so rows were found by their line ends"
    )
    return Rows(file, len(starts), width, starts.__getitem__, lengths.__getitem__, remark)
