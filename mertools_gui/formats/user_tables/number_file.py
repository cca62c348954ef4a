"""This module reads columns of numbers from a text file, however a person or a spreadsheet saved them."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.text import read_text
from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Location
from mertools_gui.formats.user_tables import vocabulary
from mertools_gui.formats.user_tables.cells import (
    DELIMITERS,
    SPACE,
    TextRow,
    cell_value,
    decimal_mark,
    is_blank,
    is_comment,
    is_number,
    plain_lines,
    split_cells,
)
from mertools_gui.formats.user_tables.headings import Columns, Heading, key_and_value, read_heading
from mertools_gui.formats.user_tables.plain_block import PlainBlock, find_plain_block
from mertools_gui.model.values import Array

_MOST_COLUMNS = 8192
_SAMPLED_LINES = 50
_NEARLY_ALL = 0.8
_REMARK_AFTER_NUMBERS = re.compile(r"(?<=\d)\s+#(?: .*|[a-z].*)")
_SPACE_BETWEEN_NUMBERS = re.compile(r"\d\s+(?!\d{3}\b)[-+.\d]")
_ACCOUNTING_NEGATIVE = re.compile(r"(?<![^\s,;|])(?:\(\d+[.,]\d+\)|\d+[.,]\d+-)(?![^\s,;|])")

Places = tuple[int, ...]  # of cells in a row, from 0


@dataclass(frozen=True)
class NumberFile:
    """A `NumberFile` holds a file's columns of numbers, with what the file says of each."""

    path: Location
    names: list[str]  # one for each column; empty strings where no heading fits
    units: list[str]  # from a line of units, or from a percent sign on the numbers
    values: Array  # (row, column), with NaN for empty cells
    heading: Heading
    empty: list[str]  # the names of the columns that hold nothing
    word_columns: list[tuple[str, Array]]  # the heading and (row,) cells of each column of words

    def column(self, *words: str) -> int | None:
        """Return the 0-based index of the first column whose heading holds one of these words."""
        plain = [re.sub(r"[\s_-]", "", title.lower()) for title in self.titles]
        return next((index for word in words for index, name in enumerate(plain) if word in name), None)

    @property
    def titles(self) -> list[str]:
        """Return each column's name with its unit."""
        return [f"{name} {unit}".strip() for name, unit in zip(self.names, self.units, strict=True)]

    def check_heading(self) -> None:
        """Refuse a file whose heading does not give one name to each column."""
        if self.heading.mismatch:
            raise ProductError(self.path, self.heading.mismatch)


def read_number_file(path: Location) -> NumberFile:
    """Read a text file's columns of numbers.

    Titles, comments and blank rows are passed over. A fault or an ambiguity is refused with its line.
    """
    return parse_numbers(path, read_text(path))


def parse_numbers(path: Location, text: str) -> NumberFile:
    """Read the text of the file at `path` as `read_number_file` does."""
    lines = plain_lines(text)
    if block := find_plain_block(lines):
        # Whatever is amiss, the cell-by-cell reading names the first line at fault.
        with suppress(ProductError):
            return _read(path, lines, block)
    return _read(path, lines, None)


def _read(path: Location, lines: list[str], block: PlainBlock | None) -> NumberFile:
    """Read the lines cell by cell, except those of `block`, which are already parsed."""
    indices = [*range(block.start), *range(block.stop, len(lines))] if block else range(len(lines))
    numbered = [(index + 1, lines[index]) for index in indices if lines[index].strip()]
    if block:
        delimiter = block.delimiter
        places = _number_places(split_cells(lines[block.start], delimiter))
    else:
        delimiter, places = _detect_layout([line for _, line in numbered])
    rows = [_split_row(number, line, delimiter) for number, line in numbered]
    rows = [row for row in rows if row.cells]
    above, body = _split_heading_and_body(path, rows, places, delimiter)
    if max(len(row.cells) for row in body) > _MOST_COLUMNS:
        raise ProductError(path, f"has more than the {_MOST_COLUMNS:,} columns allowed")
    worded = body
    body, remarks = _without_remarks(body)
    decimal = decimal_mark(path, ((row.line, cell) for row in body for cell in row.cells), delimiter)
    values = np.full((len(body), max(len(row.cells) for row in body)), np.nan)
    for row, row_values in zip(body, values, strict=True):
        row_values[: len(row.cells)] = [cell_value(path, row.line, cell, decimal) for cell in row.cells]
    if block:
        values = _with_block(path, values, body, block, decimal, remarks)
    filled = np.flatnonzero(~np.isnan(values).all(axis=0)).tolist()
    most = max(values.shape[1], max(remarks, default=0) + 1, *(_cell_count(row, delimiter) for row in body))
    columns = Columns(delimiter, filled, filled[-1] + 1, most)
    heading = read_heading(above, columns)
    _check_widths(path, body, columns, heading)
    _check_later_headings(path, rows, above, body, columns, heading)
    units = heading.units | dict.fromkeys(_percent_places(path, body, block), "%")
    unused = heading.names.keys() - filled - remarks
    has_number = ~np.isnan(values).all(axis=1)
    word_columns = [
        (heading.names.get(place, ""), _words_at(place, worded)[has_number]) for place in sorted(remarks)
    ]
    return NumberFile(
        path,
        [heading.names.get(place, "") for place in filled],
        [units.get(place, "") for place in filled],
        values[has_number][:, filled],
        heading,
        [heading.names[place] for place in sorted(unused) if heading.names[place]],
        word_columns,
    )


