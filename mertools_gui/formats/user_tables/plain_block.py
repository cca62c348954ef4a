"""This module reads a long run of plainly written rows at once, which is far faster than cell by cell."""

import re
from dataclasses import dataclass

import numpy as np

from mertools_gui.formats.user_tables.cells import DELIMITERS, SPACE
from mertools_gui.model.values import Array

_PLAIN_ROW = re.compile(r"\s*+[+-]?\.?\d[\d.eE+-]*+[\s,;|]++(?:[\d\s.,;|eE+-]++|nan|NaN)*+", re.ASCII)
_FEWEST_ROWS = 16
_EDGE = 2  # the rows at each end that are left to be read cell by cell


@dataclass(frozen=True)
class PlainBlock:
    """A `PlainBlock` holds the inner lines of a run of plain rows, without those at the table's ends."""

    start: int  # indices into the file's lines
    stop: int
    delimiter: str
    decimal: str
    values: Array  # (row, column), with NaN for empty cells


def find_plain_block(lines: list[str]) -> PlainBlock | None:
    """Find the block, if every line from the first plain row to the last is one."""
    first = next((index for index, line in enumerate(lines) if _is_plain(line)), len(lines))
    last = next((index for index in range(len(lines) - 1, first, -1) if _is_plain(lines[index])), first)
    start = first + _EDGE
    stop = last + 1 - _EDGE
    if stop - start < _FEWEST_ROWS or not _is_plain(lines[start]):
        return None
    delimiter = next((mark for mark in DELIMITERS if mark in lines[start].strip()), SPACE)
    rows = lines[start:stop]
    decimal = "."
    if delimiter != "," and "," in lines[start]:
        decimal = ","
        if any("." in row for row in rows):
            return None
        rows = [row.replace(",", ".") for row in rows]
    values = _parse(rows, delimiter)
    if values is None and delimiter != SPACE:
        values = _parse([_with_nan(row, delimiter) for row in rows if row.strip()], delimiter)
    if values is None or values.shape[1] < 2 or np.isinf(values).any():
        return None
    return PlainBlock(start, stop, delimiter, decimal, values[~np.isnan(values).all(axis=1)])


def _is_plain(line: str) -> bool:
    return bool(_PLAIN_ROW.fullmatch(line.rstrip()))


def _with_nan(row: str, delimiter: str) -> str:
    return delimiter.join([cell or "nan" for cell in row.split(delimiter)])


def _parse(rows: list[str], delimiter: str) -> Array | None:
    try:
        return np.loadtxt(rows, delimiter=None if delimiter == SPACE else delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
