"""This module keeps a value with undo and redo."""

from itertools import count
from typing import Generic, TypeVar

T = TypeVar("T")

# Shared, so that the changes of several histories can be undone in the order that they were made.
_tickets = count(1)


class UndoHistory(Generic[T]):
    """An `UndoHistory` holds a value, with the earlier and the undone ones."""

    def __init__(self, value: T) -> None:
        self.value = value
        self._past: list[tuple[int, T]] = []
        self._future: list[tuple[int, T]] = []

    @property
    def earlier(self) -> list[T]:
        """Return the values that Undo would go back through, the oldest first."""
        return [value for _, value in self._past]

    @property
    def undo_ticket(self) -> int:
        """Return a number that is higher for a later change, or 0 if there is nothing to undo."""
        return self._past[-1][0] if self._past else 0

    @property
    def redo_ticket(self) -> int:
        """Return a number that is higher for a later undo, or 0 if there is nothing to redo."""
        return self._future[-1][0] if self._future else 0

    def change(self, value: T, merge: bool = False) -> None:
        """Set a new value. A merged change undoes together with the one before it."""
        if value != self.value:
            if not (merge and self._past):
                self._past.append((next(_tickets), self.value))
            self.value = value
            self._future = []

    def undo(self) -> None:
        self._step(self._past, self._future)

    def redo(self) -> None:
        self._step(self._future, self._past)

    def _step(self, source: list[tuple[int, T]], other: list[tuple[int, T]]) -> None:
        if source:
            other.append((next(_tickets), self.value))
            self.value = source.pop()[1]
