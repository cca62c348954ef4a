"""This module reads TABLE and similar objects with fixed columns, binary or ASCII."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from mertools_gui.base import limits
from mertools_gui.base.errors import CutShort, Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.formatting import format_count
from mertools_gui.base.notes import Notes, RoutineNote, TruncationNote, as_sentence
from mertools_gui.formats.pds3.columns import ColumnLayout, ColumnReader
from mertools_gui.formats.pds3.keywords import read_size
from mertools_gui.formats.readers.fields import NO_NUMBER, FieldType
from mertools_gui.formats.readers.rows import Rows, fixed_rows, text_rows
from mertools_gui.model.joining import join_parts
from mertools_gui.model.label import Block
from mertools_gui.model.table import Table
from mertools_gui.model.values import Array

_BYTES_AT_ONCE = 8 * 2**20
_MAX_HEADINGS = 4


class FixedTable(Table):
    """A `FixedTable` is a table whose columns lie at the same bytes of every row."""

    def __init__(self, layouts: Sequence[ColumnLayout], rows: Rows, note: Callable[[str], None]) -> None:
        super().__init__([layout.column for layout in layouts], rows.count)
        self._layouts = {layout.column.name: layout for layout in layouts}
        self._rows = rows
        self._note = note
        self._faulty: set[str] = set()

    def take(self, rows: Array, names: Sequence[str]) -> list[Array]:
        batch_size = max(1, _BYTES_AT_ONCE // self._rows.width)
        parts: list[list[Array]] = [[] for _ in names]
        for first in range(0, max(len(rows), 1), batch_size):
            raw = self._rows.read(rows[first : first + batch_size])
            for name, part in zip(names, parts, strict=True):
                values, fault = self._layouts[name].decode(raw)
                part.append(values)
                if fault is not None and name not in self._faulty:
                    self._faulty.add(name)
                    self._note(NO_NUMBER.format(name=name, example=fault[:30]))
        return [join_parts(part) for part in parts]

    def take_text(self, rows: Array, name: str) -> Array | None:
        layout = self._layouts[name]
        if layout.kind.form not in ("integer", "real") or layout.bit_field:
            return None
        as_text = replace(layout, kind=FieldType("text"))
        return FixedTable([as_text], self._rows, self._note).take(rows, [name])[0]


def read_table(
    name: str, block: Block, file: DataFile, offset: int, notes: Notes, record_bytes: int | None
) -> Table:
    """Return the table that begins at a byte offset of a file, noting where it differs from its label."""

    def note(text: str) -> None:
        notes.add(as_sentence(f"{name}:", text))

    is_ascii = block.text("INTERCHANGE_FORMAT").upper() == "ASCII"
    reader = ColumnReader(name, is_ascii, notes)
    reader.add_members(block)
    if not reader.layouts:
        raise Refusal("none of its columns is described")
    width = read_size(
        block, "ROW_BYTES", record_bytes or max(c.end for c in reader.layouts), most=limits.ROW_BYTES
    )
    prefix, suffix = (
        read_size(block, f"ROW_{side}_BYTES", 0, 0, limits.ROW_BYTES) for side in ("PREFIX", "SUFFIX")
    )
    layouts = [layout for layout in reader.layouts if layout.end <= width + suffix]
    if not layouts:
        raise Refusal(f"none of its columns fits in its rows of {width} bytes")
    for layout in reader.layouts:
        if layout.end > width + suffix:
            note(f"{layout.column.name} was left out: it runs past the row's {width} bytes")
    _check_column_count(block, note)

    needed = max(layout.end for layout in layouts)
    find_rows = text_rows if is_ascii else fixed_rows
    rows = find_rows(file, offset + prefix, prefix + width + suffix, needed)
    declared = read_size(block, "ROWS", rows.count, least=0)
    if is_ascii and (headings := _heading_rows(layouts, rows, declared)):
        rows = rows.after(headings)
        note(f"{format_count(headings, 'line')} of headings, which the label does not mention, came first")
    if rows.remark:
        note(rows.remark)
    if rows.count < declared:
        if not rows.count:
            raise CutShort(f"{file.path.name} ends before its first row")
        held = f"{file.path.name} holds only {rows.count:,}"
        note(TruncationNote(f"the label declares {format_count(declared, 'row')}, but {held}"))
    rows.count = min(rows.count, declared)
    return FixedTable(layouts, rows, note)


def _heading_rows(layouts: Sequence[ColumnLayout], rows: Rows, declared: int) -> int:
    """Count the rows at the top that name the columns, or that are surplus and hold words for numbers."""
    raw = rows.read(np.arange(min(rows.count, _MAX_HEADINGS + 1)))
    numeric = [layout for layout in layouts if layout.kind.form in ("integer", "real")][:20]
    names = [layout.column.name.upper().encode(errors="replace") for layout in layouts[:2]]
    for count, row in enumerate(raw):
        is_named = (
            len(names) > 1 and all(name in row.tobytes().upper() for name in names) and len(names[0]) > 1
        )
        decoded = [layout.decode(row[None]) for layout in numeric]
        has_numbers = any(np.isfinite(values).any() for values, _ in decoded)
        is_surplus = rows.count - count > declared
        if has_numbers or not (is_named or (is_surplus and any(fault for _, fault in decoded))):
            return count
    return 0


def _check_column_count(block: Block, note: Callable[[str], None]) -> None:
    declared = block.integer("COLUMNS")
    defined = sum(child.name.upper() == "COLUMN" for child in block.walk())
    # Labels differ on how to count the columns of containers.
    if declared not in (None, defined) and not block.block("CONTAINER"):
        note(RoutineNote(f"COLUMNS says {declared}, but {defined} are defined"))
