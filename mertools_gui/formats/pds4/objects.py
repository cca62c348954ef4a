"""This module fills a product with the objects of a PDS4 label's file areas."""

from contextlib import suppress
from math import prod

from mertools_gui.base import limits
from mertools_gui.base.errors import ProductError, Refusal, Unsupported
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.notes import as_sentence
from mertools_gui.formats.companions import require_data_file, substitution_notes
from mertools_gui.formats.pds3.keywords import read_size
from mertools_gui.formats.pds3.objects import mark_unreadable, next_start
from mertools_gui.formats.pds3.text import read_text_object
from mertools_gui.formats.pds4.arrays import axis_order, read_pds4_array
from mertools_gui.formats.pds4.cartography import read_cartography
from mertools_gui.formats.pds4.display import Disciplines
from mertools_gui.formats.pds4.tables import (
    is_text_table,
    locate_table,
    read_delimited_table,
    read_fixed_table,
)
from mertools_gui.formats.pds4.tree import Element
from mertools_gui.formats.readers.line_ends import moved_offset
from mertools_gui.formats.readers.names import UniqueNames
from mertools_gui.model.geometry.map import is_turned
from mertools_gui.model.image import USUAL_DIRECTIONS, Image
from mertools_gui.model.label import Block, strip_namespace
from mertools_gui.model.product import DataObject, Product

_TEXTS = ("HEADER", "STREAM_TEXT", "SPICE_KERNEL", "CHECKSUM_MANIFEST", "XML_SCHEMA")


def file_areas(root: Block) -> list[Block]:
    """Return the label's file areas, of any kind."""
    return [
        area
        for product in root.blocks()
        for area in product.blocks()
        if strip_namespace(area.name).startswith("FILE_AREA")
    ]


def file_names(root: Block) -> list[str]:
    """Return the name of every file that the label names, its main one first."""
    main = (area.block("File").text("file_name") for area in file_areas(root))
    named = (value.spelling for value in root.everywhere("file_name")) if isinstance(root, Element) else ()
    return list(filter(None, dict.fromkeys([*main, *named])))


def _objects_in(area: Block) -> list[Block]:
    return [
        block for block in area.blocks() if strip_namespace(block.name) not in ("FILE", "COMPOSITE_STRUCTURE")
    ]


class _Layout:
    """A `_Layout` knows where the objects of one file area lie."""

    def __init__(self, blocks: list[Block]) -> None:
        self._blocks = blocks
        self.starts = sorted(block.integer("offset") or 0 for block in blocks)
        self._moves: dict[int, int] | None = None

    def moves(self, file: DataFile) -> dict[int, int]:
        """Return the offsets that the file's tables show to have moved, each with its new place."""
        if self._moves is None:
            self._moves = {}
            for block in filter(is_text_table, self._blocks):
                # A table that cannot be found says so when it is read.
                with suppress(Refusal):
                    offset = read_size(block, "offset", 0, least=0)
                    following = next_start(self.starts, offset, file)
                    place = locate_table(block, file, offset, following)
                    edges = ((offset, place.offset), (following, place.end))
                    self._moves |= {old: new for old, new in edges if new is not None and new != old}
        return self._moves


def read_pds4_objects(product: Product) -> None:
    """Add each object of the label to the product, or mark it unreadable, and read any map projection."""
    root = product.document.root
    names = UniqueNames()
    areas = {area: _objects_in(area) for area in file_areas(root)}
    listed = [(area, block) for area, blocks in areas.items() for block in blocks]
    if len(listed) > limits.OBJECTS:
        raise ProductError(product.path, f"describes more than the {limits.OBJECTS:,} objects allowed")
    pictures = [
        block
        for _, block in listed
        if strip_namespace(block.name).endswith(("_IMAGE", "_MAP")) and "ARRAY" in strip_namespace(block.name)
    ]
    arrays = [block for _, block in listed if len(block.blocks("Axis_Array")) > 1]
    disciplines = Disciplines(root, [block for _, block in listed], max(arrays, key=_area, default=None))
    named = {}
    layouts = {area: _Layout(blocks) for area, blocks in areas.items()}
    for area, block in listed:
        label_name = block.text("name") or block.text("local_identifier") or strip_namespace(block.name)
        name = names.claim("IMAGE" if pictures == [block] else label_name)
        named[name] = block
        try:
            wanted = area.block("File").text("file_name")
            file = require_data_file(product.path, wanted)
            product.add_file(file.path)
            product.notes.add_all(substitution_notes(wanted, file.path))
            product.locations[name] = file.path, read_size(block, "offset", 0, least=0)
            product.objects[name] = _read_object(product, name, block, file, layouts[area], disciplines)
        except (Refusal, ProductError) as reason:
            mark_unreadable(product, name, reason)
    if not listed:
        product.notes.add("The label describes no data.")
    if root.block("Cartography").block("Map_Projection"):
        _read_map(product, named, disciplines)


