"""The cache of summaries and thumbnails, in the user's cache folder and never beside the data."""

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.output import write_atomically
from mertools_gui.base.user_folders import cache_folder
from mertools_gui.base.version import __version__

CAPACITY = 256 * 2**20
_BLOCK = 4096


class Store:
    """Past its capacity, the least recently used files go. A store that cannot be written is only slower."""

    def __init__(self, folder: Path | None = None, capacity: int = CAPACITY) -> None:
        self.folder = folder or cache_folder() / "catalog"
        self._capacity = capacity
        self._room = 0  # how much can be written before the folder needs measuring again

    def _path(self, key: str) -> Path:
        return (
            self.folder
            / hashlib.sha256(f"{__version__} {key}".encode(errors="surrogateescape")).hexdigest()[:32]
        )

    def read(self, key: str) -> bytes | None:
        with suppress(OSError):
            data = (path := self._path(key)).read_bytes()
            with suppress(OSError):
                os.utime(path)
            return data
        return None

    def write(self, key: str, data: bytes) -> None:
        with suppress(OSError, ProductError):
            self.folder.mkdir(parents=True, exist_ok=True)
            write_atomically(self._path(key), data)
            self._room -= len(data) + _BLOCK
            if self._room < 0:
                self._trim()

    def read_json(self, key: str) -> dict[str, Any] | None:
        with suppress(ValueError):
            content = json.loads(self.read(key) or b"")
            return content if isinstance(content, dict) else None
        return None

    def write_json(self, key: str, content: dict[str, Any]) -> None:
        # Item by item: one call for a large folder would hold the interpreter's lock, and so the window.
        items = (f"{json.dumps(name)}:{json.dumps(value)}" for name, value in content.items())
        self.write(key, ("{" + ",".join(items) + "}").encode())

    def _trim(self) -> None:
        with os.scandir(self.folder) as entries:
            files = sorted(
                (status.st_mtime_ns, status.st_size + _BLOCK, entry.path)
                for entry in entries
                for status in [entry.stat()]
            )
        size = sum(size for _, size, _ in files)
        for _, own, path in files if size > self._capacity else ():
            if size <= 0.8 * self._capacity:
                break
            Path(path).unlink(missing_ok=True)
            size -= own
        self._room = self._capacity - size
