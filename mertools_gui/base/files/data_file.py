"""This module reads an input file safely, wherever it lies and however it is packed."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import RawIOBase

from mertools_gui.base.errors import ReadFailure, describe_os_error
from mertools_gui.base.files.archives import BZIP2, GZIP, STREAM_SUFFIXES, DecompressedFile, enclosing_zip
from mertools_gui.base.files.byte_source import ByteSource, open_byte_source
from mertools_gui.base.files.source_recording import record_file
from mertools_gui.base.location import Link, Location, route_from
from mertools_gui.base.notes import RoutineNote, TruncationNote


class DataFile:
    """A `DataFile` is an input file, as it was when the product was opened.

    A compressed one reads as its content, unless `expands` is false.
    """

    def __init__(self, path: Location, expands: bool = True) -> None:
        self.path = path
        archive = enclosing_zip(path.parent)
        record_file(archive or path)
        self._source: ByteSource
        if archive:
            self._source = DecompressedFile(archive, route_from(archive, path).as_posix())
        else:
            self._source = open_byte_source(path)
        self.size = self._source.size
        self.stamp = self._source.stamp
        # A browser may have expanded it and kept the name.
        if (
            expands
            and not archive
            and path.suffix.lower() in STREAM_SUFFIXES
            and self.read(0, 3) in (GZIP, BZIP2)
        ):
            self._source = DecompressedFile(path)
            self.size = self._source.size

    @property
    def is_remote(self) -> bool:
        return isinstance(self.path, Link)

    @property
    def remark(self) -> str:
        """Return what a product's notes should say of how the file is read, or "" if nothing."""
        if not isinstance(self._source, DecompressedFile):
            return ""
        how = f"{(enclosing_zip(self.path) or self.path).name} is compressed, and was expanded to be read"
        if self._source.is_cut:
            return TruncationNote(f"{how}, but is cut short; download it again.")
        return RoutineNote(f"{how}.")

    @contextmanager
    def opened(self) -> Iterator[RawIOBase]:
        """Open the file as a binary stream, and turn the system's errors into a ReadFailure."""
        try:
            with self._source.open() as stream:
                yield stream
        except OSError as error:
            raise ReadFailure(self.path, f"cannot be read: {describe_os_error(error)}") from error

    def read(self, offset: int = 0, size: int | None = None) -> bytes:
        """Return up to `size` bytes from `offset`: fewer where the file ends first."""
        available = self.size - offset
        size = available if size is None else min(size, available)
        if size <= 0:
            return b""
        with self.opened() as stream:
            stream.seek(offset)
            return stream.read(size)

    def prefetch(self, spans: Iterable[tuple[int, int]]) -> None:
        """Say which (offset, size) parts will be read next, so that a server can be asked for all at once."""
        self._source.prefetch(spans)
