"""This module reads and writes users' versioned JSON files: recipes, regions, workspaces and settings."""

import json
import os
from collections import Counter
from os import PathLike
from pathlib import Path
from typing import Any

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.text import read_text
from mertools_gui.base.links.consent import absolute_location
from mertools_gui.base.location import Link, Location, parse_location


def read_stored(path: Location, kind: str, version: int) -> dict[str, Any]:
    """Return the content of a file of this version or an earlier one, with its stored paths restored."""
    if isinstance(path, Link):
        raise ProductError(
            path, f"is a {kind} file on a server, and could name files of yours; download it first"
        )
    folder = path.absolute().parent

    def build(pairs: list[tuple[str, Any]]) -> Any:
        content = dict(pairs)
        if len(content) < len(pairs):
            ((repeated, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise ProductError(path, f"gives {repeated!r} twice; remove one")
        if isinstance(content.get("link"), str):
            return absolute_location(content["link"])
        return _restored_path(content, folder) if isinstance(content.get("path"), str) else content

    try:
        content = json.loads(read_text(path), object_pairs_hook=build)
    except json.JSONDecodeError as error:
        raise ProductError(
            path, f"is not a {kind} file: line {error.lineno} is not JSON ({error.msg})"
        ) from None
    except (RecursionError, ValueError):
        raise ProductError(path, f"is not a {kind} file: it holds values far too deep or too long") from None
    if not isinstance(content, dict) or content.get("format") != f"mertools-{kind}":
        raise ProductError(path, f'is not a {kind} file: it lacks "format": "mertools-{kind}"')
    if (stored_version := content.get("version")) not in range(1, version + 1):
        is_newer = isinstance(stored_version, int) and stored_version > version
        remedy = "update MER Tools to read it" if is_newer else f"it should be the number {version}"
        raise ProductError(path, f"has {kind} version {stored_version!r}; {remedy}")
    return content


def _restored_path(stored: dict[str, Any], folder: Path) -> Path:
    """Return where the file lies from the folder now or, failing that, where it was."""
    moved = Path(os.path.normpath(folder / stored["path"]))
    was = stored.get("was")
    if isinstance(was, str) and not os.path.exists(moved) and os.path.exists(was):  # noqa: PTH110
        return Path(was)
    return moved


def to_json(value: Any, folder: Path, indent: int | None = None) -> str:
    """Return a value as JSON. Paths are written from `folder`, so that the two can move together."""

    def convert(item: Any) -> Any:
        if not isinstance(item, PathLike | Link):
            return item.tolist() if hasattr(item, "tolist") else list(item)
        location = parse_location(item)
        if isinstance(location, Link):
            return {"link": str(location)}
        path = location.absolute()
        if path.is_relative_to(folder):
            return {"path": path.relative_to(folder).as_posix()}
        relative = os.path.relpath(path, folder) if path.anchor == folder.anchor else path
        return {"path": Path(relative).as_posix(), "was": path.as_posix()}

    text = json.dumps(value, default=convert, indent=indent, ensure_ascii=False)
    # A file name that is not valid Unicode survives as escapes.
    return text.encode(errors="backslashreplace").decode()
