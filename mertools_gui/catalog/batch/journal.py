"""This module records what a batch wrote and from what, so that a rerun redoes just what is out of date."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.byte_source import current_stamp, open_byte_source
from mertools_gui.base.files.folders import names_starting
from mertools_gui.base.files.source_recording import RecordedSources
from mertools_gui.base.location import Link, Location, parse_location
from mertools_gui.catalog.batch.contact_sheet import BatchRow, BatchStatus
from mertools_gui.catalog.entry import Entry

_NAME = ".mertools-batch"

Record = dict[str, Any]


def _stamp(path: Location, asks_afresh: bool = False) -> list[Any] | None:
    """Return values that change when a file does, or None if it cannot be reached."""
    try:
        if isinstance(path, Link):
            return list(current_stamp(path) if asks_afresh else open_byte_source(path).stamp)
        status = path.stat()
    except (OSError, ValueError, ProductError):
        return None
    return [status.st_size, status.st_mtime_ns]


def _matching_names(folder: Location, start: str) -> list[str]:
    return sorted(names_starting(folder, start))


def make_record(
    output: str, signature: str, sources: RecordedSources, written: list[Path], row: BatchRow
) -> Record:
    """Return the journal's record of an output: what was asked, read, searched for and written."""
    return {
        "output": output,
        "signature": signature,
        "read": {str(path): _stamp(path) for path in sources.files},
        "searched": [
            [str(folder), start, _matching_names(folder, start)] for folder, start in list(sources.searches)
        ],
        "written": {path.name: _stamp(path) for path in written},
        "listed": [row.output, row.frames_left_out, row.parts_left_out],
    }


class Journal:
    """A `Journal` is a file with a line of JSON for each output, added as soon as that is whole."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._records: dict[str, Record] = {}
        with suppress(OSError):
            for line in (folder / _NAME).read_bytes().splitlines():
                with suppress(ValueError, TypeError, KeyError):
                    record = json.loads(line)
                    self._records[record["output"]] = record

    def add(self, record: Record) -> None:
        with (self._folder / _NAME).open("a") as stream:
            stream.write(json.dumps(record) + "\n")

    def untouched(self, output: str) -> frozenset[Path]:
        """Return those files of an output that are still just as a batch left them."""
        folder = (self._folder / output).parent
        with suppress(AttributeError, TypeError, KeyError):
            written = self._records[output]["written"].items()
            return frozenset(folder / name for name, stamp in written if _stamp(folder / name) == stamp)
        return frozenset()

    def finished_row(self, entry: Entry, output: str, signature: str) -> BatchRow | None:
        """Return the row of an output that is up to date, or else None.

        A record that does not say what was left out is out of date.
        """
        with suppress(TypeError, KeyError, ValueError):
            if self._is_finished(output, signature):
                first, frames, parts = self._records[output]["listed"]
                return BatchRow(
                    entry, BatchStatus.SKIPPED, first, frames_left_out=frames, parts_left_out=tuple(parts)
                )
        return None

    def _is_finished(self, output: str, signature: str) -> bool:
        with suppress(AttributeError, TypeError, KeyError, ValueError):
            record = self._records[output]
            folder = (self._folder / output).parent
            return (
                record["signature"] == signature
                and all(_stamp(folder / name) == stamp for name, stamp in record["written"].items())
                and all(
                    _stamp(parse_location(path), asks_afresh=True) == stamp
                    for path, stamp in record["read"].items()
                )
                and all(
                    _matching_names(parse_location(place), start) == names
                    for place, start, names in record["searched"]
                )
            )
        return False