def _plane(array: Block) -> tuple[int, int]:
    """Return the lines and samples that an array declares, even if it cannot be read."""
    axes = sorted(array.blocks("Axis_Array"), key=lambda axis: axis.integer("sequence_number") or 0)
    if len(axes) < 2:
        return 1, 1
    *_, line, sample = axis_order([axis.text("axis_name").upper() for axis in axes])
    return axes[line].integer("elements") or 1, axes[sample].integer("elements") or 1


def _area(array: Block) -> int:
    return prod(_plane(array))


def _read_map(product: Product, named: dict[str, Block], disciplines: Disciplines) -> None:
    """Read the map of the largest array that has one, and give it to the others on that grid."""
    grids = {}
    for name, block in named.items():
        if cartographies := disciplines.of(block, "Cartography"):
            data = product.objects.get(name)
            directions = data.directions if isinstance(data, Image) else USUAL_DIRECTIONS
            grids[name] = cartographies[0], _plane(block), directions
    whole = product.document.root.block("Cartography"), (1, 1), USUAL_DIRECTIONS
    grid = max(grids.values(), key=lambda grid: prod(grid[1]), default=whole)
    cartography, shape, directions = grid
    displayed = shape[::-1] if is_turned(directions) else shape
    try:
        product.set_map(*read_cartography(cartography, displayed), directions)
    except Refusal as refusal:
        product.notes.add(f"There are no map coordinates: {refusal}.")
        return
    product.mapped_objects = tuple(name for name in grids if grids[name] == grid)
    if others := [name for name in grids if grids[name] != grid]:
        product.notes.add(f"Only one map of a product is read, so there is none for {', '.join(others)}.")


def _read_object(
    product: Product, name: str, block: Block, file: DataFile, layout: _Layout, disciplines: Disciplines
) -> DataObject:
    """Read one object, and correct its location if its file's line ends were changed."""
    kind = strip_namespace(block.name)
    offset = product.locations[name][1]
    following = next_start(layout.starts, offset, file)
    end = offset + read_size(block, "object_length", max(following - offset, 0), least=0)
    if kind.startswith("ARRAY"):
        return read_pds4_array(product, name, block, file, disciplines)
    if is_text_table(block):
        # A table whose line ends were changed no longer has the length that its label says.
        place = locate_table(block, file, offset, following)
        if place.remark:
            product.notes.add(as_sentence(f"{name}:", place.remark))
        product.locations[name] = file.path, place.offset
        if block.blocks("Record_Delimited"):
            return read_delimited_table(name, block, file, place, product.notes)
        return read_fixed_table(name, block, file, place.offset, product.notes)
    if block.blocks("Record_Binary"):
        return read_fixed_table(name, block, file, offset, product.notes)
    if kind in _TEXTS:
        moves = layout.moves(file)
        offset = moved_offset(file, offset, moves)
        if block.text("object_length") or end < file.size:
            end = moved_offset(file, end, moves)
        product.locations[name] = file.path, offset
        return read_text_object(name, file, offset, end - offset, product.notes)
    if encoding := block.text("encoding_standard_id"):
        raise Unsupported(f"it is encoded as {encoding}, which MER Tools does not decode")
    raise Refusal("it is not an array, table or text")
