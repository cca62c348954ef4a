"""This module gives a file's bytes in the same way from a disk or from a server."""

import os
import stat
from collections.abc import Iterable
from io import FileIO, RawIOBase
from pathlib import Path
from typing import Any, Protocol

from mertools_gui.base.errors import ProductError, ReadFailure, describe_os_error
from mertools_gui.base.location import Link, Location


class ByteSource(Protocol):
    """A `ByteSource` gives random access to `size` bytes. Its `stamp` changes when they do."""

    size: int

    @property
    def stamp(self) -> tuple[Any, ...]: ...

    def open(self) -> RawIOBase: ...

    def prefetch(self, spans: Iterable[tuple[int, int]]) -> None: ...


class LocalFile:
    """A `LocalFile` is the byte source of a file on a disk.

    It is opened for each read and never memory-mapped: a mapped file that is truncated kills the process, and
    an open handle keeps Windows users from moving their data.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            status = path.stat()
        except OSError as error:
            raise ReadFailure(path, f"cannot be read: {describe_os_error(error)}") from error
        except ValueError as error:
            raise ProductError(path, "is not a possible file name") from error
        if stat.S_ISDIR(status.st_mode):
            raise ProductError(path, "is a folder; choose a file inside it")
        if not stat.S_ISREG(status.st_mode):
            raise ProductError(path, "is not an ordinary file")
        self.size = status.st_size
        self.stamp = status.st_size, status.st_mtime_ns

    def open(self) -> RawIOBase:
        stream = FileIO(self._path)
        status = os.fstat(stream.fileno())
        if (status.st_size, status.st_mtime_ns) != self.stamp:
            stream.close()
            raise ProductError(self._path, "has changed since it was opened; open it again")
        return stream

    def prefetch(self, spans: Iterable[tuple[int, int]]) -> None: ...


def current_stamp(path: Location) -> tuple[Any, ...]:
    """Return a file's stamp as it is now, and not as a server gave it a moment ago."""
    if isinstance(path, Link):
        from mertools_gui.base.links.lookup import forget_files_named_like

        forget_files_named_like(path)
    return open_byte_source(path).stamp


def open_byte_source(path: Location) -> ByteSource:
    """Return the file's own bytes, even if they are compressed."""
    if not isinstance(path, Link):
        return LocalFile(path)
    # Imported here because it loads urllib3, which local work never needs.
    from mertools_gui.base.links.remote_file import open_remote_file

    return open_remote_file(path)
