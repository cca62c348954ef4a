"""This module reads a volume's MD5 lists and index tables, and finds the files that they name."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.folders import find_entry, folder_listing
from mertools_gui.base.files.names import name_key
from mertools_gui.base.files.text import decode_text
from mertools_gui.base.progress import checkpoint
from mertools_gui.catalog.describe import keyword_values
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.index_rows import path_columns, route_parts
from mertools_gui.formats.companions import is_plain_name
from mertools_gui.instruments.checks.times import parse_time
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.findings import Finding, Level
from mertools_gui.model.label import as_text
from mertools_gui.model.table import Table

_LIST_NAME = re.compile(r".*\.md5|.*(?:md5|checksum)[^.]*(?:\.(?:txt|tab|lst|sum))?")
# As md5sum and PDS's CHECKSUM.TAB write a line, and as BSD's md5 does.
_LIST_LINES = (
    re.compile(r'\s*"?(?P<digest>[0-9a-fA-F]{32})"?[\s,]+\*?"?(?P<route>[^"]*?)\s*"?\s*'),
    re.compile(r"MD5 \((?P<route>.+)\) = (?P<digest>[0-9a-fA-F]{32})\s*"),
)
_MOST_LIST_BYTES = 2**28
_LEVELS_UP = 5
_SAMPLED_LINES = 200
_COMPARED = ("PRODUCT_ID", "START_TIME", "STOP_TIME")


class Volume:
    """A `Volume` holds what the lists in and above a folder say of the files in it."""

    def __init__(self, folder: Path, entries: Sequence[Entry]) -> None:
        self._folder = folder.absolute()
        self._entries = entries
        self._listings: dict[Path, dict[str, str]] = {}
        self.digests: dict[Path, tuple[str, str]] = {}  # by file: its MD5, and the list that gives it
        self.lists: set[Path] = set()  # the MD5 lists themselves
        self.findings: dict[Path, list[Finding]] = {}
        for home in self._homes():
            for lower, name in self._listing(home).items():
                checkpoint()
                if _LIST_NAME.fullmatch(lower) and (home / name).is_file():
                    self._read_digests(home / name)
                elif home.name.upper() == "INDEX" and lower.endswith("index.lbl") and "cum" not in lower:
                    self._read_index(home / name)

    @property
    def has_lists(self) -> bool:
        return bool(self.digests or self.findings)

    def _listing(self, folder: Path) -> dict[str, str]:
        if folder not in self._listings:
            self._listings[folder] = folder_listing(folder)
        return self._listings[folder]

    def _homes(self) -> list[Path]:
        """Return the folders that may hold a list: those down to each product, and a volume's above."""
        homes = {self._folder}
        for folder in map(Path, {entry.folder for entry in self._entries}):
            homes.update(place for place in (folder, *folder.parents) if place.is_relative_to(self._folder))
        above = (place for place in self._folder.parents[:_LEVELS_UP] if find_entry(place, "VOLDESC.CAT"))
        homes.update(filter(None, [next(above, None)]))
        indexes = [home / self._listing(home)["index"] for home in homes if "index" in self._listing(home)]
        return sorted({*homes, *indexes})

    def _locate(self, base: Path, parts: Sequence[str]) -> tuple[Path, bool]:
        """Return where a listed file lies in any letter case, or should lie, and whether it is there."""
        for depth, part in enumerate(parts):
            listed = self._listing(base).get(name_key(part))
            if listed is None:
                return base.joinpath(*parts[depth:]), False
            # Of two names that differ only in case, the listing has one.
            base = base / (part if listed != part and _has_both(base, part, listed) else listed)
        return base, True

    def _add(self, path: Path, level: Level, subject: str, message: str) -> None:
        if path.is_relative_to(self._folder):
            self.findings.setdefault(path, []).append(Finding(level, subject, message))

    def _read_digests(self, path: Path) -> None:
        try:
            lines = list(_digest_lines(path))
        except ProductError as error:
            self._add(path, Level.WARNING, "MD5 list", f"{error}.")
            return
        if not lines:
            return
        self.lists.add(path)
        # A list's paths start from its own folder, or from the volume's top, or with the volume's name.
        sample = lines[:: len(lines) // _SAMPLED_LINES + 1]
        bases = [path.parent, *path.parents[1:3]]
        starts = [(base, 0) for base in bases] + [(base, 1) for base in bases[:2]]
        base, skipped = max(
            starts, key=lambda at: sum(self._locate(at[0], parts[at[1] :] or parts)[1] for parts, _ in sample)
        )
        for parts, digest in lines:
            file, is_there = self._locate(base, parts[skipped:] or parts)
            if not is_there:
                self._add(file, Level.ERROR, "MD5 list", f"It is listed in {path.name}, but is missing.")
            elif file != path and file.is_relative_to(self._folder):
                self.digests[file] = digest, path.name

    def _read_index(self, label: Path) -> None:
        try:
            tables = (data for data in open_product(label).objects.values() if isinstance(data, Table))
            table = next((table for table in tables if path_columns(table)), None)
            if table is None:
                return
            routes = list(
                map("/".join, zip(*(_cells(table, name) for name in path_columns(table)), strict=True))
            )
            columns = {name: _cells(table, name) for name in _COMPARED if name in table.columns}
        except ProductError:  # the check of the index itself says why
            return
        by_file = {Path(entry.folder, name): entry for entry in self._entries for name in entry.files}
        for row, route in enumerate(routes):
            checkpoint()
            parts = route_parts(route)
            if not (parts and all(map(is_plain_name, parts))):
                continue
            file, is_there = self._locate(label.parent.parent, parts)
            if not is_there:
                self._add(file, Level.ERROR, "Index", f"It is listed in {label.name}, but is missing.")
            elif entry := by_file.get(file):
                self._compare(file, entry, {name: cells[row] for name, cells in columns.items()}, label.name)

    def _compare(self, file: Path, entry: Entry, indexed: dict[str, str], index_name: str) -> None:
        labelled = dict(zip(indexed, keyword_values(entry, list(indexed)), strict=True))
        differing = [name for name in indexed if _differ(labelled[name], indexed[name])]
        for name in differing:
            message = f"The label gives {name} as {labelled[name]}, but {index_name} as {indexed[name]}."
            self._add(file, Level.WARNING, "Index", message)
        if not differing:
            self._add(
                file, Level.PASSED, "Index", f"It is listed in {index_name}, and nothing there differs."
            )


def _has_both(folder: Path, first: str, second: str) -> bool:
    with suppress(OSError):
        return not (folder / first).samefile(folder / second)
    return False


def _digest_lines(path: Path) -> Iterator[tuple[list[str], str]]:
    """Yield the parts of each path in an MD5 list, with its digest. None leads out of the volume."""
    for line in decode_text(DataFile(path).read(0, _MOST_LIST_BYTES))[0].splitlines():
        if match := next(filter(None, (pattern.fullmatch(line) for pattern in _LIST_LINES)), None):
            parts = route_parts(match["route"])
            if parts and all(map(is_plain_name, parts)):
                yield parts, match["digest"].lower()


def _cells(table: Table, name: str) -> list[str]:
    return [str(cell).strip().strip('"').strip() for cell in np.ravel(table[name])]


def _differ(in_label: str, in_index: str) -> bool:
    """Return whether two values differ. An index may round a time, or leave a value out."""
    if not in_label or not as_text(in_index):
        return False
    times = parse_time(in_label), parse_time(in_index)
    if times[0] and times[1]:
        return abs(times[0] - times[1]) >= 1
    return in_label.upper() != in_index.upper()
