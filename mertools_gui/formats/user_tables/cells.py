"""This module splits lines of text into cells, and reads the numbers in them."""

import csv
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.location import Location

SPACE = " "
DELIMITERS = ("\t", ";", "|", ",", SPACE)

_NUMBER = re.compile(r"[+-]?(?:\d[\d.,' ]*+|[.,]\d++)(?:[eEdD][+-]?\d++)? ?%?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:([.,' ])\d{3})++")
_NO_VALUE = re.compile(
    r"|[+-]?(?:nan|inf|infinity)|n/?a|n\.[ad]\.|nd|null|none|missing|no ?data|<na>|[-–—]+|\*+|[.?]"
    r"|#(?:n/a|nv|div/0!|value!|num!|ref!|null!)|-?1\.#(?:ind|inf|qnan)0*",
    re.I,
)
_COMMENT_MARK = re.compile(r"\s*(?:#+(?!N/A)|//|%+(?![RT]\b)|!|;+(?= ))[ \t]*")
_PLAIN_CHARACTERS = str.maketrans(
    {"−": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "\u200b": "", "\ufeff": ""}
    | {"\u3000": " ", "“": '"', "”": '"'}
    | dict(zip("０１２３４５６７８９．－＋％（）［］", "0123456789.-+%()[]", strict=True))
)
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"[^"]*$')
_MOST_LINES_IN_A_CELL = 4


class TextRow(NamedTuple):
    """A `TextRow` is a line that is not blank, with its cells."""

    line: int  # counted from 1
    text: str
    cells: list[str]  # without the empty ones at its end


def plain_lines(text: str) -> list[str]:
    """Split a text into lines, with ASCII for typographic signs and digits.

    A quoted cell that runs over several lines is joined on its first, and leaves the others blank.
    """
    if not text.isascii():
        text = text.translate(_PLAIN_CHARACTERS)
    lines = text.split("\n")
    if '"' not in text:
        return lines
    for row in range(len(lines)):
        end = row
        while _ends_in_quotes(lines[row]):
            ahead = range(end + 1, min(end + _MOST_LINES_IN_A_CELL, len(lines)))
            end = next((index for index in ahead if '"' in lines[index]), 0)
            if not end:
                break
            joined = " ".join(filter(None, lines[row : end + 1]))
            lines[row : end + 1] = [joined] + [""] * (end - row)
    return lines


def _ends_in_quotes(line: str) -> bool:
    return line.count('"') % 2 == 1 and bool(_OPEN_QUOTE.search(line.replace('""', "")))


def split_cells(line: str, delimiter: str) -> list[str]:
    """Split a line into trimmed cells. A delimiter inside double quotes belongs to its cell."""
    if delimiter == SPACE:
        line = " ".join(line.split())
    cells = line.split(delimiter)
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    cells = [cell.strip() for cell in cells]
    if "'" in line:
        # Spreadsheets mark text with a leading apostrophe.
        cells = [cell.strip("'").strip() if cell.startswith("'") else cell for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_number(cell: str) -> bool:
    """Return whether a cell is written as a number, perhaps with grouped digits or a percent sign."""
    return bool(_NUMBER.fullmatch(cell))


def is_blank(cell: str) -> bool:
    """Return whether a cell is empty, or holds a word or sign for "no value"."""
    return bool(_NO_VALUE.fullmatch(cell))


def is_comment(line: str) -> bool:
    """Return whether a line opens with a comment mark."""
    return bool(_COMMENT_MARK.match(line))


def uncommented(line: str) -> str:
    """Return a line without the comment mark that opens it, if any."""
    mark = _COMMENT_MARK.match(line)
    return line[mark.end() :] if mark else line


def decimal_mark(path: Location, cells: Iterable[tuple[int, str]], delimiter: str) -> str:
    """Find the point or comma that these numbers use. Each comes with the number of its line."""
    certain: dict[str, tuple[int, str]] = {}
    doubtful: dict[str, tuple[int, str]] = {}
    for line, cell in cells:
        last = max(cell.rfind("."), cell.rfind(","))
        if last < 0 or cell[last] in certain or not is_number(cell):
            continue
        could_be_thousands = _GROUPED.fullmatch(cell) and not ("." in cell and "," in cell)
        evidence = doubtful if could_be_thousands else certain
        evidence.setdefault(cell[last], (line, cell))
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


def cell_value(path: Location, line: int, cell: str, decimal: str) -> float:
    """Read a cell's number, without any percent sign. A blank is NaN, and anything else is refused."""
    if is_number(cell):
        whole, mark, fraction = cell.rstrip("% ").partition(decimal)
        if _GROUPED.fullmatch(whole):
            whole = re.sub("[.,' ]", "", whole)
        point = "." if mark else ""
        try:
            value = float(f"{whole}{point}{fraction}".lower().replace("d", "e"))
        except ValueError:
            value = np.inf
        if abs(value) != np.inf:
            return value
    elif is_blank(cell):
        return np.nan
    raise ProductError(path, f"line {line}: {cell[:40]!r} is not a number; mend or remove it")
