"""This module looks into a folder, whether it is on a disk, in a ZIP file or on a server."""

import os
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from time import monotonic
from typing import Any

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.archives import enclosing_zip, zip_members
from mertools_gui.base.files.byte_source import open_byte_source
from mertools_gui.base.files.names import is_macos_metadata, name_key
from mertools_gui.base.files.source_recording import record_search
from mertools_gui.base.location import Link, Location, route_from

# FAT disks and some shares leave a folder's date as it is when a file arrives.
_LISTING_SECONDS = 5


def folder_listing(folder: Location) -> dict[str, str]:
    """Return a folder's names, keyed by `name_key`, or none if it cannot be listed."""
    with suppress(OSError, ProductError):
        if archive := enclosing_zip(folder):
            return _zip_listing(archive, route_from(archive, folder).parts, open_byte_source(archive).stamp)
        if isinstance(folder, Link):
            from mertools_gui.base.links.listing import fetch_listing

            return _by_key(fetch_listing(folder) or ())
        return _listing(folder, folder.stat().st_mtime_ns, monotonic() // _LISTING_SECONDS)
    return {}


@lru_cache(maxsize=32)
def _listing(folder: Path, modified: int, period: float) -> dict[str, str]:
    """List a local folder. `modified` and `period` serve only to make the cached listing expire."""
    with os.scandir(folder) as entries:
        return _by_key(entry.name for entry in entries)


def _by_key(names: Iterable[str]) -> dict[str, str]:
    return {name_key(name): name for name in names if not is_macos_metadata(name)}


@lru_cache(maxsize=8)
def _zip_listing(archive: Location, inside: tuple[str, ...], stamp: Any) -> dict[str, str]:
    """List the folder `inside` a ZIP. `stamp` serves only to make the cached listing expire."""
    depth = len(inside)
    listing = {}
    for member in zip_members(archive):
        route = tuple(member.split("/"))
        if route[:depth] == inside and len(route) > depth:
            listing[name_key(route[depth])] = route[depth]
    return listing


def names_starting(folder: Location, start: str) -> dict[str, str]:
    """Return the part of `folder_listing` whose names begin with `start`, in any letter case."""
    record_search(folder, start)
    wanted = name_key(start)
    return {key: name for key, name in folder_listing(folder).items() if key.startswith(wanted)}


def is_file(path: Location) -> bool:
    """Return whether there is a file at this path, on a disk, in a ZIP file or on a server."""
    if enclosing_zip(path.parent):
        return path.name in folder_listing(path.parent).values() and not folder_listing(path)
    if isinstance(path, Link):
        return not why_not_served(path)
    return os.path.isfile(path)  # noqa: PTH113 (Path's raises for a name that is too long)


def why_not_served(link: Link) -> str:
    """Return what the server answers in place of a file, or "" if it has the file."""
    from mertools_gui.base.links.error_pages import ErrorPage
    from mertools_gui.base.links.lookup import fetch_status
    from mertools_gui.base.links.remote_file import open_remote_file

    if problem := fetch_status(link).problem:
        return problem
    try:
        open_remote_file(link)
    except ErrorPage as page:
        return page.cause
    return ""


def is_folder(path: Location) -> bool:
    """Return whether a local path or a link is a folder."""
    if isinstance(path, Path):
        return os.path.isdir(path)  # noqa: PTH112
    from mertools_gui.base.links.listing import fetch_listing
    from mertools_gui.base.links.lookup import fetch_status

    status = fetch_status(path)
    # A bucket has no folders, so their names answer as missing files, or as empty ones, or with a listing.
    may_be_folder = path.is_given_as_folder or (not path.suffix and not enclosing_zip(path))
    return status.is_folder or (may_be_folder and fetch_listing(path) is not None)


def as_listed(path: Path) -> Path:
    """Return a path with its last name spelt as the disk has it, where case or accents may differ.

    A product's files, tabs and kept regions go by their paths, so a file must have only one.
    """
    other_case = path.name.swapcase()
    if path.name == other_case or not _is_one_entry(path.parent / other_case, path):
        return path
    listed = path.parent / folder_listing(path.parent).get(name_key(path.name), path.name)
    return listed if _is_one_entry(listed, path) else path


def _is_one_entry(first: Path, second: Path) -> bool:
    """Return whether two names are one entry of a folder. A symbolic link is an entry of its own."""
    try:
        return os.path.samestat(first.lstat(), second.lstat())
    except (OSError, ValueError):
        return False


def find_entry(folder: Location, name: str) -> Location | None:
    """Return the entry of `folder` with this name, in any letter case but preferring the exact one."""
    record_search(folder, name)
    spellings = list(dict.fromkeys((name, name.lower(), name.upper())))
    if isinstance(folder, Link) and not enclosing_zip(folder):
        # Each guess costs a request, so the listing is preferred to all but the first.
        if is_file(folder / name):
            return folder / name
        if not folder_listing(folder):
            return next((folder / other for other in spellings[1:] if is_file(folder / other)), None)
    elif isinstance(folder, Path):
        with suppress(OSError, ValueError):
            for spelling in spellings:
                if (folder / spelling).exists():
                    return as_listed(folder / spelling)
    listed = folder_listing(folder).get(name_key(name))
    return folder / listed if listed else None
