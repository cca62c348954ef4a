"""A bounded folder of files that can be made again, from which the least recently used go."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

_BLOCK = 4096


class DiskCache:
    def __init__(self, folder: Path, capacity: int) -> None:
        self.folder = folder
        self.capacity = capacity
        self._room = 0  # how much can be written before the folder needs measuring again

    def path(self, key: str) -> Path:
        return self.folder / hashlib.sha256(key.encode(errors="surrogateescape")).hexdigest()[:32]

    def used(self, path: Path) -> None:
        with suppress(OSError):
            os.utime(path)

    def grew(self, size: int) -> None:
        self._room -= size + _BLOCK
        if self._room < 0:
            with suppress(OSError):
                self._trim()

    def _trim(self) -> None:
        with os.scandir(self.folder) as entries:
            files = sorted(
                (status.st_mtime_ns, _room_taken(status), entry.path)
                for entry in entries
                for status in [entry.stat()]
            )
        size = sum(size for _, size, _ in files)
        for _, own, path in files if size > self.capacity else ():
            if size <= 0.8 * self.capacity:
                break
            Path(path).unlink(missing_ok=True)
            size -= own
        self._room = self.capacity - size


def _room_taken(status: os.stat_result) -> int:
    """The holes in a sparse file take none."""
    return min(status.st_size, 512 * getattr(status, "st_blocks", status.st_size)) + _BLOCK


_caches: dict[tuple[Path, int], DiskCache] = {}


def shared_cache(folder: Path, capacity: int) -> DiskCache:
    return _caches.setdefault((folder, capacity), DiskCache(folder, capacity))
