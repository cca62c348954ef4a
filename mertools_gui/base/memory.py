"""This module says how much freed memory glibc may keep. With another C library, it does nothing."""

import ctypes
from functools import cache
from typing import Any

from mertools_gui.base.parallel import CORES

_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3
_M_ARENA_MAX = -8
_REUSED_BYTES = 2**24


@cache
def _from_glibc(name: str) -> Any:
    """Return the glibc function of this name, or None if there is none."""
    try:
        return getattr(ctypes.CDLL("libc.so.6"), name)
    except (OSError, AttributeError):
        return None


def trim_heap() -> None:
    """Give freed memory back to the system.

    Otherwise glibc keeps freed arrays for as long as a small one lies beyond them.
    """
    if trim := _from_glibc("malloc_trim"):
        trim(0)


def limit_malloc_arenas() -> None:
    """Limit the number of malloc arenas, for the whole process.

    Otherwise each thread has its own arena, and keeps up to 64 MB there.
    """
    if set_option := _from_glibc("mallopt"):
        set_option(_M_ARENA_MAX, min(CORES, 4))


def reuse_freed_memory() -> None:
    """Keep freed arrays of up to 16 MB for the next product, which spares faulting their pages in again."""
    if set_option := _from_glibc("mallopt"):
        set_option(_M_MMAP_THRESHOLD, _REUSED_BYTES)
        set_option(_M_TRIM_THRESHOLD, 2 * _REUSED_BYTES)
