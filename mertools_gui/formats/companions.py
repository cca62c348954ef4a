"""This module finds the files that a label names, in any letter case, within the product's folders."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from mertools_gui.base.errors import MissingFile, RefusedLink
from mertools_gui.base.files.archives import STREAM_SUFFIXES, enclosing_zip, without_compression
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.folders import find_entry, is_file, names_starting, why_not_served
from mertools_gui.base.files.identity import real_path
from mertools_gui.base.files.names import name_key
from mertools_gui.base.location import Link, Location

_LEVELS_TO_VOLUME = 8
# What a browser adds to the name of a second download.
_COPY_NUMBER = re.compile(r" ?\(\d{1,3}\)(?=\.|$)")
_VMS_FOLDER = re.compile(r"^(?:[\w$]+:)?\[[^\]]*\](?=[^.])")

# Where the user has allowed symbolic links to lead anywhere: in these folders, or for one piece of work.
folders_with_trusted_links: set[Location] = set()
_follows_links = ContextVar("follows_links", default=False)


class Absence(NamedTuple):
    """An `Absence` says why a file was not found, in words that follow its name."""

    cause: str
    remedy: str = ""
    is_refused_link: bool = False

    def __str__(self) -> str:
        return f"{self.cause}; {self.remedy}" if self.remedy else self.cause


@contextmanager
def following_links(is_allowed: bool) -> Iterator[None]:
    """Let symbolic links lead anywhere within the block, if `is_allowed` or if they already may."""
    token = _follows_links.set(is_allowed or _follows_links.get())
    try:
        yield
    finally:
        _follows_links.reset(token)


def base_name(name: str) -> str:
    """Return a pointer's file name without its folders, in Unix, Windows or VMS spelling."""
    return re.split(r"[/\\]", _VMS_FOLDER.sub("", name.strip()))[-1]


def archived_name(name: str) -> str:
    """Return a file's name without what downloading or compressing added to it."""
    return _COPY_NUMBER.sub("", without_compression(name))


def require_data_file(label: Location, name: str) -> DataFile:
    """Return the data file that a label names, or raise `MissingFile` or `RefusedLink`."""
    path = find_data_file(label, name)
    if path is None:
        absence = why_not_found(label, name)
        kind = RefusedLink if absence.is_refused_link else MissingFile
        raise kind(f"its file {name} {absence}")
    return DataFile(path)


def why_not_found(label: Location, name: str, remedy: str = "put it in the label's folder") -> Absence:
    """Explain why a file that a label names was not found."""
    with following_links(True):
        is_symbolic = find_data_file(label, name) is not None
    if is_symbolic:
        remedy = "if you trust it, allow that with Follow the link, or --follow-links"
        return Absence("is a link to a place outside the label's folder", remedy, is_refused_link=True)
    if not isinstance(label, Link):
        return Absence("is missing", remedy)
    may_ask = is_plain_name(base_name(name)) and not enclosing_zip(label)
    answer = why_not_served(label.parent / base_name(name)) if may_ask else ""
    return Absence(f"cannot be had from beside its label: {answer}" if answer else "is not beside its label")


def substitution_notes(wanted: str, found: Location) -> list[str]:
    """Return a note if the file that was found is not simply the one that was named."""
    spellings = {name_key(without_compression(name)) for name in (wanted, base_name(wanted))}
    is_same = name_key(without_compression(found.name)) in spellings
    return [] if is_same else [f"The label names {base_name(wanted)}; {found.name} was read in its place."]


def find_data_file(label: Location, name: str) -> Location | None:
    """Find a file in the label's folder, or in a folder below it that the pointer names."""
    for parts in _candidate_paths(label, name):
        if found := _resolve_within(label.parent, parts, label):
            return found
    return None


