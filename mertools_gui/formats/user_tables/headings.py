"""This module matches the lines above a table's numbers to its columns, one name to each or not at all."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mertools_gui.base.formatting import format_count
from mertools_gui.formats.user_tables import vocabulary
from mertools_gui.formats.user_tables.cells import (
    DELIMITERS,
    SPACE,
    TextRow,
    is_comment,
    split_cells,
    uncommented,
)

_KEY_AND_VALUE = re.compile(r"\s*([^\W\d][\w .()/-]{0,40}?) *[:=][\s,;]*(.*)")
_COLUMN_KEY = re.compile(r"column (\d{1,6})")
_PLOT_STYLE = re.compile(r"~~\d*(?:##[\d,]*)?$")
_RULE = re.compile(r"[\s,;|+]*[-=_*~]{3}[-=_*~\s,;|+:]*")
_PHRASE = rf"(?:{vocabulary.DEVIATION}|wave (?:number|length)s?|{vocabulary.POSITION_UNIT})(?!\S)"
_QUOTED = r"""\"[^"]*"|'[^']*'(?!\S)"""
_WORD = re.compile(rf"{_PHRASE}|{_QUOTED}|(?:\([^()]*\)|\[[^\[\]]*\]|\S)+", re.I)
_ENCLOSED = re.compile(r'"[^"]*"|\([^()]*\)')
_UNIT_AFTER_NAME = re.compile(r"[(\[].*[)\]]|%|percent", re.I)
_SMALL_WORDS = frozenset(
    {"against", "and", "are", "at", "by", "for", "from", "in", "is", "of", "on", "the", "to", "versus"}
    | {"vs", "vs.", "was", "were", "with"}
)
_AXIS_NAMES = frozenset({"x", "frequency", "freq", "position", "channel", "band"})
_MOST_LINES = 200


class Columns(NamedTuple):
    """`Columns` says where a table's rows have their cells. Places count from 0."""

    delimiter: str
    filled: list[int]  # the places that hold a number in some row
    width: int  # up to the last place that holds a number
    most: int  # the cells in the longest row, with its remarks and its empty ones


@dataclass(frozen=True)
class Heading:
    """A `Heading` holds what the lines above a table say of it.

    `names` and `units` go by the places in a row.
    """

    names: dict[int, str] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)
    facts: dict[str, str] = field(default_factory=dict)  # the `Key: value` lines, by lower-case key
    titles: tuple[str, ...] = ()  # every other line
    unmatched: str = ""  # the heading and units that could not be matched to the columns
    mismatch: str = ""  # why not, where a line is plainly a heading
    lists_columns: bool = False  # a line describes each column, as in ENVI's plots


class _Line(NamedTuple):
    """A `_Line` is a line above the table, with its cells by place if they fit the columns."""

    row: TextRow
    text: str  # without its comment mark
    cells: list[str]  # as the rows' own delimiter parts it
    matched: dict[int, str] | None
    is_units: bool


def key_and_value(line: str) -> tuple[str, str] | None:
    """Split a line such as "Y Units: Reflectance (percent)". The key comes in lower case."""
    match = _KEY_AND_VALUE.fullmatch(uncommented(line).lstrip('"'))
    return (" ".join(match[1].lower().split()), match[2].strip(' \t",;')) if match else None


def read_heading(above: Sequence[TextRow], columns: Columns) -> Heading:
    """Find which line names the columns, and only then whether it fits them.

    So a title never stands in for a heading that has a name too many.
    """
    facts: dict[str, str] = {}
    rows: list[TextRow] = []
    for row in above:
        text = uncommented(row.text)
        fact = key_and_value(row.text)
        if fact and not _is_heading_with_groups(text, columns):
            facts[fact[0]] = fact[1]
        elif text.strip() and not _RULE.fullmatch(text) and not text.strip(" \t,;").isdigit():
            rows.append(row)
    titles = tuple(uncommented(row.text) for row in rows)
    if listed := _listed_names(facts):
        if sorted(listed) == list(range(len(listed))) and columns.width <= len(listed) <= columns.most:
            return Heading(listed, {}, facts, titles, lists_columns=True)
        mismatch = (
            f"its heading lists {format_count(len(listed), 'column')}, but its rows have {columns.width}"
        )
        return Heading({}, {}, facts, titles, mismatch=mismatch, lists_columns=True)
    lines = [_read_line(row, columns) for row in rows[-_MOST_LINES:]]
    if not lines:
        return Heading(facts=facts)
    chosen = max(lines, key=lambda line: _rank(line, columns))
    others = _lines_beside(chosen, lines, columns)
    loose_units = [line.text for line in lines if line.is_units and line.matched is None]
    if chosen.matched is None:
        unmatched = " ".join([chosen.text, *(line.text for line in others), *loose_units])
        return Heading({}, {}, facts, titles, unmatched, _mismatch(chosen, columns))
    names, units = _names_and_units(chosen.matched, others, columns)
    titles = tuple(line.text for line in lines if line is not chosen and line not in others)
    return Heading(names, units, facts, titles, " ".join(loose_units))


