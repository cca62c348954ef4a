"""Keeping glibc from hoarding freed memory. With another C library, these do nothing."""

import ctypes
from functools import cache
from typing import Any

from mertools_gui.base.parallel import CORES

_M_ARENA_MAX = -8


@cache
def _from_glibc(name: str) -> Any:
    try:
        return getattr(ctypes.CDLL("libc.so.6"), name)
    except (OSError, AttributeError):
        return None


def trim_heap() -> None:
    """glibc keeps freed arrays for as long as a small one lies beyond them."""
    if trim := _from_glibc("malloc_trim"):
        trim(0)


def limit_malloc_arenas() -> None:
    """Or each thread has its own, and keeps up to 64 MB there. It affects the whole process."""
    if set_option := _from_glibc("mallopt"):
        set_option(_M_ARENA_MAX, min(CORES, 4))
