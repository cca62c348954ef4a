"""This module reads the SPREADSHEET object, whose delimited fields may have any width."""

import codecs
import csv
import re
from collections.abc import Sequence

import numpy as np

from mertools_gui.base import limits
from mertools_gui.base.errors import Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.text import decode_text, marked_encoding
from mertools_gui.base.formatting import format_count
from mertools_gui.base.notes import LayoutNote, Notes, TruncationNote, as_sentence
from mertools_gui.base.progress import checkpoint
from mertools_gui.formats.pds3.columns import describe_column
from mertools_gui.formats.pds3.keywords import read_size
from mertools_gui.formats.readers.fields import NO_NUMBER, PADDING, FieldType, decode_fields, field_type
from mertools_gui.formats.readers.names import UniqueNames
from mertools_gui.formats.readers.rows import Readable, find_lines
from mertools_gui.model.joining import needs_variable_width
from mertools_gui.model.label import Block
from mertools_gui.model.table import Column, Table
from mertools_gui.model.values import Array

_DELIMITERS = {"COMMA": ",", "SEMICOLON": ";", "TAB": "\t", "VERTICAL_BAR": "|"}
_LONGEST_NUMBER = 4096  # characters
_MOST_HEADINGS = 8
_CHEAP_GAP = 16384
_MOST_CACHED_CELLS = 2_000_000
_FEWEST_FIELDS_TO_CACHE = 32  # narrower rows are split again in little time
_ROWS_TO_TRIM = 10_000
_ROWS_TO_JOIN = 200_000


def _split_long(line: str, delimiter: str) -> list[str]:
    """Split a line as the csv module does, but without its process-wide limit on a field's length."""
    mark = re.escape(delimiter)
    cells = re.findall(rf' *(?:"((?:[^"]++|"")*+)"?)?([^{mark}]*){mark}?', line)
    if not line.endswith(delimiter):
        cells = cells[:-1]
    return [quoted.replace('""', '"') + rest for quoted, rest in cells]


class _Recoded:
    """A `_Recoded` presents a file that was saved in a wide encoding as UTF-8."""

    def __init__(self, file: DataFile) -> None:
        if file.size > 8 * limits.TEXT_BYTES:
            raise Refusal(f"{file.path.name} is too large to be read as UTF-16; save it as UTF-8")
        self._data = decode_text(file.read())[0].encode(errors="replace")
        self.size = len(self._data)

    def read(self, offset: int, size: int) -> bytes:
        return self._data[offset : offset + size]


