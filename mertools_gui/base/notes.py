"""This module defines the notes that say what was missing, damaged, tolerated or assumed."""

from collections.abc import Callable, Iterable
from threading import Lock

# Several threads may read the tiles of one damaged image, and find the same fault.
_add_lock = Lock()


class RoutineNote(str):
    """A `RoutineNote` only says how a file was read, and bears on no value."""


class MissingEndNote(RoutineNote):
    """A `MissingEndNote` says that a label has no END. Some archives omit it, but so does a cut."""


class LayoutNote(str):
    """A `LayoutNote` says that a table's rows do not lie where its label puts them."""


class TruncationNote(str):
    """A `TruncationNote` says that a file ends before the data that its label or header declares."""


class LabelLineNote(str):
    """This note is about a line of a label, and begins with that line's number."""


class UnreadProductsNote(str):
    """An `UnreadProductsNote` says that a file holds other products, which were not read."""


class PlacementNote(str):
    """A `PlacementNote` says how a map was placed, and does not hold for a result placed otherwise."""


class Notes(list[str]):
    """`Notes` is a list of sentences without repeats. Reading data can add to it, on any thread.

    `add` calls `listener` after each new note, on the thread that added it. A listener must not hold the
    product, which would then be freed only by a garbage collection.
    """

    def __init__(self, notes: Iterable[str] = ()) -> None:
        super().__init__(notes)
        self._index: set[str] = set()
        self._indexed_length = 0
        self.listener: Callable[[], None] | None = None

    def add(self, note: str) -> None:
        with _add_lock:
            is_new = self._append_if_new(note)
        if is_new and self.listener:
            self.listener()

    def _append_if_new(self, note: str) -> bool:
        # A table may have a note for each of thousands of columns, so the list is not searched for a new one.
        if self._indexed_length != len(self):
            self._index = set(self)
        is_new = note not in self._index or note not in self
        if is_new:
            self._index.add(note)
            self.append(note)
        self._indexed_length = len(self)
        return is_new

    def add_all(self, notes: Iterable[str]) -> None:
        for note in notes:
            self.add(note)


def is_routine(note: str) -> bool:
    """Return whether a note only says how a file was read."""
    return isinstance(note, RoutineNote)


def as_sentence(lead: str, note: str) -> str:
    """Return a note as a sentence that starts with `lead`, and is of the note's own kind."""
    return type(note)(f"{lead} {note}.")
