"""Recording which files a piece of work rests on, so that no output replaces one and no change is missed."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from mertools_gui.base.location import Location


@dataclass
class RecordedSources:
    files: set[Location] = field(default_factory=set)
    # A folder, and the lower-case start of the names looked for in it. A new file there changes the result.
    searches: set[tuple[Location, str]] = field(default_factory=set)


_records: ContextVar[tuple[RecordedSources, ...]] = ContextVar("sources", default=())


@contextmanager
def recording_sources() -> Iterator[RecordedSources]:
    """Any recording that is already under way goes on too."""
    token = _records.set((*_records.get(), sources := RecordedSources()))
    try:
        yield sources
    finally:
        _records.reset(token)


@contextmanager
def without_recording() -> Iterator[None]:
    token = _records.set(())
    try:
        yield
    finally:
        _records.reset(token)


def record_file(path: Location) -> None:
    for sources in _records.get():
        sources.files.add(path)


def record_search(folder: Location, start: str) -> None:
    for sources in _records.get():
        sources.searches.add((folder, start.lower()))
