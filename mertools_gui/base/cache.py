"""This module holds a bounded cache of decoded pixels, shared by all open products."""

import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from threading import RLock
from typing import Any, TypeVar

T = TypeVar("T")


class ByteCache:
    """A `ByteCache` is a thread-safe LRU cache of `capacity` bytes. It always keeps its newest entry."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.size = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = RLock()

    def get(self, key: Hashable) -> Any:
        """Return the value of `key` and mark it as just used, or return None if it is absent."""
        with self._lock:
            if (entry := self._entries.get(key)) is None:
                return None
            self._entries.move_to_end(key)
            return entry[0]

    def put(self, key: Hashable, value: Any, size: int) -> None:
        """Store a value of `size` bytes, and evict the least recently used entries to make room."""
        with self._lock:
            self.size += size - self._entries.pop(key, (None, 0))[1]
            self._entries[key] = value, size
            while self.size > self.capacity and len(self._entries) > 1:
                self.size -= self._entries.popitem(last=False)[1][1]

    def discard(self, unwanted: Callable[[Any], bool]) -> None:
        """Remove the entries whose keys satisfy `unwanted`."""
        with self._lock:
            for key in [key for key in self._entries if unwanted(key)]:
                self.size -= self._entries.pop(key)[1]


_shared = ByteCache(160 * 2**20)
_current_cache = ContextVar("decoded pixels", default=_shared)
_owner_ids = count()
_dead_owners: list[int] = []


@contextmanager
def without_caching() -> Iterator[None]:
    """Forget afterwards what is decoded inside the block, for a caller that keeps its own form of it."""
    token = _current_cache.set(ByteCache(_shared.capacity))
    try:
        yield
    finally:
        _current_cache.reset(token)


class DecodeCache:
    """A `DecodeCache` is one reader's part of the shared cache. Its entries go when it does."""

    def __init__(self) -> None:
        self._owner = next(_owner_ids)
        self._lock = RLock()
        # A finaliser can run in the middle of any cache operation, so it only leaves word.
        weakref.finalize(self, _dead_owners.append, self._owner)

    def get(self, key: Hashable) -> Any:
        value = _current_cache.get().get((self._owner, key))
        return _shared.get((self._owner, key)) if value is None else value

    def put(self, key: Hashable, value: Any, size: int) -> None:
        if _dead_owners:
            gone = set(_dead_owners)
            del _dead_owners[: len(gone)]
            _shared.discard(lambda key: key[0] in gone)
        _current_cache.get().put((self._owner, key), value, size)

    def fetch(self, key: Hashable, make: Callable[[], T], size: Callable[[T], int]) -> T:
        """Return the entry. If it is absent, only one thread calls `make`."""
        if (value := self.get(key)) is None:
            with self._lock:
                if (value := self.get(key)) is None:
                    value = make()
                    self.put(key, value, size(value))
        return value
