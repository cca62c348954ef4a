"""Reading an input file safely."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from io import FileIO
from pathlib import Path

from mertools_gui.base.errors import ProductError, describe_os_error
from mertools_gui.base.files.sources import record_file


class DataFile:
    """An input file, as it was when the product was opened.

    It is opened for each read and never memory-mapped: a mapped file that is truncated kills the
    process, and an open handle keeps Windows users from moving their data.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            status = path.stat()
        except OSError as error:
            raise ProductError(path, f"cannot be read: {describe_os_error(error)}") from error
        except ValueError as error:
            raise ProductError(path, "is not a possible file name") from error
        if stat.S_ISDIR(status.st_mode):
            raise ProductError(path, "is a folder; choose a file inside it")
        if not stat.S_ISREG(status.st_mode):
            raise ProductError(path, "is not an ordinary file")
        record_file(path)
        self.size = status.st_size
        self.stamp = status.st_size, status.st_mtime_ns

    @contextmanager
    def opened(self) -> Iterator[FileIO]:
        try:
            with FileIO(self.path) as stream:
                status = os.fstat(stream.fileno())
                if (status.st_size, status.st_mtime_ns) != self.stamp:
                    raise ProductError(self.path, "has changed since it was opened; open it again")
                yield stream
        except OSError as error:
            raise ProductError(self.path, f"cannot be read: {describe_os_error(error)}") from error

    def read(self, offset: int = 0, size: int | None = None) -> bytes:
        """Up to `size` bytes: fewer where the file ends first."""
        available = self.size - offset
        size = available if size is None else min(size, available)
        if size <= 0:
            return b""
        with self.opened() as stream:
            stream.seek(offset)
            return stream.read(size)
