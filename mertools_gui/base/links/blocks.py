"""The parts of one remote file that have arrived, in a sparse file of the cache.

Each block has a checksum, so nothing that a crash or another process leaves there is taken for data.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from io import FileIO
from zlib import crc32

import numpy as np

from mertools_gui.base import limits
from mertools_gui.base.disk_cache import shared_cache
from mertools_gui.base.user_folders import cache_folder

BLOCK = 8192


def _checksum(block: bytes | memoryview) -> int:
    """Never 0, which marks a block that has not arrived."""
    return crc32(block) or 1


class Blocks:
    def __init__(self, key: str, size: int) -> None:
        self.size = size
        self.count = -(-size // BLOCK)
        self._cache = shared_cache(cache_folder() / "links", limits.LINK_CACHE_BYTES)
        self._path = self._cache.path(key)
        self._start = 4 * self.count  # the checksums come first
        self._cache.used(self._path)

    @contextmanager
    def _opened(self) -> Iterator[FileIO]:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with FileIO(
            os.open(self._path, os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0), 0o600), "r+"
        ) as file:
            yield file

    def _checksums(self, file: FileIO, first: int, stop: int) -> list[int]:
        file.seek(4 * first)
        return np.frombuffer(file.read(4 * (stop - first)).ljust(4 * (stop - first), b"\0"), "<u4").tolist()

    def lacking(self, runs: list[range]) -> list[int]:
        with self._opened() as file:
            return [
                at
                for run in runs
                for at, own in zip(run, self._checksums(file, run.start, run.stop), strict=True)
                if not own
            ]

    def read(self, first: int, stop: int) -> bytes | None:
        """None unless all are there and sound. Those that are not sound are forgotten."""
        with self._opened() as file:
            expected = self._checksums(file, first, stop)
            file.seek(self._start + first * BLOCK)
            data = file.read(min(stop * BLOCK, self.size) - first * BLOCK)
            view = memoryview(data)
            wrong = [
                at for at, own in enumerate(expected) if own != _checksum(view[at * BLOCK : (at + 1) * BLOCK])
            ]
            for at in (at for at in wrong if expected[at]):
                file.seek(4 * (first + at))
                file.write(bytes(4))
        return None if wrong else data

    def write(self, first: int, data: bytes) -> None:
        """Whole blocks, or the last of the file."""
        view = memoryview(data)
        checksums = [_checksum(view[at : at + BLOCK]) for at in range(0, len(data), BLOCK)]
        with self._opened() as file:
            file.seek(self._start + first * BLOCK)
            while view:
                view = view[file.write(view) :]
            file.seek(4 * first)
            file.write(np.array(checksums, "<u4").tobytes())
        self._cache.grew(len(data))
