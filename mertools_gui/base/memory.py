"""Giving freed memory back to the system."""

import ctypes
from functools import cache
from typing import Any


@cache
def _trim() -> Any:
    try:
        return ctypes.CDLL("libc.so.6").malloc_trim
    except (OSError, AttributeError):
        return None


def give_back() -> None:
    """glibc keeps each thread's freed arrays for as long as a small one lies beyond them."""
    if trim := _trim():
        trim(0)
