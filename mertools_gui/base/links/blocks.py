"""This module caches the parts of one remote file that have arrived.

The file is divided into pages of 4 MB, each a cache file of its own, so that the cache can drop a part of a
file that is larger than it. A page holds an index and then its blocks in the order of their arrival: it has
no holes, which NTFS would fill. Each block has a checksum, so nothing that a crash or another process
leaves there is taken for data.
"""

import os
import uuid
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import FileIO
from pathlib import Path
from threading import Lock
from zlib import crc32

import numpy as np

from mertools_gui.base import limits
from mertools_gui.base.disk_cache import shared_cache
from mertools_gui.base.user_folders import cache_folder

BLOCK = 8192
_PAGE_BLOCKS = 512
_ENTRY = np.dtype([("offset", "<u4"), ("size", "<u4"), ("checksum", "<u4")])  # a size of 0: not arrived
_INDEX_BYTES = _PAGE_BLOCKS * _ENTRY.itemsize
_append_lock = Lock()


def _checksums_of(data: bytes) -> list[int]:
    """Return the CRC-32 of each block in these bytes."""
    view = memoryview(data)
    return [crc32(view[start : start + BLOCK]) for start in range(0, len(data), BLOCK)]


def _by_page(blocks: range) -> Iterator[tuple[int, range]]:
    """Yield each page that these blocks touch, with their places in it."""
    for page in range(blocks.start // _PAGE_BLOCKS, -(-blocks.stop // _PAGE_BLOCKS)):
        first = page * _PAGE_BLOCKS
        yield page, range(max(blocks.start - first, 0), min(blocks.stop - first, _PAGE_BLOCKS))


class BlockCache:
    """A `BlockCache` holds the blocks of the version of a file that `key` names.

    With no key, they are deleted with this object.
    """

    def __init__(self, key: str = "") -> None:
        self._cache = shared_cache(cache_folder() / "links", limits.LINK_CACHE_BYTES)
        self._key = key or uuid.uuid4().hex
        self._written_pages: set[Path] = set()
        if not key:
            weakref.finalize(self, _delete, self._written_pages)

    def _path(self, page: int) -> Path:
        return self._cache.path(f"{self._key} page {page}")

    @contextmanager
    def _opened(self, page: int, flags: int = 0) -> Iterator[FileIO]:
        handle = os.open(self._path(page), os.O_RDWR | flags | getattr(os, "O_BINARY", 0), 0o600)
        with FileIO(handle, "r+") as file:
            yield file

    def lacking(self, runs: list[range]) -> list[int]:
        """Return the numbers of those blocks that have not arrived."""
        lacking = []
        for run in runs:
            for page, slots in _by_page(run):
                sizes = [0] * len(slots)
                with suppress(FileNotFoundError), self._opened(page) as file:
                    sizes = [size for _, size, _ in _read_index(file, slots)]
                first = page * _PAGE_BLOCKS
                lacking += [first + slot for slot, size in zip(slots, sizes, strict=True) if not size]
        return lacking

    def read(self, blocks: range) -> tuple[bytes, list[int]] | None:
        """Return the blocks' bytes and checksums, or None unless all are there and sound."""
        parts: list[bytes] = []
        checksums: list[int] = []
        for page, slots in _by_page(blocks):
            with suppress(FileNotFoundError), self._opened(page) as file:
                for data, checksum in _valid_blocks(file, slots):
                    parts.append(data)
                    checksums.append(checksum)
            self._cache.used(self._path(page))
        return (b"".join(parts), checksums) if len(parts) == len(blocks) else None

    def write(self, first: int, data: bytes) -> None:
        """Keep whole blocks, or the last of the file, starting with block number `first`."""
        self._cache.folder.mkdir(parents=True, exist_ok=True)
        done = 0
        count = -(-len(data) // BLOCK)
        for page, slots in _by_page(range(first, first + count)):
            part = data[done : done + len(slots) * BLOCK]
            done += len(part)
            with _append_lock, self._opened(page, os.O_CREAT) as file:
                growth = _append(file, slots, part)
            self._written_pages.add(self._path(page))
            self._cache.record_growth(growth)


def _delete(paths: set[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def _read_index(file: FileIO, slots: range) -> list[tuple[int, int, int]]:
    """Return the (offset, size, checksum) entries of these slots of a page."""
    size = len(slots) * _ENTRY.itemsize
    file.seek(slots.start * _ENTRY.itemsize)
    return np.frombuffer(file.read(size).ljust(size, b"\0"), _ENTRY).tolist()  # type: ignore[no-any-return]


def _valid_blocks(file: FileIO, slots: range) -> Iterator[tuple[bytes, int]]:
    """Yield each block that is there with its checksum, and strike damaged ones from the index."""
    for slot, (offset, size, checksum) in zip(slots, _read_index(file, slots), strict=True):
        if not size:
            continue
        file.seek(offset)
        data = file.read(min(size, BLOCK))
        if len(data) == size and crc32(data) == checksum:
            yield data, checksum
        else:
            file.seek(slot * _ENTRY.itemsize)
            file.write(bytes(_ENTRY.itemsize))


def _append(file: FileIO, slots: range, data: bytes) -> int:
    """Add blocks to a page, unless it has them all, and return the number of bytes added."""
    if all(size for _, size, _ in _read_index(file, slots)):
        return 0
    end = file.seek(0, os.SEEK_END)
    padding = bytes(max(_INDEX_BYTES - end, 0))
    _write_all(file, padding + data)
    starts = np.arange(len(slots)) * BLOCK
    entries = np.empty(len(slots), _ENTRY)
    entries["offset"] = end + len(padding) + starts
    entries["size"] = np.minimum(len(data) - starts, BLOCK)
    entries["checksum"] = _checksums_of(data)
    file.seek(slots.start * _ENTRY.itemsize)
    _write_all(file, entries.tobytes())
    return len(padding) + len(data)


def _write_all(file: FileIO, data: bytes) -> None:
    view = memoryview(data)
    while view:
        view = view[file.write(view) :]


class BlockWriter:
    """A `BlockWriter` takes a file's bytes from block `first` on, and caches each block once whole."""

    def __init__(self, blocks: BlockCache, first: int = 0) -> None:
        self.blocks = blocks
        self._next_block = first
        self._pending = bytearray()
        self.checksums: list[int] = []  # of the blocks that have been kept
        self.position = first * BLOCK  # in the file, of the next byte to be written

    def write(self, chunk: bytes) -> None:
        self._pending += chunk
        self.position += len(chunk)
        self._keep(len(self._pending) // BLOCK * BLOCK)

    def finish(self) -> None:
        """Keep the file's last block, which may be short."""
        self._keep(len(self._pending))

    def _keep(self, size: int) -> None:
        if size:
            data = bytes(self._pending[:size])
            self.blocks.write(self._next_block, data)
            self.checksums += _checksums_of(data)
            self._next_block += size // BLOCK
            del self._pending[:size]