def _listed_names(facts: dict[str, str]) -> dict[int, str]:
    """Read ENVI's lines "Column 2: albite.txt:C2~~3", whose tight colons mark no group."""
    names = {}
    for key, value in facts.items():
        if match := _COLUMN_KEY.fullmatch(key):
            names[int(match[1]) - 1] = re.sub(r":(?=\S)", " ", _PLOT_STYLE.sub("", value))
    return names


def _is_heading_with_groups(text: str, columns: Columns) -> bool:
    """Tell "wavenumber feldspar: albite silica: quartz" from "Wavelength Range: TIR"."""
    names = _split_names(text)
    if columns.width <= 2 or len(names) != columns.width:
        return False
    return vocabulary.names_position(names[0]) or vocabulary.is_position_unit(names[0])


def _split_names(text: str) -> list[str]:
    """Split a line at its spaces, but not within quotes, nor between a name and its unit or group."""
    names: list[str] = []
    for word in _WORD.findall(text):
        is_unit = vocabulary.is_position_unit(word)
        if is_unit and len(names) > 1 and names[-1] in ("in", "/"):
            names.pop()
        if names and (is_unit or _UNIT_AFTER_NAME.fullmatch(word) or names[-1].endswith(":")):
            names[-1] += f" {word}"
        else:
            names.append(word[1:-1] if word[0] == word[-1] in "\"'" else word)
    return names


def _read_line(row: TextRow, columns: Columns) -> _Line:
    """Split a line above the table in each likely way, and keep the first that fits the columns."""
    text = uncommented(row.text)
    cells = split_cells(text, columns.delimiter)
    is_units = all(map(vocabulary.is_unit, cells))
    if columns.delimiter != SPACE and len(cells) > 1:
        return _Line(row, text, cells, _match_delimited(text, cells, columns), is_units)
    # The heading need not be parted as the rows are: numpy.savetxt writes it as it was given.
    unquoted = _ENCLOSED.sub("_", text).strip()
    delimiter = next((mark for mark in DELIMITERS[:-1] if mark in unquoted.rstrip(mark)), None)
    if delimiter in (",", ";", "|") and len(_split_names(text.partition(delimiter)[0])) > 1:
        # It lies within a name, since a space has already parted two.
        delimiter = None
    readings = []
    if delimiter:
        readings.append([cell for cell in split_cells(text, delimiter) if cell])
    spaced = [cell.strip('"') for cell in re.split(r"\s{2,}", text.strip())]
    if is_units or not any(map(_is_only_a_unit, spaced[1:])):
        readings.append(spaced)
    words = cells if is_units else _split_names(text)
    # Where semicolons part the names, their spaces do not. Typed lines mix spaces with tabs.
    if delimiter in (None, ",", "\t") and not _SMALL_WORDS.intersection(words):
        readings.append([word.rstrip(",") for word in words])
    places = _named_places(columns)
    fitting = next((names for names in readings if len(columns.filled) > 1 and len(names) in places), None)
    if not fitting:
        return _Line(row, text, readings[0] if delimiter else words, None, is_units)
    matched = dict(zip(places[len(fitting)], fitting, strict=True))
    return _Line(row, text, fitting, matched, is_units)


def _is_only_a_unit(cell: str) -> bool:
    return vocabulary.is_position_unit(cell) or bool(_UNIT_AFTER_NAME.fullmatch(cell))


