"""This module spills bytes that are seldom needed, and slow to make again, to a temporary file."""

import weakref
from collections.abc import Callable
from contextlib import suppress
from tempfile import TemporaryFile
from threading import Lock
from typing import IO


class SpillFile:
    """A `SpillFile` stores byte strings in a temporary file.

    The first `in_memory` bytes stay in memory, as do any that the disk refuses.
    """

    def __init__(self, in_memory: int) -> None:
        self._free_memory = in_memory
        self._file: IO[bytes] | None = None
        self._lock = Lock()

    def put(self, data: bytes) -> Callable[[], bytes]:
        """Store the bytes, and return a function that reads them back."""
        with self._lock:
            self._free_memory -= len(data)
            if self._free_memory < 0:
                with suppress(OSError):
                    file = self._opened()
                    start = file.seek(0, 2)
                    size = len(data)
                    if file.write(data) == size:
                        return lambda: self._read(start, size)
        return lambda: data

    def _opened(self) -> IO[bytes]:
        if self._file is None:
            self._file = TemporaryFile(buffering=0)  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        return self._file

    def _read(self, start: int, size: int) -> bytes:
        with self._lock:
            self._opened().seek(start)
            return self._opened().read(size)
