"""Making background threads give way to the GUI thread, and to the picture that the user waits for."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_NICENESS = 8
_LONGEST_WAIT_SECONDS, _HEAD_START_SECONDS = 0.1, 0.3

_is_resting = threading.Event()
_is_resting.set()
_is_picture_drawn = threading.Event()
_is_picture_drawn.set()


@contextmanager
def gui_thread_busy() -> Iterator[None]:
    was_resting = _is_resting.is_set()
    _is_resting.clear()
    try:
        yield
    finally:
        if was_resting:
            _is_resting.set()


def wait_for_gui_thread() -> None:
    """Each call from Qt into Python would otherwise queue behind this thread for the interpreter's lock."""
    if not (_is_resting.is_set() or _is_resting.wait(_LONGEST_WAIT_SECONDS)):
        _is_resting.set()  # a GUI thread that stays busy is waited for only once


def picture_wanted() -> None:
    _is_picture_drawn.clear()


def picture_drawn() -> None:
    _is_picture_drawn.set()


def wait_for_picture() -> None:
    """For chores. With more threads than cores, one that is put aside can hold the interpreter's lock."""
    if not (_is_picture_drawn.is_set() or _is_picture_drawn.wait(_HEAD_START_SECONDS)):
        picture_drawn()
    wait_for_gui_thread()


def lower_priority() -> None:
    """Of the calling thread. Only on Linux does a thread have a niceness of its own."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(_NICENESS)
