"""This module reads a volume's MD5 lists and index tables, and finds the files that they name."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.folders import folder_listing
from mertools_gui.base.files.names import name_key
from mertools_gui.base.formatting import format_ranges
from mertools_gui.base.progress import checkpoint
from mertools_gui.catalog.checking.md5_lists import (
    ListedFile,
    has_list_name,
    is_spoilt,
    parse_line,
    read_lines,
)
from mertools_gui.catalog.describe import keyword_values
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.index_rows import path_columns, route_parts
from mertools_gui.export.ownership import is_own_output
from mertools_gui.formats.companions import is_plain_name
from mertools_gui.instruments.checks.times import parse_time
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.findings import Finding, Level
from mertools_gui.model.label import as_text
from mertools_gui.model.table import Table

_LIST_FOLDERS = ("index", "extras")
_LEVELS_UP = 5
_SAMPLED_LINES = 200
_COMPARED = ("PRODUCT_ID", "START_TIME", "STOP_TIME")


class Volume:
    """A `Volume` holds what the lists in and above a folder say of the files in it."""

    def __init__(self, folder: Path, entries: Sequence[Entry], only: Collection[str] = ()) -> None:
        """Read the lists. With `only`, just the digests of the files of those names are wanted."""
        self._folder = folder.absolute()
        self._entries = entries
        self._only = {name_key(name) for name in only}
        self._listings: dict[Path, dict[str, str]] = {}
        self.digests: dict[Path, tuple[str, str]] = {}  # by file: its MD5, and the list that gives it
        self.lists: set[Path] = set()  # the MD5 lists themselves
        self.findings: dict[Path, list[Finding]] = {}
        for home in self._homes():
            has_index = home.name.upper() == "INDEX" and not only
            for lower, name in self._listing(home).items():
                checkpoint()
                if has_list_name(lower) and (home / name).is_file():
                    self._read_digests(home / name)
                elif has_index and lower.endswith("index.lbl") and "cum" not in lower:
                    self._read_index(home / name)

    @property
    def has_lists(self) -> bool:
        return bool(self.digests or self.findings)

    def _listing(self, folder: Path) -> dict[str, str]:
        if folder not in self._listings:
            self._listings[folder] = folder_listing(folder)
        return self._listings[folder]

    def _homes(self) -> list[Path]:
        """Return the folders that may hold a list: those down to each product, and the nearest above."""
        homes = {self._folder, *self._folder.parents[:_LEVELS_UP]}
        for folder in map(Path, {entry.folder for entry in self._entries}):
            homes.update(place for place in (folder, *folder.parents) if place.is_relative_to(self._folder))
        for home in list(homes):
            listing = self._listing(home)
            homes.update(home / listing[name] for name in _LIST_FOLDERS if name in listing)
        return sorted(homes)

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

    def _start(self, listing: Path, routes: Sequence[Sequence[str]]) -> tuple[Path, int]:
        """Return the folder that a list's paths start from, and how many of their first parts to pass over.

        They may start at the list's own folder or the volume's top, or begin with the volume's name or with
        the folders that held it on another computer. The reading that finds most of the files is taken.
        """
        levels = zip(*(parts[:-1] for parts in routes), strict=False)
        shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
        home = listing.parent
        # A list may lie beside its volume, and be named after it.
        beside = (place for place in (self._folder, *self._folder.parents) if place.parent == home)
        bases = [place for place in beside if name_key(listing.name).startswith(name_key(place.name))]
        bases += [home.parent] if home.name.lower() in _LIST_FOLDERS else []
        bases += [home, *home.parents[:2]]

        def found(start: tuple[Path, int]) -> int:
            base, skipped = start
            return sum(self._locate(base, parts[skipped:])[1] for parts in routes)

        return max(((base, skipped) for skipped in range(shared + 1) for base in bases), key=found)

    def _read_digests(self, path: Path) -> None:
        try:
            lines = read_lines(path)
        except ProductError as error:
            self._add(path, Level.WARNING, "MD5 list", f"{error}.")
            return
        sample = list(filter(None, map(parse_line, lines[:: len(lines) // _SAMPLED_LINES + 1])))
        if not sample:
            if not is_own_output(path):
                message = "Its name is that of an MD5 list, but it gives no file's MD5, so it tests nothing."
                self._add(path, Level.WARNING, "MD5 list", message)
            return
        self.lists.add(path)
        base, skipped = self._start(path, [listed.parts for listed in sample])
        spoilt = []
        for number, line in enumerate(lines, 1):
            if self._only and not any(name in name_key(line) for name in self._only):
                continue
            if listed := parse_line(line):
                self._add_digest(*self._locate(base, listed.parts[skipped:] or listed.parts), listed, path)
            elif is_spoilt(line):
                spoilt.append(number)
        if spoilt:
            message = f"These lines hold no whole MD5 and path, and test nothing: {format_ranges(spoilt)}."
            self._add(path, Level.WARNING, "MD5 list", message)

    def _add_digest(self, file: Path, is_there: bool, listed: ListedFile, md5_list: Path) -> None:
        if not is_there:
            self._add(file, Level.ERROR, "MD5 list", f"It is listed in {md5_list.name}, but is missing.")
        elif file != md5_list and file.is_relative_to(self._folder):
            self.digests[file] = listed.digest, md5_list.name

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
        rows = {row: parts for row, parts in enumerate(map(route_parts, routes)) if _is_plain(parts)}
        sample = list(rows.values())[:: len(rows) // _SAMPLED_LINES + 1]
        base, skipped = self._start(label, sample)
        for row, parts in rows.items():
            checkpoint()
            file, is_there = self._locate(base, parts[skipped:] or parts)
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


def _is_plain(parts: Sequence[str]) -> bool:
    return bool(parts) and all(map(is_plain_name, parts))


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
