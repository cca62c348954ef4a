"""This module caches listings and thumbnails, in the user's cache folder and never beside the data."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from mertools_gui.base.disk_cache import DiskCache
from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.output import write_atomically
from mertools_gui.base.user_folders import cache_folder
from mertools_gui.base.version import __version__
from mertools_gui.catalog.entry import Entry
from mertools_gui.model.identity import Eye, Instrument, ProductIdentity

CAPACITY = 256 * 2**20
# It is part of every key, so that what was kept in another form is missed, and never misread.
_SCHEMA = " ".join([__version__, *Entry._fields, *ProductIdentity._fields, *Instrument, *Eye])


class CatalogCache:
    """A `CatalogCache` is an LRU cache of bytes on disk. If it cannot be written, work is only slower."""

    def __init__(self, folder: Path | None = None, capacity: int = CAPACITY) -> None:
        self.folder = folder or cache_folder() / "catalog"
        self._cache = DiskCache(self.folder, capacity)

    def _path(self, key: str) -> Path:
        return self._cache.path(f"{_SCHEMA} {key}")

    def read(self, key: str) -> bytes | None:
        with suppress(OSError):
            path = self._path(key)
            data = path.read_bytes()
            self._cache.used(path)
            return data
        return None

    def write(self, key: str, data: bytes) -> None:
        with suppress(OSError, ProductError):
            self.folder.mkdir(parents=True, exist_ok=True)
            write_atomically(self._path(key), data)
            self._cache.record_growth(len(data))

    def read_json(self, key: str) -> dict[str, Any] | None:
        with suppress(ValueError):
            content = json.loads(self.read(key) or b"")
            return content if isinstance(content, dict) else None
        return None

    def write_json(self, key: str, content: dict[str, Any]) -> None:
        # Item by item: one call for a large folder would hold the interpreter's lock, and so the window.
        items = (f"{json.dumps(name)}:{json.dumps(value)}" for name, value in content.items())
        self.write(key, ("{" + ",".join(items) + "}").encode())
