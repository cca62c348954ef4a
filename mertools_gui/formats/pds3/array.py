"""This module reads HISTOGRAM and ARRAY objects, which are plain runs of values of one type."""

from math import prod

from mertools_gui.base import limits
from mertools_gui.base.errors import Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.notes import Notes, TruncationNote
from mertools_gui.formats.pds3.columns import ColumnLayout, describe_column
from mertools_gui.formats.pds3.keywords import read_size, read_value_info
from mertools_gui.formats.pds3.table import FixedTable
from mertools_gui.formats.readers.datatypes import data_type
from mertools_gui.formats.readers.fields import field_type
from mertools_gui.formats.readers.raster import RasterImage, RasterLayout
from mertools_gui.formats.readers.rows import fixed_rows
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block
from mertools_gui.model.table import Table


def read_histogram(name: str, block: Block, file: DataFile, offset: int, notes: Notes) -> Table:
    """Return a HISTOGRAM object as a table with the one column COUNT."""
    size = read_size(block, "ITEM_BYTES", read_size(block, "ITEM_BITS", 0) // 8 or None, most=64)
    return _one_column(name, "COUNT", block, read_size(block, "ITEMS"), size, file, offset, notes)


def read_array_object(name: str, block: Block, file: DataFile, offset: int, notes: Notes) -> Table | Image:
    """Return an ARRAY object as a table if it has one axis, or as an image if it has two or three."""
    elements = block.blocks()
    if len(elements) != 1 or not elements[0].name.upper().endswith("ELEMENT"):
        raise Refusal("only arrays of one plain ELEMENT are read")
    element = elements[0]
    size = read_size(elements[0], "BYTES", most=64)
    shape = [int(length or 0) for length in block.numbers("AXIS_ITEMS")]
    if not 1 <= len(shape) <= 3 or not all(0 < length <= limits.AXIS_LENGTH for length in shape):
        raise Refusal("AXIS_ITEMS must hold one to three possible lengths")
    if len(shape) == 1:
        return _one_column(
            name, element.text("NAME") or "VALUE", element, shape[0], size, file, offset, notes
        )
    shape = [1] * (3 - len(shape)) + shape
    if shape[0] > limits.BANDS:
        raise Refusal(f"its first axis is longer than the {limits.BANDS:,} allowed")
    kind = data_type(element.text("DATA_TYPE"), size)
    layout = RasterLayout(
        file, kind, offset, tuple(shape), tuple(size * prod(shape[axis + 1 :]) for axis in range(3))
    )
    layout.check_size(name, notes)
    return RasterImage(layout, read_value_info(element, kind))


def _one_column(
    name: str, column: str, block: Block, count: int, size: int, file: DataFile, offset: int, notes: Notes
) -> Table:
    type_name = block.text("DATA_TYPE") or block.text("ITEM_TYPE")
    kind = field_type(type_name, size, block.text("INTERCHANGE_FORMAT").upper() == "ASCII")
    if kind.form == "bytes":
        raise Refusal(f"{type_name or 'a missing type'} in {size} bytes is not a type that MER Tools knows")
    rows = fixed_rows(file, offset, size, size)
    if rows.count < count:
        share = f"{file.path.name} holds {rows.count:,} of its {count:,} values"
        notes.add(TruncationNote(f"{name} is cut short: {share}."))
    rows.count = min(rows.count, count)
    layout = ColumnLayout(describe_column(block, column, None, kind), kind, 0, size)
    return FixedTable([layout], rows, lambda text: notes.add(f"{name}: {text}."))
