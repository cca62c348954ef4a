"""This module lays out the columns of a table, with containers and bit columns flattened into one list."""

import re
from dataclasses import dataclass, replace
from math import prod

import numpy as np

from mertools_gui.base import limits
from mertools_gui.base.errors import Refusal
from mertools_gui.base.notes import Notes
from mertools_gui.formats.pds3.keywords import read_size, read_value_info
from mertools_gui.formats.readers.fields import FieldType, decode_fields, extract_bits, field_type
from mertools_gui.formats.readers.names import UniqueNames
from mertools_gui.model.label import Block
from mertools_gui.model.table import Column
from mertools_gui.model.values import Array, SpecialValue

# The reals that stand for no value in any table, whether its label declares them or not.
_PLACEHOLDERS = tuple(
    SpecialValue(sign * size, name)
    for sign, name in ((-1, "not applicable"), (1, "unknown"))
    for size in (1e32, 9.99e31)
)

Repeats = tuple[tuple[int, int], ...]  # (count, stride) of each container and of the items, outermost first


UNNAMED_GROUP = "GROUP CONTAINER"  # a PDS4 group, which adds nothing to its fields' names


@dataclass(frozen=True)
class BitField:
    """A `BitField` says where the items of a BIT_COLUMN lie in their column, in bits counted from 0."""

    starts: tuple[int, ...]
    bits: int
    signed: bool
    reversed_bytes: bool


@dataclass(frozen=True)
class ColumnLayout:
    """A `ColumnLayout` says where a column lies in each row, in bytes from 0, and how it is stored."""

    column: Column
    kind: FieldType
    start: int
    size: int
    repeats: Repeats = ()
    bit_field: BitField | None = None

    @property
    def end(self) -> int:
        return self.start + self.size + sum((count - 1) * stride for count, stride in self.repeats)

    def decode(self, rows: Array) -> tuple[Array, str | None]:
        """Return the values in a (row, byte) array, and an example of any text that was no number."""
        buffer = rows if len(rows) else np.zeros((1, self.end), np.uint8)
        shape = (len(rows), *(count for count, _ in self.repeats))
        strides = (buffer.shape[1], *(stride for _, stride in self.repeats))
        fault = None
        if self.bit_field or self.kind.form == "bytes":
            values: Array = np.ndarray((*shape, self.size), np.uint8, buffer, self.start, (*strides, 1))
            if field := self.bit_field:
                raw = values[..., ::-1] if field.reversed_bytes else values
                values = np.stack(
                    [extract_bits(raw, at, field.bits, field.signed) for at in field.starts], -1
                )
        elif self.kind.binary:
            values = self.kind.binary.view(buffer, self.start, shape, strides).astype(self.kind.binary.dtype)
        else:
            values, fault = decode_fields(
                np.ndarray(shape, f"S{self.size}", buffer, self.start, strides), self.kind
            )
        items = self.column.items
        return np.require(values, requirements="C").reshape((len(rows), items) if items else len(rows)), fault


def describe_column(block: Block, name: str, items: int | None, kind: FieldType) -> Column:
    """Return a `Column` with the unit, scaling, special values and description that a block gives."""
    value_info = read_value_info(block, kind.binary, ("",))
    if re.search("REAL|FLOAT", block.text("DATA_TYPE").upper()):
        value_info = replace(value_info, specials=(*value_info.specials, *_PLACEHOLDERS))
    return Column(name, items, value_info, block.text("DESCRIPTION"))


