"""This module reads a window of an uncompressed raster, whatever its interleave, prefixes and suffixes."""

from collections.abc import Sequence
from dataclasses import dataclass
from io import RawIOBase

import numpy as np

from mertools_gui.base import limits
from mertools_gui.base.errors import CutShort
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.formatting import format_bytes
from mertools_gui.base.location import Location
from mertools_gui.base.notes import Notes, TruncationNote
from mertools_gui.base.progress import checkpoint, stage
from mertools_gui.formats.readers.datatypes import DataType
from mertools_gui.model.image import Image, ReadRequest
from mertools_gui.model.values import Array, ValueInfo

_LARGEST_READ = 4 * 2**20
# Reading through a gap this short costs less than another call to the system.
_CHEAP_GAP = 16384
_MAX_SPANS = 100_000


@dataclass(frozen=True)
class RasterLayout:
    """A `RasterLayout` says where each value of an array lies in a file. Offset and strides are in bytes."""

    file: DataFile
    kind: DataType
    offset: int
    shape: tuple[int, ...]
    strides: tuple[int, ...]

    @property
    def end(self) -> int:
        return self.offset + _span(self.shape, self.strides, self.kind.size)

    def read(self, ranges: Sequence[range] | None = None) -> Array:
        """Return the values at these 0-based indices of each axis, with zeros past the file's end."""
        ranges = ranges or [range(length) for length in self.shape]
        out = np.zeros([len(indices) for indices in ranges], self.kind.dtype)
        offset = self.offset + sum(r.start * stride for r, stride in zip(ranges, self.strides, strict=True))
        strides = [
            r.step * stride if len(r) > 1 else 0 for r, stride in zip(ranges, self.strides, strict=True)
        ]
        outer_first = sorted(range(out.ndim), key=lambda axis: -strides[axis])
        if self.file.is_remote:
            self.file.prefetch(self._spans(offset, out.shape, strides, outer_first))
        with self.file.opened() as stream:
            self._fill(stream, out.transpose(outer_first), offset, tuple(strides[a] for a in outer_first))
        return out

    def _spans(
        self, offset: int, shape: tuple[int, ...], strides: list[int], order: list[int]
    ) -> list[tuple[int, int]]:
        """Return the (offset, size) in bytes of each run of values along the innermost axis."""
        axes = [axis for axis in order if shape[axis] > 1] or order[:1]
        starts = np.array([offset])
        for axis in axes[:-1]:
            starts = np.add.outer(starts, np.arange(shape[axis]) * strides[axis]).ravel()
        size = _span([shape[axes[-1]]], [strides[axes[-1]]], self.kind.size)
        return [(start, size) for start in starts[:_MAX_SPANS].tolist()]

    def _fill(self, stream: RawIOBase, out: Array, offset: int, strides: tuple[int, ...]) -> None:
        """Read values into `out`, whose axes are ordered from the longest stride to the shortest."""
        if offset >= self.file.size:
            return
        inner = _span(out.shape[1:], strides[1:], self.kind.size)
        if out.ndim > 1 and (
            inner > _LARGEST_READ or _has_long_gaps(out.shape[1:], strides[1:], self.kind.size)
        ):
            for index in range(len(out)):
                with stage(index, len(out)):
                    self._fill(stream, out[index], offset + index * strides[0], strides[1:])
            return
        batch_size = 1 if strides[0] - inner > _CHEAP_GAP else max(1, _LARGEST_READ // max(strides[0], 1))
        for first in range(0, len(out), batch_size):
            checkpoint(first / len(out))
            part = out[first : first + batch_size]
            start = offset + first * strides[0]
            if start >= self.file.size:
                break
            size = (len(part) - 1) * strides[0] + inner
            stream.seek(start)
            part[...] = self.kind.view(stream.read(size).ljust(size, b"\0"), 0, part.shape, strides)

    def absent(self, ranges: Sequence[Sequence[int]]) -> Array | None:
        """Return a mask of the values that lie past the end of the file, or None if the file is whole."""
        if self.end <= self.file.size:
            return None
        grids = np.ix_(*(np.asarray(indices, np.int64) for indices in ranges))
        starts = sum(grid * stride for grid, stride in zip(grids, self.strides, strict=True))
        return np.asarray(starts + self.offset + self.kind.size > self.file.size)

    def check_size(self, name: str, notes: Notes) -> None:
        """Note a file that ends early; refuse one that holds too little of what the label declares."""
        held = self.file.size - self.offset
        declared = self.end - self.offset
        if held <= 0:
            raise CutShort(
                f"it should begin at byte {self.offset + 1:,}, past the end of {self.file.path.name}"
            )
        if declared - held > max(limits.ABSENT_BYTES, 20 * held):
            raise CutShort(
                f"the label declares {format_bytes(declared)} but {self.file.path.name} holds only "
                f"{format_bytes(held)}; download it again"
            )
        if held < declared:
            share = f"{self.file.path.name} holds {held:,} of its {declared:,} bytes"
            notes.add(TruncationNote(f"{name} is cut short: {share}. The rest is marked missing."))


def _span(shape: Sequence[int], strides: Sequence[int], size: int) -> int:
    """Return the bytes from the start of an array's first value to the end of its last."""
    return size + sum((length - 1) * stride for length, stride in zip(shape, strides, strict=True))


def _has_long_gaps(shape: Sequence[int], strides: Sequence[int], size: int) -> bool:
    return any(
        stride - _span(shape[axis + 1 :], strides[axis + 1 :], size) > _CHEAP_GAP
        for axis, stride in enumerate(strides)
    )


class RasterImage(Image):
    """A `RasterImage` is an image whose layout has the axes (band, line, sample)."""

    def __init__(self, layout: RasterLayout, value_info: ValueInfo, band_names: Sequence[str] = ()) -> None:
        bands, lines, samples = layout.shape
        super().__init__(
            (bands, lines, samples),
            layout.kind.dtype,
            value_info,
            band_names=band_names,
            path=layout.file.path,
        )
        self._layout = layout

    def bytes_of_line(self, line: int) -> tuple[Location, int, int]:
        """Return the file, and the offset and size in bytes, of a 0-based line of the first band."""
        layout = self._layout
        size = _span(layout.shape[2:], layout.strides[2:], layout.kind.size)
        return layout.file.path, layout.offset + line * layout.strides[1], size

    def _area(self, request: ReadRequest) -> list[range]:
        return [range(part.start, part.stop, part.step) for part in request.window.slices(request.level)]

    def _read(self, request: ReadRequest) -> Array:
        bands = request.bands
        area = self._area(request)
        run = range(bands[0], bands[0] + len(bands))
        if bands == tuple(run):
            return self._layout.read([run, *area])
        return np.concatenate([self._layout.read([range(band, band + 1), *area]) for band in bands])

    def _absent(self, request: ReadRequest) -> Array | None:
        return self._layout.absent([request.bands, *self._area(request)])
