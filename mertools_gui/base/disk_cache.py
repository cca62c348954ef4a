"""This module keeps LRU caches on disk, of files that can be made again."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

_BLOCK = 4096
# A full cache is cut down to this share of its capacity.
KEPT_SHARE = 0.8


class DiskCache:
    """A `DiskCache` is a folder of at most `capacity` bytes, whose least recently used files go first."""

    def __init__(self, folder: Path, capacity: int) -> None:
        self.folder = folder
        self.capacity = capacity
        self._free_bytes = 0  # how much can be written before the folder needs measuring again

    def path(self, key: str) -> Path:
        """Return the file that stands for `key`, whether or not it exists."""
        return self.folder / hashlib.sha256(key.encode(errors="surrogateescape")).hexdigest()[:32]

    def used(self, path: Path) -> None:
        """Mark a file as just used."""
        with suppress(OSError):
            os.utime(path)

    def record_growth(self, size: int) -> None:
        """Record that `size` bytes were written, and trim the cache if it may be full."""
        self._free_bytes -= size + _BLOCK
        if self._free_bytes < 0:
            with suppress(OSError):
                self._trim()

    def _trim(self) -> None:
        files = []
        with os.scandir(self.folder) as entries:
            for entry in entries:
                with suppress(OSError):  # another process may have just removed it
                    status = entry.stat()
                    files.append((status.st_mtime_ns, status.st_size + _BLOCK, entry.path))
        total = sum(size for _, size, _ in files)
        if total > self.capacity:
            for _, size, path in sorted(files):
                if total <= KEPT_SHARE * self.capacity:
                    break
                with suppress(OSError):  # Windows keeps a file that is open
                    Path(path).unlink(missing_ok=True)
                    total -= size
        self._free_bytes = self.capacity - total


_caches: dict[tuple[Path, int], DiskCache] = {}


def shared_cache(folder: Path, capacity: int) -> DiskCache:
    """Return the process's one `DiskCache` for this folder and capacity."""
    return _caches.setdefault((folder, capacity), DiskCache(folder, capacity))