def _candidate_paths(label: Location, name: str) -> Iterator[list[str]]:
    """Yield the relative paths that a name may stand for, likeliest first, as lists of their parts."""
    plain = base_name(name)
    stem, dot, extension = plain.rpartition(".")
    if copy := _COPY_NUMBER.search(label.name):
        yield [f"{stem}{copy[0]}{dot}{extension}"]
    if len(parts := re.split(r"[/\\]", name.strip())) > 1:
        yield parts
    elif parts != [plain]:
        yield parts  # brackets that may be part of the name, and not a VMS folder
    yield [plain]
    yield from ([plain + suffix] for suffix in STREAM_SUFFIXES)
    if not stem:
        return
    siblings = [entry for entry in names_starting(label.parent, stem).values() if entry != label.name]
    copies = [sibling for sibling in siblings if archived_name(sibling).lower() == plain.lower()]
    if len(copies) == 1:
        yield copies
    for sibling in siblings:
        if sibling.lower() in (f"{stem}.zip".lower(), f"{plain}.zip".lower()):
            yield [sibling, plain]


def find_format_file(label: Location, name: str) -> Location | None:
    """Find a format file beside the label, or in the LABEL folder of the volume above it."""
    if found := find_data_file(label, name):
        return found
    plain = base_name(name)
    for folder in label.parents[:_LEVELS_TO_VOLUME]:
        if isinstance(folder, Link):
            # Straight at the file, so that nothing else on the server is looked at.
            guesses = (
                folder / "LABEL" / plain.upper(),
                folder / "label" / plain.lower(),
                folder / "LABEL" / plain,
            )
            if is_plain_name(plain) and (found := next(filter(is_file, guesses), None)):
                return found
        else:
            label_folder = find_entry(folder, "LABEL")
            if label_folder and (found := _resolve_within(label_folder, [plain], label)):
                return found
    return None


def is_plain_name(name: str) -> bool:
    """Return whether a name can mean only an entry of one folder."""
    return name not in ("", ".", "..") and not re.search(r":|\0|%(?:2e|2f|5c)", name, re.I)


def _resolve_within(folder: Location, parts: list[str], label: Location) -> Location | None:
    """Return the file at a relative path, or None if it is missing or a link that may not be followed."""
    found: Location | None = folder
    for part in (part for part in parts if part != "."):
        if found is None or not is_plain_name(part):
            return None
        found = find_entry(found, part)
    if found is None or not is_file(found):
        return None
    if isinstance(label, Link) or isinstance(folder, Link) or isinstance(found, Link):
        return found
    if _follows_links.get() or label.parent in folders_with_trusted_links:
        return found
    # A link may lead only where the label itself really lies, as in a folder of links to an archive.
    target = real_path(found)
    beside = (enclosing_zip(target) or target).parent
    return found if target.is_relative_to(real_path(folder)) or beside == real_path(label).parent else None


def labels_named_like(data: Location, suffixes: tuple[str, ...]) -> Iterator[Location]:
    """Yield the files with the data's name and one of these suffixes, its own copy number first."""
    names = dict.fromkeys((without_compression(data.name), archived_name(data.name)))
    stems = dict.fromkeys(stem for name in names for stem in (name.rpartition(".")[0] or name, name))
    listed = names_starting(data.parent, archived_name(data.name).rpartition(".")[0])
    for name in (stem + suffix for stem in stems for suffix in suffixes):
        found: Location | None = None
        if listed:
            if name_key(name) in listed:
                found = data.parent / listed[name_key(name)]
        elif name == next(iter(stems)) + suffixes[0]:
            # With no listing, as on some servers, only the likeliest name is tried.
            found = find_entry(data.parent, name)
        if found and found != data:
            yield found


def label_points_to(label: Location, names: list[str], data: Location) -> bool:
    """Return whether any of the names that a label gives refers to this data file."""
    wanted = name_key(archived_name(data.name))
    candidates = [name for name in names if wanted in map(name_key, (archived_name(base_name(name)), name))]
    return any(_names_file(label, name, data) for name in candidates)


def _names_file(label: Location, name: str, data: Location) -> bool:
    """Say whether a name means this file, and not another that is spelled more like it."""
    spelling = base_name(name)
    is_alike = name_key(spelling) == name_key(data.name)
    if spelling == data.name or (is_alike and isinstance(data, Link)):
        return True
    found = find_data_file(label, name)
    if found is None:
        return is_alike
    if found == data:
        return True
    with suppress(OSError):
        return isinstance(found, Path) and isinstance(data, Path) and found.samefile(data)
    return False