def _words_at(place: int, body: list[TextRow]) -> Array:
    return np.array([row.cells[place] if place < len(row.cells) else "" for row in body], object)


def _check_later_headings(
    path: Location,
    rows: list[TextRow],
    above: list[TextRow],
    body: list[TextRow],
    columns: Columns,
    heading: Heading,
) -> None:
    """Refuse a comment among the rows that names the columns anew, and otherwise than the heading."""
    names = [name.casefold() for name in heading.names.values()]
    if not names:
        return
    repeated = {row.text.strip() for row in above}
    for row in rows:
        if not body[0].line < row.line < body[-1].line or not is_comment(row.text):
            continue
        later = [name.casefold() for name in read_heading([row], columns).names.values()]
        if not later or later == names or row.text.strip() in repeated:
            continue
        if later[0] == names[0] or vocabulary.names_only_position(later[0]) or set(later[1:]) <= set(names):
            raise ProductError(
                path, f"line {row.line} names the columns anew; give each table a file of its own"
            )


def _split_row(number: int, line: str, delimiter: str) -> TextRow:
    numbers = _REMARK_AFTER_NUMBERS.sub("", line) if "#" in line else line
    return TextRow(number, line, split_cells(numbers, delimiter))


def _cell_count(row: TextRow, delimiter: str) -> int:
    """Count a row's cells, with the empty ones at its end."""
    text = row.text.rstrip(" ")
    trailing = len(text) - len(text.rstrip(delimiter))
    return len(row.cells) + trailing


def _number_places(cells: list[str]) -> Places:
    return tuple(place for place, cell in enumerate(cells) if is_number(cell))