class ColumnReader:
    """A `ColumnReader` collects the layouts of one table. A column that makes no sense becomes a note."""

    def __init__(self, table: str, is_ascii: bool, notes: Notes) -> None:
        self.layouts: list[ColumnLayout] = []
        self._table = table
        self._is_ascii = is_ascii
        self._notes = notes
        self._names = UniqueNames()

    def add_members(self, block: Block, origin: int = 0, repeats: Repeats = (), prefix: str = "") -> None:
        """Add the columns of a table or container that begins `origin` bytes into the row."""
        for child in block.blocks():
            name = prefix + (child.text("NAME") or child.name)
            try:
                if child.name.upper().endswith("CONTAINER"):
                    count = read_size(child, "REPETITIONS", 1, most=limits.ROW_BYTES)
                    inner = (*repeats, (count, read_size(child, "BYTES"))) if count > 1 else repeats
                    within = prefix if child.name == UNNAMED_GROUP else name + "."
                    self.add_members(child, origin + read_size(child, "START_BYTE") - 1, inner, within)
                elif child.name.upper().endswith("COLUMN"):
                    self._add_column(child, name, origin, repeats)
            except Refusal as refusal:
                self._notes.add(f"{self._table}: {name} was left out: {refusal}.")
            if len(self.layouts) > limits.TABLE_COLUMNS:
                raise Refusal(f"it has more than the {limits.TABLE_COLUMNS:,} columns allowed")

    def _add_column(self, block: Block, name: str, origin: int, repeats: Repeats) -> None:
        start = origin + read_size(block, "START_BYTE") - 1
        items = read_size(block, "ITEMS", 1, most=limits.ROW_BYTES)
        if items > 1:
            size = block.integer("ITEM_BYTES") or _item_bytes(block, items)
            repeats = (*repeats, (items, read_size(block, "ITEM_OFFSET", size)))
        else:
            size = read_size(block, "BYTES", block.integer("ITEM_BYTES"))
        type_name = block.text("DATA_TYPE") or block.text("ITEM_TYPE")
        kind = field_type(type_name, size, self._is_ascii)
        count = _count(repeats) * (size if kind.form == "bytes" else 1)
        if size < 1 or _count(repeats) * size > limits.ROW_BYTES or len(repeats) > 16:
            raise Refusal("its size is impossible")
        column = describe_column(block, self._names.claim(name), count if count > 1 else None, kind)
        layout = ColumnLayout(column, kind, start, size, repeats)
        self.layouts.append(layout)
        if (
            kind.form == "bytes"
            and type_name
            and not any(word in type_name.upper() for word in ("INTEGER", "BIT"))
        ):
            self._notes.add(
                f"{self._table}: {name} is {type_name} in {size} bytes, and is shown as plain bytes."
            )
        for bit_block in block.blocks("BIT_COLUMN"):
            self._add_bit_column(bit_block, layout, type_name.upper().startswith(("LSB", "PC", "VAX")))

    def _add_bit_column(self, block: Block, parent: ColumnLayout, reversed_bytes: bool) -> None:
        items = read_size(block, "ITEMS", 1, most=8 * parent.size)
        bits = read_size(block, "ITEM_BITS", read_size(block, "BITS", 0) // items, most=64)
        first = read_size(block, "START_BIT") - 1
        step = read_size(block, "ITEM_OFFSET", bits)
        name = f"{parent.column.name}.{block.text('NAME') or 'BITS'}"
        if not 0 < bits <= 64 or first + (items - 1) * step + bits > 8 * parent.size:
            self._notes.add(
                f"{self._table}: {name} was left out: its bits do not fit in its column or in 64."
            )
            return
        type_name = block.text("BIT_DATA_TYPE").upper()
        signed = "INTEGER" in type_name and "UNSIGNED" not in type_name
        field = BitField(tuple(range(first, first + items * step, step)), bits, signed, reversed_bytes)
        count = _count(parent.repeats) * items
        column = describe_column(
            block, self._names.claim(name), count if count > 1 else None, FieldType("bytes")
        )
        self.layouts.append(replace(parent, column=column, bit_field=field))


def _count(repeats: Repeats) -> int:
    return prod(count for count, _ in repeats)


def _item_bytes(block: Block, items: int) -> int:
    total = read_size(block, "BYTES")
    if step := block.integer("ITEM_OFFSET"):
        return total - (items - 1) * step
    # The oldest labels give the size of one item as BYTES.
    return total // items if total % items == 0 else total
