"""This module reports progress and cancels long work, without passing a token through every call."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Cancelled(BaseException):
    """A checkpoint raises this once the work is no longer wanted. It is no error, so no Exception."""


class Progress:
    """A `Progress` is shared between the thread that works and the one that watches."""

    def __init__(self) -> None:
        self.cancelled = False
        self.fraction: float | None = None
        self.on_checkpoint: Callable[[], None] | None = None  # called at each checkpoint
        self.may_use_helpers = True  # false for one of many jobs that fill the cores between them

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Make checkpoints in this thread report here."""
        token = _current.set((self, 0.0, 1.0))
        try:
            yield
        finally:
            _current.reset(token)


_current: ContextVar[tuple[Progress, float, float] | None] = ContextVar("progress", default=None)


def may_use_threads() -> bool:
    """Return whether the current job may spread its work over more threads."""
    current = _current.get()
    return current is None or current[0].may_use_helpers


def yield_to_gui() -> None:
    """Let the GUI run, as `checkpoint` does, but never cancel.

    This is for places where to stop would throw away work that is nearly done.
    """
    if (current := _current.get()) and current[0].on_checkpoint:
        current[0].on_checkpoint()


def checkpoint(fraction: float | None = None) -> None:
    """Stop here if the work was cancelled, and otherwise report how far it has come."""
    if (current := _current.get()) is None:
        return
    progress, start, length = current
    if progress.on_checkpoint:
        progress.on_checkpoint()
    if progress.cancelled:
        raise Cancelled
    if fraction is not None:
        progress.fraction = start + fraction * length


@contextmanager
def stage(index: int, count: int) -> Iterator[None]:
    """Run one of `count` equal stages; progress reported inside it is scaled to its share."""
    checkpoint(index / count)
    current = _current.get()
    if current is not None:
        progress, start, length = current
        current = (progress, start + length * index / count, length / count)
    token = _current.set(current)
    try:
        yield
    finally:
        _current.reset(token)
