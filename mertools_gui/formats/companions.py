"""Finding the files that a label names, in any letter case, and never outside the product's folders."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path

from mertools_gui.base.errors import Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.sources import record_search

_LEVELS_TO_VOLUME = 8
LINK_REFUSED = "is a link to a place outside the label's folder"

# Where the user has allowed symbolic links to lead anywhere: in these folders, or for one piece of work.
folders_with_trusted_links: set[Path] = set()
_follows_links = ContextVar("follows_links", default=False)


@contextmanager
def following_links(is_allowed: bool) -> Iterator[None]:
    token = _follows_links.set(is_allowed or _follows_links.get())
    try:
        yield
    finally:
        _follows_links.reset(token)


def folder_listing(folder: Path) -> dict[str, str]:
    """Lower-case name → name on disk."""
    try:
        return _listing(folder, folder.stat().st_mtime_ns)
    except OSError:
        return {}


@lru_cache(maxsize=32)
def _listing(folder: Path, modified: int) -> dict[str, str]:
    with os.scandir(folder) as entries:
        return {entry.name.lower(): entry.name for entry in entries}


def names_starting(folder: Path, start: str) -> dict[str, str]:
    """That part of the folder's listing."""
    record_search(folder, start)
    return {lower: name for lower, name in folder_listing(folder).items() if lower.startswith(start.lower())}


def find_entry(folder: Path, name: str) -> Path | None:
    """The entry of `folder` with this name: the exact spelling if it is there, else any other."""
    record_search(folder, name)
    with suppress(OSError, ValueError):
        for spelling in (name, name.lower(), name.upper()):
            if (folder / spelling).exists():
                return folder / spelling
    listed = folder_listing(folder).get(name.lower())
    return folder / listed if listed else None


def base_name(name: str) -> str:
    """A pointer's file name without folders, in Unix, Windows or VMS spelling."""
    return re.split(r"[/\\\]]", name.strip())[-1]


def require_data_file(label: Path, name: str) -> DataFile:
    path = find_data_file(label, name)
    if path is None:
        raise Refusal(f"its file {name} {why_not_found(label, name)}")
    return DataFile(path)


def why_not_found(label: Path, name: str, remedy: str = "put it in the label's folder") -> str:
    with following_links(True):
        is_link = find_data_file(label, name) is not None
    if is_link:
        return f"{LINK_REFUSED}; if you trust it, allow that with Follow the link, or --follow-links"
    return f"is missing; {remedy}"


def find_data_file(label: Path, name: str) -> Path | None:
    """A file in the label's folder, or in a folder below it that the pointer names."""
    parts = re.split(r"[/\\]", name.strip())
    for route in (parts, [base_name(name)]):
        if found := _follow(label.parent, route, label):
            return found
    return None


def find_format_file(label: Path, name: str) -> Path | None:
    """A file beside the label, or in the LABEL folder of the volume above it."""
    if found := find_data_file(label, name):
        return found
    for folder in label.parents[:_LEVELS_TO_VOLUME]:
        if (formats := find_entry(folder, "LABEL")) and (found := _follow(formats, [base_name(name)], label)):
            return found
    return None


def _follow(folder: Path, route: list[str], label: Path) -> Path | None:
    found: Path | None = folder
    for part in route:
        if found is None or part in ("", "..") or ":" in part:
            return None
        found = find_entry(found, part)
    if found is None or not found.is_file():
        return None
    if _follows_links.get() or label.parent in folders_with_trusted_links:
        return found
    # A link may lead only where the label itself really lies, as in a folder of links to an archive.
    target = found.resolve()
    return (
        found if target.is_relative_to(folder.resolve()) or target.parent == label.resolve().parent else None
    )
