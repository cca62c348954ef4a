"""This module writes a batch's index as CSV, and its thumbnails as one self-contained HTML page."""

from base64 import b64encode
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from mertools_gui.base.choice import Choice
from mertools_gui.base.formatting import format_count
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.query import field_text
from mertools_gui.export.csv_file import escape_formula, write_rows
from mertools_gui.export.guard import OverwriteGuard
from mertools_gui.export.request import PROGRAM

# Programs read these by position, so a new column goes at the very end.
_ENTRY_COLUMNS = ("name", "instrument", "sol", "type", "time", "sequence", "observation", "target")
_INDEX_COLUMNS = (*_ENTRY_COLUMNS, "file", "output", "status", "problem", "input_problem", "left_out")
_STYLE = """
body { font: 14px sans-serif; margin: 2em; color-scheme: light dark; background: Canvas; color: CanvasText }
main { display: flex; flex-wrap: wrap; gap: 1.2em }
figure { width: 200px; margin: 0; overflow-wrap: anywhere }
figure div { height: 160px; display: flex; align-items: center; justify-content: center; background: #8882 }
figcaption { font-size: 12px; margin-top: .4em } em { color: #d33 }
"""


class BatchStatus(Choice):
    """A `BatchStatus` says what became of a product in a batch."""

    WRITTEN = "written"
    SKIPPED = "skipped"
    FAILED = "failed"


class BatchRow(NamedTuple):
    """A `BatchRow` is one product's outcome, as the index and the contact sheet list it."""

    entry: Entry
    status: BatchStatus
    output: str = ""  # from the index's own folder
    problem: str = ""
    thumbnail: bytes = b""
    caveats: tuple[str, ...] = ()  # what the format could not hold
    frames_left_out: int = 0
    parts_left_out: tuple[str, ...] = ()

    @property
    def left_out(self) -> str:
        """Return what the product holds and its output does not, in words."""
        parts = list(self.parts_left_out)
        if self.frames_left_out:
            parts.insert(0, f"{format_count(self.frames_left_out, 'frame')} after the first")
        return "; ".join(parts)


def _index_cells(row: BatchRow) -> list[str]:
    facts = [field_text(row.entry, field) for field in _ENTRY_COLUMNS]
    outcome = [row.entry.path, row.output, row.status, row.problem, row.entry.problem, row.left_out]
    return [escape_formula(cell) for cell in (*facts, *outcome)]


def write_index(path: Path, rows: Sequence[BatchRow], guard: OverwriteGuard) -> None:
    """Write a CSV file with a row for each product."""
    with guard.writing(path) as (scratch,):
        write_rows(scratch, [_INDEX_COLUMNS, *map(_index_cells, rows)])


def write_contact_sheet(path: Path, title: str, rows: Sequence[BatchRow], guard: OverwriteGuard) -> None:
    """Write an HTML page with each product's thumbnail and a link to its output."""
    head = (
        f'<!DOCTYPE html>\n<meta charset="utf-8">\n<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n'
    )
    body = f"<h1>{escape(title)}</h1>\n<p>{len(rows):,} products, listed by {PROGRAM}.</p>\n<main>\n"
    page = head + body + "".join(map(_figure, rows)) + "</main>\n"
    with guard.writing(path) as (scratch,):
        scratch.write_bytes(page.encode(errors="replace"))


def _figure(row: BatchRow) -> str:
    entry = row.entry
    picture = ""
    if row.thumbnail:
        picture = f'<img alt="" src="data:image/png;base64,{b64encode(row.thumbnail).decode()}">'
    name = escape(entry.name)
    if row.output:
        name = f'<a href="./{quote(row.output, errors="replace")}">{name}</a>'
    sol = "" if entry.sol is None else f"sol {entry.sol}"
    facts = escape(", ".join(filter(None, (entry.instrument, sol, entry.type))))
    problem = f"<br><em>{escape(row.problem)}</em>" if row.problem else ""
    left_out = f"<br>Left out: {escape(row.left_out)}" if row.left_out else ""
    caption = f"{name}<br>{facts}{problem}{left_out}"
    return f"<figure><div>{picture}</div><figcaption>{caption}</figcaption></figure>\n"
