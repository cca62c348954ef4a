"""A folder's index as CSV, and its thumbnails as one self-contained HTML page."""

from base64 import b64encode
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from mertools_gui.base.files.output import atomic_output, write_atomically
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.query import FIELDS, field_text
from mertools_gui.export.csv_file import inert, write_rows
from mertools_gui.export.subject import PROGRAM

_STYLE = """
body { font: 14px sans-serif; margin: 2em; color-scheme: light dark; background: Canvas; color: CanvasText }
main { display: flex; flex-wrap: wrap; gap: 1.2em }
figure { width: 200px; margin: 0; overflow-wrap: anywhere }
figure div { height: 160px; display: flex; align-items: center; justify-content: center; background: #8882 }
figcaption { font-size: 12px; margin-top: .4em } em { color: #d33 }
"""


class Listed(NamedTuple):
    entry: Entry
    status: str
    output: str = ""  # from the index's own folder
    problem: str = ""
    thumbnail: bytes = b""
    caveats: tuple[str, ...] = ()  # what the format could not hold


def write_index(path: Path, rows: Sequence[Listed]) -> None:
    fields = FIELDS[:-1]
    cells = (
        [
            *(field_text(row.entry, field) for field in fields),
            row.entry.path,
            row.output,
            row.status,
            row.problem,
        ]
        for row in rows
    )
    with atomic_output(path) as scratch:
        write_rows(
            scratch,
            [
                [*fields, "file", "output", "status", "problem"],
                *([inert(cell) for cell in row] for row in cells),
            ],
        )


def write_contact_sheet(path: Path, title: str, rows: Sequence[Listed]) -> None:
    head = (
        f'<!DOCTYPE html>\n<meta charset="utf-8">\n<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n'
    )
    body = f"<h1>{escape(title)}</h1>\n<p>{len(rows):,} products, listed by {PROGRAM}.</p>\n<main>\n"
    write_atomically(path, (head + body + "".join(map(_figure, rows)) + "</main>\n").encode(errors="replace"))


def _figure(row: Listed) -> str:
    entry = row.entry
    picture = (
        f'<img alt="" src="data:image/png;base64,{b64encode(row.thumbnail).decode()}">'
        if row.thumbnail
        else ""
    )
    name = escape(entry.name)
    name = f'<a href="./{quote(row.output, errors="replace")}">{name}</a>' if row.output else name
    facts = escape(
        ", ".join(
            filter(None, (entry.instrument, "" if entry.sol is None else f"sol {entry.sol}", entry.type))
        )
    )
    problem = f"<br><em>{escape(row.problem)}</em>" if row.problem else ""
    return f"<figure><div>{picture}</div><figcaption>{name}<br>{facts}{problem}</figcaption></figure>\n"
