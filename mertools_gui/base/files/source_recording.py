"""This module records which files a piece of work reads.

With that record, no output replaces one of them and no change to them is missed.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from mertools_gui.base.location import Location


@dataclass
class RecordedSources:
    """A `RecordedSources` holds the files that were read and the searches that were made for others."""

    files: set[Location] = field(default_factory=set)
    # A folder, and the lower-case start of the names looked for in it. A new file there changes the result.
    searches: set[tuple[Location, str]] = field(default_factory=set)


_records: ContextVar[tuple[RecordedSources, ...]] = ContextVar("sources", default=())


@contextmanager
def recording_sources() -> Iterator[RecordedSources]:
    """Record the sources that are read inside the block.

    Any recording that is already under way goes on too.
    """
    sources = RecordedSources()
    token = _records.set((*_records.get(), sources))
    try:
        yield sources
    finally:
        _records.reset(token)


@contextmanager
def without_recording() -> Iterator[None]:
    """Suspend all recordings inside the block."""
    token = _records.set(())
    try:
        yield
    finally:
        _records.reset(token)


def record_file(path: Location) -> None:
    """Add a file to every recording that is under way."""
    for sources in _records.get():
        sources.files.add(path)


def record_search(folder: Location, start: str) -> None:
    """Add a search for names that begin with `start` to every recording that is under way."""
    for sources in _records.get():
        sources.searches.add((folder, start.lower()))