class Spreadsheet(Table):
    """A `Spreadsheet` is a delimited table.

    Only the places of its lines are held, and rows are read when asked for.
    """

    def __init__(
        self,
        name: str,
        block: Block,
        file: DataFile,
        offset: int,
        notes: Notes,
        end: int | None = None,
        places: Sequence[Sequence[int]] = (),
    ) -> None:
        """Find the table's rows.

        `places` gives each field's cells, where its items do not lie side by side.
        """
        self._name = name
        self._notes = notes
        is_wide = not offset and marked_encoding(file.read(0, 16))
        self._file: Readable = _Recoded(file) if is_wide else file
        self._delimiter = _DELIMITERS.get(block.text("FIELD_DELIMITER").upper(), ",")
        self._places: dict[str, tuple[Sequence[int], FieldType]] = {}
        self._faulty: set[str] = set()
        columns: list[Column] = []
        names = UniqueNames()
        position = 0
        for field in sorted(block.blocks("FIELD"), key=lambda field: field.integer("FIELD_NUMBER") or 0):
            items = read_size(field, "ITEMS", 1, most=limits.TABLE_COLUMNS)
            kind = field_type(field.text("DATA_TYPE"), 0, in_ascii_table=True)
            column_name = names.claim(field.text("NAME") or "FIELD")
            columns.append(describe_column(field, column_name, items if items > 1 else None, kind))
            cells = places[len(columns) - 1] if places else range(position, position + items)
            self._places[column_name] = (cells, kind)
            position += items
        if not 0 < position <= limits.TABLE_COLUMNS:
            raise Refusal(f"it describes {position} fields, where 1 to {limits.TABLE_COLUMNS:,} are allowed")
        self._fields = position
        self._cached_records: dict[bytes, list[list[str]]] = {}
        self._cached_cells = 0
        has_mark = self._file.read(offset, 3) == codecs.BOM_UTF8
        start = offset + 3 * has_mark
        if is_wide:
            end = None
        self._starts, self._lengths = find_lines(self._file, start, end)
        super().__init__(columns, len(self._starts))
        self._detect_delimiter(position)
        declared = read_size(block, "ROWS", self.rows, least=0)
        self._drop_empty_rows(declared)
        if position == 1 and len(self._starts) < declared:
            self._restore_blank_rows(start, end, declared)
        self._drop_headings(declared)
        if declared < len(self._starts) <= _ROWS_TO_JOIN:
            self._join_broken_cells(position)
        held = len(self._starts)
        # Lines that come before another object may be its title, which no label describes.
        is_followed = end is not None and end < file.size and held > declared
        if held != declared and block.text("ROWS") and not is_followed:
            outcome = f"only {held:,}" if held < declared else f"{held:,} lines; the rest are left out"
            note = f"the label declares {format_count(declared, 'row')}, but {file.path.name} holds {outcome}"
            self._note(TruncationNote(note) if held < declared else LayoutNote(note))
        self.rows = min(held, declared)

    def _note(self, text: str) -> None:
        self._notes.add(as_sentence(f"{self._name}:", text))

    def _detect_delimiter(self, fields: int) -> None:
        """Switch to the delimiter that the rows use, since a spreadsheet program may have saved its own."""
        lines = self._lines(np.arange(len(self._starts))[: _MOST_HEADINGS * 2])
        if fields > 1 and lines and not all(len(self._split(line)) == fields for line in lines[-1:]):
            for word, other in _DELIMITERS.items():
                if other != self._delimiter and lines[-1].count(other) == fields - 1:
                    self._delimiter = other
                    self._note(f"its fields are parted by {word}, and not as the label says")
                    break

    def _drop_empty_rows(self, declared: int) -> None:
        """Drop lines of blanks, and also lines of bare delimiters if there are more rows than declared."""
        is_surplus = len(self._starts) > declared
        short = np.flatnonzero(self._lengths <= 4 * len(self._places) + 8)[:_ROWS_TO_TRIM]
        blanks = " \t" + (self._delimiter + '"' if is_surplus else "")
        empty = [row for row, line in zip(short, self._lines(short), strict=True) if not line.strip(blanks)]
        self._starts = np.delete(self._starts, empty)
        self._lengths = np.delete(self._lengths, empty)

    def _restore_blank_rows(self, start: int, end: int | None, declared: int) -> None:
        """Count empty lines as the blank cells of a one-field table, if they make up the declared rows."""
        size = (self._file.size if end is None else min(end, self._file.size)) - start
        if not 0 < size <= 8 * limits.TEXT_BYTES:
            return
        lines = self._file.read(start, size).splitlines(keepends=True)
        if len(lines) >= declared and not b"".join(lines[declared:]).strip():
            self._starts = start + np.cumsum([0, *map(len, lines[: declared - 1])])
            self._lengths = np.array([len(line.rstrip(b"\r\n")) for line in lines[:declared]])

    def _drop_headings(self, declared: int) -> None:
        """Drop top lines that name the fields, or that hold no number where there are lines to spare."""
        names = [name.upper().replace("_", " ") for name in self._places]
        numeric = [name for name, (_, kind) in self._places.items() if kind.form != "text"][:20]
        count = 0
        for index, record in enumerate(self._records(np.arange(min(len(self._starts), _MOST_HEADINGS)))):
            is_named = [cell.strip(' "').upper().replace("_", " ") for cell in record][: len(names)] == names
            values = [self._decode(name, [record], self._places[name][1])[0] for name in numeric]
            is_wordy = bool(numeric) and not any(np.isfinite(array).any() for array in values)
            if is_named or (is_wordy and len(self._starts) - index > declared):
                count = index + 1
            elif numeric and not is_wordy:
                break
        if count:
            self._starts = self._starts[count:]
            self._lengths = self._lengths[count:]
            self._note(
                f"{format_count(count, 'line')} of headings, which the label does not mention, came first"
            )

    def _join_broken_cells(self, fields: int) -> None:
        """Join the lines of a quoted cell.

        A line break inside quotes leaves an odd number of them on the line before and the line after.
        """
        lines = self._lines(np.arange(len(self._starts)))
        odd = [row for row, line in enumerate(lines) if line.count('"') % 2]
        is_kept = np.ones(len(lines), bool)
        for first, last in zip(odd[::2], odd[1::2], strict=False):
            if len(self._split(" ".join(lines[first : last + 1]))) == fields:
                self._lengths[first] = self._starts[last] + self._lengths[last] - self._starts[first]
                is_kept[first + 1 : last + 1] = False
        self._starts = self._starts[is_kept]
        self._lengths = self._lengths[is_kept]

    def _lines(self, rows: Array) -> list[str]:
        """Read these 0-based rows as text. Rows that lie close together are read in one call."""
        if not len(rows):
            return []
        starts = self._starts[rows]
        lengths = self._lengths[rows].clip(0, limits.ROW_BYTES)
        order = np.argsort(starts, kind="stable")
        lines = [""] * len(rows)
        gaps = np.diff(starts[order]) - lengths[order][:-1]
        for run in np.split(order, np.flatnonzero(gaps > _CHEAP_GAP) + 1):
            first = int(starts[run[0]])
            data = self._file.read(first, int(starts[run[-1]] + lengths[run[-1]]) - first)
            for index, start, length in zip(
                run.tolist(), (starts[run] - first).tolist(), lengths[run].tolist(), strict=True
            ):
                line = data[start : start + length]
                lines[index] = line.decode() if line.isascii() else decode_text(line)[0]
        return lines

    def _records(self, rows: Array) -> list[list[str]]:
        checkpoint()
        # Each line alone, so that a stray quote cannot swallow the rows after it.
        return [self._split(line) for line in self._lines(rows)]

    def _split_cached(self, rows: Array) -> list[list[str]]:
        """Split rows, and keep wide ones, so that columns asked for one by one cost one split in all."""
        key = np.asarray(rows, np.int64).tobytes()
        records = self._cached_records.get(key)
        if records is not None:
            checkpoint()
            return records
        records = self._records(rows)
        if any(cell.strip() for record in records for cell in record[self._fields :]):
            self._note(
                f"some rows have more than the label's {self._fields} fields, so values may be out of place"
            )
        cells = sum(map(len, records))
        if self._fields >= _FEWEST_FIELDS_TO_CACHE and cells <= _MOST_CACHED_CELLS:
            if self._cached_cells + cells > _MOST_CACHED_CELLS:
                self._cached_records = {}
                self._cached_cells = 0
            self._cached_records[key] = records
            self._cached_cells += cells
        return records

    def take(self, rows: Array, names: Sequence[str]) -> list[Array]:
        records = self._split_cached(rows)
        arrays = []
        for name in names:
            values, fault = self._decode(name, records, self._places[name][1])
            if fault is not None and name not in self._faulty:
                self._faulty.add(name)
                self._note(NO_NUMBER.format(name=name, example=fault[:30]))
            arrays.append(values)
        return arrays

    def take_text(self, rows: Array, name: str) -> Array | None:
        return self._decode(name, self._split_cached(rows), FieldType("text"))[0]

    def _split(self, line: str) -> list[str]:
        if '"' not in line:
            return line.split(self._delimiter)
        try:
            return next(csv.reader([line], delimiter=self._delimiter, skipinitialspace=True))
        except csv.Error:
            return _split_long(line, self._delimiter)

    def _decode(self, name: str, records: list[list[str]], kind: FieldType) -> tuple[Array, str | None]:
        """Return a field's values, with an example of any cell that should be a number and is not."""
        places = self._places[name][0]
        items = self.columns[name].items
        cells = [record[index] if index < len(record) else "" for record in records for index in places]
        widest = max(map(len, cells), default=0)
        if kind.form != "text" and widest > _LONGEST_NUMBER:
            cells = [_shortened(cell.strip()) for cell in cells]
        if kind.form == "text" and needs_variable_width(len(cells), widest):
            values: Array = np.array([cell.strip(PADDING) for cell in cells], np.dtypes.StringDType())
            fault = None
        else:
            values, fault = decode_fields(np.array([cell.encode() for cell in cells], "S"), kind)
        return values.reshape(-1, items) if items else values, fault


def _shortened(cell: str) -> str:
    """Cut a cell that is too long for a number, in such a way that it does not become one."""
    return cell if len(cell) <= _LONGEST_NUMBER else f"{cell[:30]}…"
