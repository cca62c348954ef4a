"""Columns of numbers in a text file, however a person or a spreadsheet saved them."""

import csv
import re
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.text import read_text
from mertools_gui.model.values import Array

_DELIMITERS = ("\t", ";", "|", ",", " ")
_NUMBER = re.compile(r"[+-]?(?:\d[\d.,' ]*+|[.,]\d++)(?:[eEdD][+-]?\d++)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:([.,' ])\d{3})++")
_NO_VALUE = frozenset({"", "NAN", "NA", "N/A", "#N/A", "NULL"})
_PLAIN_CHARACTERS = str.maketrans(
    {"−": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "\u200b": "", "\ufeff": ""}
    | dict(zip("０１２３４５６７８９．", "0123456789.", strict=True))
)
_UNIT = re.compile(r"[(\[].*[)\]]|\S{0,6}|microns?|unitless|\S*[/^]\S*")
_NO_UNIT = re.compile(r"[(\[]?(?:[-–—]*|unitless|none|n/a)[)\]]?", re.I)
_MOST_COLUMNS = 4096

Rows = list[tuple[int, list[str]]]  # each line's number and cells


@dataclass(frozen=True)
class NumberFile:
    path: Path
    names: list[str]  # one for each column; empty strings where the file has no heading
    values: Array  # (row, column), with NaN for empty cells

    def column(self, *words: str) -> int | None:
        """The first column whose heading holds one of these words."""
        plain = [re.sub(r"[\s_-]", "", name.lower()) for name in self.names]
        return next((index for word in words for index, name in enumerate(plain) if word in name), None)


def read_number_file(path: Path) -> NumberFile:
    """Titles, comments and blank rows are passed over. A fault or an ambiguity is refused with its line."""
    text = read_text(path).translate(_PLAIN_CHARACTERS)
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    delimiter = max(_DELIMITERS, key=lambda delimiter: _fitness(lines, delimiter))
    rows = [(number, cells) for number, line in lines if any(cells := _split(line, delimiter))]
    rows = _without_remarks(rows)
    data = [index for index, (_, cells) in enumerate(rows) if _is_data(cells)]
    if not data:
        raise ProductError(path, "holds no rows of two or more numbers")
    start = _start_of_body(rows, data[0])
    heading = rows[start - 1][1] if start else []
    body = _checked_rows(path, rows[start:], heading)
    width = max(len(cells) for _, cells in body)
    decimal = _decimal_mark(path, body, delimiter)
    values = np.array(
        [
            [_value(path, number, cell, decimal) for cell in cells] + [np.nan] * (width - len(cells))
            for number, cells in body
        ]
    )
    names = [name.lstrip("# ") for name in heading] if len(heading) >= width else [""] * width
    if start > 1 and _is_units_row(rows[start - 2][1], heading):
        names = [
            name if _NO_UNIT.fullmatch(unit) else f"{name} {unit}".strip()
            for name, unit in zip_longest(rows[start - 2][1], heading, fillvalue="")
        ]
        names += [""] * (width - len(names))
    filled = np.flatnonzero(~np.isnan(values).all(axis=0))
    return NumberFile(path, [names[index] for index in filled], values[:, filled])


def _is_units_row(above: list[str], cells: list[str]) -> bool:
    is_heading = len(above) >= max(2, len(cells)) and not _numbers_in(above) and above[0][:1] != "#"
    return is_heading and all(_UNIT.fullmatch(cell) for cell in cells)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = " ".join(line.split())
    try:
        cells = (
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            if '"' in line
            else line.split(delimiter)
        )
    except csv.Error:
        cells = [line]
    cells = [cell.strip().removeprefix("'").strip() for cell in cells[:_MOST_COLUMNS]]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(cells: list[str]) -> bool:
    numbers = [bool(_NUMBER.fullmatch(cell)) for cell in cells if cell.upper() not in _NO_VALUE]
    return len(numbers) >= 2 and all(numbers)


def _numbers_in(cells: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def _without_remarks(rows: Rows) -> Rows:
    """Drops the columns that hold only words beside the numbers."""
    cells = [pair for _, row in rows if _numbers_in(row) >= 2 for pair in enumerate(row) if pair[1]]
    words = {at for at, _ in cells} - {at for at, cell in cells if not cell[0].isalpha()}
    kept = [(number, [cell for at, cell in enumerate(row) if at not in words]) for number, row in rows]
    return [(number, row) for number, row in kept if any(row)]


def _start_of_body(rows: Rows, first_sound: int) -> int:
    """A faulty row just under the heading is data to be checked, and no title to be passed over."""
    start, width = first_sound, len(rows[first_sound][1])
    while start and len(cells := rows[start - 1][1]) == width and _numbers_in(cells):
        start -= 1
    return start if start and len(rows[start - 1][1]) == width else first_sound


def _fitness(lines: list[tuple[int, str]], delimiter: str) -> int:
    rows = _without_remarks(
        [(number, _split(line, delimiter)) for number, line in lines[:: len(lines) // 50 + 1]]
    )
    # "1,5 2,5" splits on its commas into cells with spaces in them, which a true comma-separated file lacks.
    return sum(
        _is_data(cells)
        and not (delimiter == "," and any(re.search(r"\d (?!\d{3}\b)", cell) for cell in cells))
        for _, cells in rows
    )


def _checked_rows(path: Path, rows: Rows, heading: list[str]) -> Rows:
    last = max(index for index, (_, cells) in enumerate(rows) if _is_data(cells))
    body: Rows = []
    for index, (number, cells) in enumerate(rows):
        first = next(cell for cell in cells if cell)
        is_footer = index > last and not _NUMBER.fullmatch(first)
        if first.startswith(("#", "//", "%")) or cells == heading or is_footer:
            continue
        if len(heading) >= 2 and len(cells) > max(len(heading), len(rows[0][1])):
            raise ProductError(path, f"line {number} has {len(cells)} values under {len(heading)} headings")
        body.append((number, cells))
    return body


def _decimal_mark(path: Path, rows: Rows, delimiter: str) -> str:
    certain: dict[str, tuple[int, str]] = {}
    doubtful: dict[str, tuple[int, str]] = {}
    for number, cells in rows:
        for cell in cells:
            if _NUMBER.fullmatch(cell) and (marks := re.findall("[.,]", cell)):
                (doubtful if _GROUPED.fullmatch(cell) and len(set(marks)) == 1 else certain).setdefault(
                    marks[-1], (number, cell)
                )
    if len(certain) == 2:
        (line, cell), (other_line, other) = certain.values()
        raise ProductError(
            path, f"mixes decimal points and commas: {cell} on line {line}, {other} on line {other_line}"
        )
    if not certain and "," in doubtful and delimiter != ";":
        line, cell = doubtful[","]
        raise ProductError(
            path, f"line {line}: the comma in {cell} could mark decimals or thousands; write it without"
        )
    return next(iter(certain), "," if "," in doubtful else ".")


def _value(path: Path, line: int, cell: str, decimal: str) -> float:
    if cell.upper() in _NO_VALUE:
        return np.nan
    whole, mark, fraction = cell.partition(decimal)
    if _GROUPED.fullmatch(whole):
        whole = re.sub("[.,' ]", "", whole)
    try:
        if _NUMBER.fullmatch(cell) and np.isfinite(
            value := float(f"{whole}{mark and '.'}{fraction}".lower().replace("d", "e"))
        ):
            return value
    except ValueError:
        pass
    raise ProductError(path, f"line {line}: {cell[:40]!r} is not a number; mend or remove it")
