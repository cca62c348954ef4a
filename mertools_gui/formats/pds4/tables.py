"""This module describes PDS4's binary, character and delimited tables anew for the PDS3 readers."""

from collections.abc import Iterator
from typing import Any

from mertools_gui.base import limits
from mertools_gui.base.errors import Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.notes import Notes
from mertools_gui.formats.pds3.columns import UNNAMED_GROUP
from mertools_gui.formats.pds3.keywords import read_size
from mertools_gui.formats.pds3.spreadsheet import Spreadsheet
from mertools_gui.formats.pds3.table import read_table
from mertools_gui.formats.pds4.elements import scaling_keywords, type_of
from mertools_gui.formats.readers.line_ends import TextTableLayout, TextTableLocation, locate_text
from mertools_gui.model.label import Block, build_block, strip_namespace
from mertools_gui.model.table import Table


def _common_keywords(field: Block) -> dict[str, Any]:
    return {
        "NAME": field.text("name"),
        "DESCRIPTION": field.text("description"),
        **scaling_keywords(field, field),
    }


def _fixed_members(record: Block) -> Iterator[Block]:
    """Yield a PDS3 block for each field or group of a fixed-width record."""
    for member in record.blocks():
        if strip_namespace(member.name).startswith("GROUP_FIELD"):
            count = read_size(member, "repetitions", most=limits.ROW_BYTES)
            start = member.get("group_location")
            size = read_size(member, "group_length") // count
            yield build_block(
                UNNAMED_GROUP, *_fixed_members(member), START_BYTE=start, BYTES=size, REPETITIONS=count
            )
        elif strip_namespace(member.name).startswith("FIELD"):
            yield build_block(
                "COLUMN",
                *map(_bit_column, member.block("Packed_Data_Fields").blocks("Field_Bit")),
                DATA_TYPE=type_of(member.text("data_type"))[0],
                START_BYTE=member.get("field_location"),
                BYTES=member.get("field_length"),
                **_common_keywords(member),
            )


def _bit_column(field: Block) -> Block:
    first, last = (
        field.integer(f"{end}_bit_location") or field.integer(f"{end}_bit") or 0 for end in ("start", "stop")
    )
    kind = type_of(field.text("data_type"))[0]
    return build_block(
        "BIT_COLUMN", BIT_DATA_TYPE=kind, START_BIT=first, BITS=last - first + 1, **_common_keywords(field)
    )


def is_text_table(block: Block) -> bool:
    """Return whether a block describes a character or delimited table."""
    return bool(block.blocks("Record_Delimited") or block.blocks("Record_Character"))


def locate_table(block: Block, file: DataFile, offset: int, following: int) -> TextTableLocation:
    """Find a table of text that the label puts between these offsets, whatever became of its line ends."""
    is_line_feed = block.text("record_delimiter").upper() == "LINE-FEED"
    stride = block.block("Record_Character").integer("record_length")
    line_end_bytes = 1 if is_line_feed else 2
    return locate_text(
        file, TextTableLayout(offset, following, block.integer("records"), stride, line_end_bytes)
    )


def read_fixed_table(name: str, block: Block, file: DataFile, offset: int, notes: Notes) -> Table:
    """Read a binary or character table that begins at the 0-based byte `offset`."""
    record = block.block("Record_Binary") or block.block("Record_Character")
    is_text = strip_namespace(record.name) == "RECORD_CHARACTER"
    table = build_block(
        "TABLE",
        *_fixed_members(record),
        INTERCHANGE_FORMAT="ASCII" if is_text else "BINARY",
        ROWS=block.get("records"),
        ROW_BYTES=record.get("record_length"),
    )
    return read_table(name, table, file, offset, notes, None)


def _delimited_fields(record: Block) -> tuple[list[tuple[Block, list[int]]], int]:
    """Return each field with its 0-based places in the record, and how many places there are."""
    fields = []
    width = 0
    for member in record.blocks():
        if strip_namespace(member.name) == "FIELD_DELIMITED":
            fields.append((member, [width]))
            width += 1
        elif strip_namespace(member.name) == "GROUP_FIELD_DELIMITED":
            inner, step = _delimited_fields(member)
            count = read_size(member, "repetitions", most=limits.TABLE_COLUMNS)
            if width + count * step > limits.TABLE_COLUMNS:
                raise Refusal(f"it has more than the {limits.TABLE_COLUMNS:,} columns allowed")
            for field, places in inner:
                repeated = [
                    width + repetition * step + inner_place
                    for repetition in range(count)
                    for inner_place in places
                ]
                fields.append((field, repeated))
            width += count * step
    return fields, width


def read_delimited_table(
    name: str, block: Block, file: DataFile, place: TextTableLocation, notes: Notes
) -> Table:
    """Read a delimited table as a PDS3 spreadsheet."""
    fields = _delimited_fields(block.block("Record_Delimited"))[0]
    described = [
        build_block(
            "FIELD",
            DATA_TYPE=type_of(field.text("data_type"))[0],
            ITEMS=len(places),
            **_common_keywords(field),
        )
        for field, places in fields
    ]
    delimiter = block.text("field_delimiter").upper().replace("HORIZONTAL ", "").replace(" ", "_")
    sheet = build_block("SPREADSHEET", *described, ROWS=block.get("records"), FIELD_DELIMITER=delimiter)
    places = [places for _, places in fields]
    return Spreadsheet(name, sheet, file, place.offset, notes, end=place.end, places=places)
