"""Looking into a folder, whether it is on a disk, in a ZIP file or on a server."""

import os
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.archives import members_of, zip_holding
from mertools_gui.base.files.sources import record_search
from mertools_gui.base.files.stores import plain_store
from mertools_gui.base.links.address import is_link


def folder_listing(folder: Path) -> dict[str, str]:
    """Lower-case name → the name itself."""
    with suppress(OSError, ProductError):
        if archive := zip_holding(folder):
            return _zip_listing(archive, folder.relative_to(archive).parts, plain_store(archive).stamp)
        if is_link(folder):
            from mertools_gui.base.links.lookup import listing_of

            return {name.lower(): name for name in listing_of(folder) or ()}
        return _listing(folder, folder.stat().st_mtime_ns)
    return {}


@lru_cache(maxsize=32)
def _listing(folder: Path, modified: int) -> dict[str, str]:
    with os.scandir(folder) as entries:
        return {entry.name.lower(): entry.name for entry in entries}


@lru_cache(maxsize=8)
def _zip_listing(archive: Path, inside: tuple[str, ...], stamp: Any) -> dict[str, str]:
    routes = (tuple(name.split("/")) for name in members_of(archive))
    names = (
        route[len(inside)] for route in routes if route[: len(inside)] == inside and len(route) > len(inside)
    )
    return {name.lower(): name for name in names}


def names_starting(folder: Path, start: str) -> dict[str, str]:
    """That part of the folder's listing."""
    record_search(folder, start)
    return {lower: name for lower, name in folder_listing(folder).items() if lower.startswith(start.lower())}


def is_file(path: Path) -> bool:
    if zip_holding(path.parent):
        return path.name in folder_listing(path.parent).values() and not folder_listing(path)
    if is_link(path):
        from mertools_gui.base.links.lookup import status_of

        return not status_of(path).problem
    return os.path.isfile(path)  # noqa: PTH113 (Path's raises for a name that is too long)


def is_folder(path: Path) -> bool:
    if is_link(path):
        from mertools_gui.base.links.lookup import listing_of, status_of

        status = status_of(path)
        return status.is_folder or (bool(status.problem) and not path.suffix and listing_of(path) is not None)
    return os.path.isdir(path)  # noqa: PTH112


def find_entry(folder: Path, name: str) -> Path | None:
    """The entry of `folder` with this name: the exact spelling if it is there, else any other."""
    record_search(folder, name)
    spellings = list(dict.fromkeys((name, name.lower(), name.upper())))
    if is_link(folder) and not zip_holding(folder):
        # Each guess costs a request, so the listing is preferred to all but the first.
        if is_file(folder / name):
            return folder / name
        if not folder_listing(folder):
            return next((folder / other for other in spellings[1:] if is_file(folder / other)), None)
    else:
        with suppress(OSError, ValueError):
            for spelling in spellings:
                if (folder / spelling).exists():
                    return folder / spelling
    listed = folder_listing(folder).get(name.lower())
    return folder / listed if listed else None