def _detect_layout(lines: list[str]) -> tuple[str, Places]:
    """Find the delimiter under which most lines hold numbers, and the places where they usually do."""
    lines = [line for line in lines if not is_comment(line) and not key_and_value(line)]
    sample = lines[:: len(lines) // _SAMPLED_LINES + 1]
    usual: dict[str, Places] = {}
    counts: dict[str, int] = {}
    for delimiter in DELIMITERS:
        rows = (split_cells(line, delimiter) for line in sample if delimiter in line or delimiter == SPACE)
        # "1,5 2,5" splits on its commas into cells with spaces in them, which a true CSV lacks.
        sound = (cells for cells in rows if not any(map(_holds_two_numbers, cells)))
        patterns = [places for places in map(_number_places, sound) if len(places) >= 2]
        # Of two patterns that are equally common, the later is less likely to be a title's.
        usual[delimiter] = Counter(reversed(patterns)).most_common(1)[0][0] if patterns else (0, 1)
        counts[delimiter] = sum(places[0] == usual[delimiter][0] for places in patterns)
    # Spaces part whatever tabs do, so they must do clearly better to be chosen.
    delimiter = next(mark for mark in DELIMITERS if counts[mark] >= _NEARLY_ALL * max(counts.values()))
    return delimiter, usual[delimiter]


def _holds_two_numbers(cell: str) -> bool:
    return not cell[:1].isalpha() and bool(_SPACE_BETWEEN_NUMBERS.search(cell))


def _is_data(row: TextRow, places: Places) -> bool:
    cells = [row.cells[place] for place in places if place < len(row.cells)]
    if is_comment(row.text) or not all(is_number(cell) or is_blank(cell) for cell in cells):
        return False
    return len(row.cells) >= 2 and any(map(is_number, cells))


def _is_faulty_data(row: TextRow, places: Places, delimiter: str) -> bool:
    """Tell a row with a slip in it from a line of sample ids, or a sentence, next to the sound rows."""
    if is_comment(row.text) or key_and_value(row.text) or len(row.cells) <= places[-1]:
        return False
    if delimiter == SPACE and len(row.cells) > places[-1] + 1:
        return False
    first, *others = (row.cells[place] for place in places)
    if is_number(first):
        return delimiter != SPACE or any(re.search(r"\d", cell) for cell in others)
    is_axis = vocabulary.names_position(first) or bool(vocabulary.position_unit(first))
    return not is_axis and bool(re.search(r"\d", first)) and all(map(is_number, others))


def _split_heading_and_body(
    path: Location, rows: list[TextRow], places: Places, delimiter: str
) -> tuple[list[TextRow], list[TextRow]]:
    """Split the lines above the numbers from the rows of numbers. Any footer is dropped."""
    start = next((index for index, row in enumerate(rows) if _is_data(row, places)), None)
    if start is None:
        matches = (_ACCOUNTING_NEGATIVE.search(row.text) for row in rows)
        signed = next(filter(None, matches), None)
        remedy = f"; write {signed[0]} with a minus sign in front" if signed else ""
        raise ProductError(path, f"holds no rows of two or more numbers{remedy}")
    stop = next(index for index in range(len(rows), 0, -1) if _is_data(rows[index - 1], places))
    has_names_above = start > 0 and len(rows[start - 1].cells) > 1
    if not has_names_above and stop - start > 1 and _has_no_position(rows[start], rows[start + 1], places):
        start += 1
    while start and _is_faulty_data(rows[start - 1], places, delimiter):
        start -= 1
    while stop < len(rows) and _is_faulty_data(rows[stop], places, delimiter):
        stop += 1
    above = rows[:start]
    repeated = [row.cells for row in above[-4:] if len(row.cells) > 1]
    return above, [row for row in rows[start:stop] if not is_comment(row.text) and row.cells not in repeated]


def _has_no_position(row: TextRow, following: TextRow, places: Places) -> bool:
    """Tell a heading of numeric names, as in ",101,102", by its empty corner."""
    return not row.cells[places[0]] and _is_data(following, places) and is_number(following.cells[places[0]])


def _without_remarks(body: list[TextRow]) -> tuple[list[TextRow], set[int]]:
    """Empty the columns that hold words and no number, and return their places."""
    worded = {
        place
        for row in body
        for place, cell in enumerate(row.cells)
        if cell[:1].isalpha() and not is_blank(cell)
    }
    remarks = {
        place
        for place in worded
        if not any(is_number(row.cells[place]) for row in body if place < len(row.cells))
    }
    if not remarks:
        return body, remarks
    emptied = [
        row._replace(cells=["" if place in remarks else cell for place, cell in enumerate(row.cells)])
        for row in body
    ]
    return emptied, remarks


def _with_block(
    path: Location, values: Array, body: list[TextRow], block: PlainBlock, decimal: str, remarks: set[int]
) -> Array:
    """Put the block between the rows that were read singly, provided that it is of one piece with them."""
    before = sum(row.line <= block.start for row in body)
    if not 0 < before < len(body) or remarks or decimal != block.decimal:
        raise ProductError(path, "its rows are not all alike")
    if block.delimiter == SPACE and values.shape[1] != block.values.shape[1]:
        raise ProductError(path, "its rows are not all equally long")
    width = max(values.shape[1], block.values.shape[1])
    joined = np.full((len(values) + len(block.values), width), np.nan)
    after = before + len(block.values)
    joined[:before, : values.shape[1]] = values[:before]
    joined[before:after, : block.values.shape[1]] = block.values
    joined[after:, : values.shape[1]] = values[before:]
    return joined


def _check_widths(path: Location, body: list[TextRow], columns: Columns, heading: Heading) -> None:
    """Refuse a row whose values cannot be told to their columns."""
    counts = [min(_cell_count(row, columns.delimiter), columns.width) for row in body]
    usual = Counter(counts).most_common(1)[0][0]
    odd = next((index for index, count in enumerate(counts) if count != usual and count > 1), None)
    if odd is None:
        return
    if columns.delimiter == SPACE:
        third = heading.names.get(2, "")
        lacks_only_deviations = columns.width == 3 and (
            not third or vocabulary.deviation_of(third) is not None
        )
        if lacks_only_deviations:
            return
        remedy = "write NaN where a value is missing"
    elif heading.mismatch and counts[odd] > usual:
        remedy = "mend it"
    else:
        return
    raise ProductError(
        path,
        f"line {body[odd].line} has {format_count(counts[odd], 'value')} where most have {usual}; {remedy}",
    )


def _percent_places(path: Location, body: list[TextRow], block: PlainBlock | None) -> set[int]:
    """Find the columns whose numbers carry a percent sign, which all in a column must."""
    marked: set[int] = set()
    for row in body:
        if "%" in row.text:
            marked.update(place for place, cell in enumerate(row.cells) if cell.endswith("%"))
    if not marked:
        return marked
    if block:
        raise ProductError(path, "only some of its rows have percent signs")
    for row in body:
        for place, cell in enumerate(row.cells):
            # A bare negative number is a fill.
            if place in marked and is_number(cell) and not cell.endswith("%") and not cell.startswith("-"):
                raise ProductError(
                    path, f"line {row.line}: {cell} lacks the % that others in its column have"
                )
    return marked
