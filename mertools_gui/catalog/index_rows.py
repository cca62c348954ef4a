"""This module finds the product that a row of a volume's index names, on a disk or on the index's server."""

import re
from collections.abc import Iterator

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.base.files.folders import find_entry, is_file
from mertools_gui.base.location import Link, Location
from mertools_gui.formats.companions import find_data_file, is_plain_name
from mertools_gui.model.table import Table

# The ways in which indexes give a file: by its whole path, or by its folder and its name.
_PATH_COLUMNS = (
    ("FILE_SPECIFICATION_NAME",),
    ("FILE_NAME_SPECIFICATION",),
    ("PATH_NAME", "FILE_NAME"),
    ("FILE_NAME",),
)
_VMS_FOLDERS = re.compile(r"^(?:[\w$]+:)?\[([^\]]*)\]")


def path_columns(table: Table) -> tuple[str, ...]:
    """Return the columns that together give each row's file, or none if the table is no index."""
    names = {name.upper(): name for name, column in table.columns.items() if column.items is None}
    wanted = next((columns for columns in _PATH_COLUMNS if set(columns) <= set(names)), ())
    return tuple(names[name] for name in wanted)


def route_parts(written: str) -> list[str]:
    """Split a path as indexes and lists write it: with slashes either way, or in the manner of VMS."""
    route = _VMS_FOLDERS.sub(lambda match: match[1].replace(".", "/") + "/", written)
    return [part for part in re.split(r"[/\\]", route) if part not in ("", ".")]


def product_of_row(index: Location, table: Table, row: int) -> Location:
    """Return the file that a 0-based row names, or that file's label. `index` is the table's own label."""
    written = "/".join(_cell(table, row, name) for name in path_columns(table))
    parts = route_parts(written)
    if not parts:
        raise Refusal(f"row {row + 1} names no file")
    if not all(map(is_plain_name, parts)):
        raise Refusal(f"row {row + 1} names {written}, which is no path inside the volume")
    volume_column = next((name for name in table.columns if name.upper() == "VOLUME_ID"), "")
    volume = _cell(table, row, volume_column) if volume_column else ""
    label = parts[-1].rpartition(".")[0] + (".lbl" if parts[-1].islower() else ".LBL")
    for folder, folders in _places(index.parent, volume, parts[:-1]):
        for name in dict.fromkeys((parts[-1], label)):
            if found := _find(folder, [*folders, name]):
                return found
    remedy = "on its server" if isinstance(index, Link) else "here; put it in its folder, or beside the index"
    raise Refusal(f"{'/'.join(parts)}{f' of volume {volume}' if volume else ''} is not {remedy}")


def _cell(table: Table, row: int, name: str) -> str:
    return str(table.take(np.array([row]), [name])[0][0]).strip().strip('"').strip()


def _places(folder: Location, volume: str, folders: list[str]) -> Iterator[tuple[Location, list[str]]]:
    """Yield each folder that the product may lie under, likeliest first, with the way down from it."""
    root = folder.parent if folder.name.upper() == "INDEX" else folder
    has_volume = is_plain_name(volume)
    series = volume.upper().rpartition("_")[0]
    is_other_volume = root.name.upper() != volume.upper() and root.name.upper().rpartition("_")[0] == series
    if has_volume and series and is_other_volume:
        # A cumulative index also lists the volumes beside its own, which may repeat each other's paths.
        yield root.parent, [volume, *folders]
    else:
        yield root, folders
        if has_volume and not isinstance(root, Link):
            yield root, [volume, *folders]
    if folders or root != folder:
        yield folder, []


def _find(folder: Location, parts: list[str]) -> Location | None:
    route = "/".join(parts)
    if isinstance(folder, Link):
        # Straight at the file, as written or as archives serve it, so that no folder has to be listed.
        spellings = dict.fromkeys((route, route.lower(), "/".join([parts[0], *map(str.lower, parts[1:])])))
        return next(filter(is_file, (folder / spelling for spelling in spellings)), None)
    inner: Location | None = folder
    for part in parts[:-1]:
        inner = inner and find_entry(inner, part)
    # As a label there would find it: in any letter case, compressed or not, and by no link that leads away.
    return inner and find_data_file(inner / "INDEX.LBL", parts[-1])
