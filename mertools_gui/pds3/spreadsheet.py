"""The SPREADSHEET object: delimited fields of any width."""

import csv
import io
from collections.abc import Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from mertools_gui.model import limits
from mertools_gui.model.errors import ProductError, Refusal
from mertools_gui.model.files import DataFile, decode_text
from mertools_gui.model.label import Block
from mertools_gui.model.notes import Notes
from mertools_gui.model.progress import checkpoint
from mertools_gui.model.table import Column, Table
from mertools_gui.model.values import Array
from mertools_gui.pds3.columns import describe_column
from mertools_gui.pds3.fields import FieldType, decode_fields, field_type
from mertools_gui.pds3.keywords import size_of
from mertools_gui.pds3.names import UniqueNames

_DELIMITERS = {"COMMA": ",", "SEMICOLON": ";", "TAB": "\t", "VERTICAL_BAR": "|"}
_WIDEST_FIELD = 4096


class Spreadsheet(Table):
    def __init__(self, name: str, block: Block, file: DataFile, offset: int, notes: Notes) -> None:
        self._name, self._file, self._offset, self._notes = name, file, offset, notes
        self._delimiter = _DELIMITERS.get(block.text("FIELD_DELIMITER").upper(), ",")
        self._places: dict[str, tuple[int, FieldType]] = {}
        columns: list[Column] = []
        names, position = UniqueNames(), 0
        for field in sorted(block.blocks("FIELD"), key=lambda field: field.integer("FIELD_NUMBER") or 0):
            items = size_of(field, "ITEMS", 1, most=limits.TABLE_COLUMNS)
            kind = field_type(field.text("DATA_TYPE"), 0, in_ascii_table=True)
            column_name = names.claim(field.text("NAME") or "FIELD")
            columns.append(describe_column(field, column_name, items if items > 1 else None, kind))
            self._places[column_name] = position, kind
            position += items
        if not 0 < position <= limits.TABLE_COLUMNS:
            raise Refusal(f"it describes {position} fields, where 1 to {limits.TABLE_COLUMNS:,} are allowed")
        held = len(self._lines)
        declared = size_of(block, "ROWS", held, least=0)
        if held < declared:
            notes.add(
                f"{name}: the label declares {declared:,} rows, but {file.path.name} holds only {held:,}."
            )
        super().__init__(columns, min(held, declared))

    @cached_property
    def _lines(self) -> list[str]:
        text = decode_text(self._file.read(self._offset))[0]
        return [line for line in io.StringIO(text, newline=None) if line.strip()]

    def take(self, rows: Array, names: Sequence[str]) -> list[Array]:
        checkpoint()
        try:
            # Each line alone, so that a stray quote cannot swallow the rows after it.
            records = [self._split(self._lines[row]) for row in rows.tolist()]
        except csv.Error as error:
            raise ProductError(self._file.path, f"{self._name} is not delimited text: {error}") from None
        return [self._values(name, records) for name in names]

    def _split(self, line: str) -> list[str]:
        if '"' not in line:
            return line.split(self._delimiter)
        return next(csv.reader([line], delimiter=self._delimiter, skipinitialspace=True))

    def _values(self, name: str, records: list[list[str]]) -> Array:
        (first, kind), items = self._places[name], self.columns[name].items
        count = items or 1
        cells = [
            cell[:_WIDEST_FIELD].encode()
            for record in records
            for cell in islice(record[first : first + count] + [""] * count, count)
        ]
        values, fault = decode_fields(np.array(cells, "S"), kind)
        if fault is not None:
            self._notes.add(f"{self._name}: {name} holds text that is no number; it reads as NaN.")
        return values.reshape(-1, items) if items else values