def _named_places(columns: Columns) -> dict[int, Sequence[int]]:
    """Map each count of names that fits to their places. Remarks after the numbers may have one name."""
    counts = range(columns.width, min(columns.width + 1, columns.most) + 1)
    if columns.delimiter != SPACE:
        return {len(columns.filled): columns.filled}
    return {count: range(count) for count in counts}


def _match_delimited(text: str, cells: list[str], columns: Columns) -> dict[int, str] | None:
    """Match a line that has the rows' delimiter to the columns, or return None if it does not fit."""
    named = [cell for cell in cells if cell]
    if columns.delimiter == "\t" and len(named) == len(columns.filled):
        # Tabs are often doubled to line the columns up.
        return dict(zip(columns.filled, named, strict=True))
    if not columns.width <= len(cells) <= columns.most:
        return None
    # A delimiter at the end of every row would make room for one that strayed into a name.
    ends_open = text.rstrip().endswith(columns.delimiter) and len(cells) == columns.most
    is_uneven = 0 < text.count(f"{columns.delimiter} ") < len(cells) - 1 and '"' not in text
    if len(cells) > columns.width and (ends_open or is_uneven):
        return None
    return dict(enumerate(cells))


def _position_rank(line: _Line) -> int:
    """Rate how plainly a line names a column of positions, from 0 to 2."""
    cells = line.cells if line.matched else line.cells[:1]
    if any(map(vocabulary.names_position, cells)) or (cells and cells[0].lower() in _AXIS_NAMES):
        return 2
    return int(any(map(vocabulary.is_position_unit, cells)))


def _rank(line: _Line, columns: Columns) -> tuple[int, ...]:
    """Order the lines by how much each looks like the one that names the columns."""
    is_delimited = columns.delimiter != SPACE and columns.delimiter in line.text.strip(columns.delimiter)
    is_prose = line.matched is None and bool(_SMALL_WORDS.intersection(line.text.split()))
    is_table_line = len(line.cells) > 1 and not is_prose
    has_names = not all(map(vocabulary.is_unit, line.cells[1:]))
    position = _position_rank(line)
    return (
        is_table_line and (is_delimited or position > 0 or columns.delimiter == SPACE),
        is_table_line and (has_names or columns.width <= 2) and not line.is_units,
        position if is_table_line else 0,
        not is_comment(line.row.text),
        line.row.line,
    )


def _lines_beside(chosen: _Line, lines: list[_Line], columns: Columns) -> list[_Line]:
    """Return the further lines of the heading, which give units, sample ids and the like."""
    index = lines.index(chosen)
    beside = [line for line in lines[index + 1 :] if line.matched]
    for line in reversed(lines[:index]):
        # Between spaces, a title with as many words as there are columns would fit too.
        if not line.matched or not (line.is_units or columns.delimiter != SPACE):
            break
        beside.insert(0, line)
    return beside


def _names_and_units(
    chosen: dict[int, str], others: list[_Line], columns: Columns
) -> tuple[dict[int, str], dict[int, str]]:
    """Return the names and units by place, from the line of names and the heading's other lines."""
    names = dict(chosen)
    units: dict[int, str] = {}
    for line in others:
        cells = line.matched or {}
        is_ambiguous = len({names.get(place) for place in columns.filled}) < len(columns.filled)
        for place, cell in cells.items():
            if vocabulary.is_unit(cell) or vocabulary.names_position(cell):
                units[place] = f"{units.get(place, '')} {cell}".strip()
            elif is_ambiguous or not names.get(place):
                names[place] = f"{names.get(place, '')} {cell}".strip()
    return names, units


def _mismatch(line: _Line, columns: Columns) -> str:
    """Say why a heading does not fit, and what to do; empty for a line that may be only a title."""
    is_title = not _position_rank(line) and not (columns.delimiter != SPACE and len(line.row.cells) > 1)
    if len(line.cells) < 2 or (is_title and columns.width <= 3):
        return ""
    if columns.width == 2 and _SMALL_WORDS.intersection(line.text.split()):
        return ""
    shown = " | ".join(line.cells[:8])
    if len(line.cells) > 8:
        shown += " | …"
    if len(line.cells) < columns.width:
        remedy = "give each column a name, the first too"
    else:
        remedy = "put double quotes round any name that holds a space or a comma"
    return (
        f"line {line.row.line} has {format_count(len(line.cells), 'name')} ({shown}) over "
        f"{format_count(len(columns.filled), 'column')} of numbers; {remedy}"
    )
