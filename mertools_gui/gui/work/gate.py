"""This module defines a gate at which worker threads wait for something more urgent."""

from threading import Event


class Gate:
    """A `Gate` holds up the threads that pass it while it is closed, but never for long.

    The first thread to have waited `longest_wait` seconds opens it for all, so that a picture from a slow
    server, or a GUI thread that stays busy, delays other work only once.
    """

    def __init__(self, longest_wait: float) -> None:
        self.longest_wait = longest_wait
        self._opened = Event()
        self._opened.set()

    @property
    def is_open(self) -> bool:
        return self._opened.is_set()

    def open(self) -> None:
        self._opened.set()

    def close(self) -> None:
        self._opened.clear()

    def wait(self) -> None:
        if self.is_open:
            return
        if not self._opened.wait(self.longest_wait):
            self.open()
