"""Filling a product with the objects of a PDS4 label's file areas."""

from mertools_gui.base import limits
from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.formats.companions import require_data_file, substitution_notes
from mertools_gui.formats.pds3.keywords import read_size
from mertools_gui.formats.pds3.objects import mark_unreadable, next_start
from mertools_gui.formats.pds3.text import read_text_object
from mertools_gui.formats.pds4.arrays import read_pds4_array
from mertools_gui.formats.pds4.cartography import read_cartography
from mertools_gui.formats.pds4.tables import read_delimited_table, read_fixed_table
from mertools_gui.formats.pds4.tree import Element
from mertools_gui.formats.readers.names import UniqueNames
from mertools_gui.model.label import Block, strip_namespace
from mertools_gui.model.product import DataObject, Product

_TEXTS = ("HEADER", "STREAM_TEXT", "SPICE_KERNEL", "CHECKSUM_MANIFEST", "XML_SCHEMA")


def file_areas(root: Block) -> list[Block]:
    return [
        area
        for product in root.blocks()
        for area in product.blocks()
        if strip_namespace(area.name).startswith("FILE_AREA")
    ]


def file_names(root: Block) -> list[str]:
    """Of any file that the label names, its main one first."""
    main = (area.block("File").text("file_name") for area in file_areas(root))
    named = (each.spelling for each in root.everywhere("file_name")) if isinstance(root, Element) else ()
    return list(filter(None, dict.fromkeys([*main, *named])))


def _objects_in(area: Block) -> list[Block]:
    return [
        block for block in area.blocks() if strip_namespace(block.name) not in ("FILE", "COMPOSITE_STRUCTURE")
    ]


def read_pds4_objects(product: Product) -> None:
    root, names = product.document.root, UniqueNames()
    areas = {area: _objects_in(area) for area in file_areas(root)}
    listed = [(area, block) for area, blocks in areas.items() for block in blocks]
    if len(listed) > limits.OBJECTS:
        raise ProductError(product.path, f"describes more than the {limits.OBJECTS:,} objects allowed")
    pictures = [
        block
        for _, block in listed
        if strip_namespace(block.name).endswith(("_IMAGE", "_MAP")) and "ARRAY" in strip_namespace(block.name)
    ]
    starts = {
        area: sorted(block.integer("offset") or 0 for block in blocks) for area, blocks in areas.items()
    }
    for area, block in listed:
        own_name = block.text("name") or block.text("local_identifier") or strip_namespace(block.name)
        name = names.claim("IMAGE" if pictures == [block] else own_name)
        try:
            file = require_data_file(product.path, wanted := area.block("File").text("file_name"))
            product.add_file(file.path)
            product.notes.add_all(substitution_notes(wanted, file.path))
            product.locations[name] = file.path, read_size(block, "offset", 0, least=0)
            product.objects[name] = _read(product, name, block, file, starts[area])
        except (Refusal, ProductError) as reason:
            mark_unreadable(product, name, reason)
    if not listed:
        product.notes.add("The label describes no data.")
    if (cartography := root.block("Cartography")).block("Map_Projection"):
        try:
            product.geometry = read_cartography(cartography)
        except Refusal as refusal:
            product.notes.add(f"There are no map coordinates: {refusal}.")


def _read(product: Product, name: str, block: Block, file: DataFile, starts: list[int]) -> DataObject:
    """Read one object. `starts` are the sorted offsets of all the objects in its file."""
    kind, offset = strip_namespace(block.name), product.locations[name][1]
    following = next_start(starts, offset, file)
    end = offset + read_size(block, "object_length", max(following - offset, 0), least=0)
    if kind.startswith("ARRAY"):
        return read_pds4_array(name, block, file, offset, product.notes, product.document.root)
    if block.blocks("Record_Delimited"):
        # A table whose line ends were changed no longer has the length that its label says.
        return read_delimited_table(name, block, file, (offset, following), product.notes)
    if block.blocks("Record_Binary") or block.blocks("Record_Character"):
        return read_fixed_table(name, block, file, offset, product.notes)
    if kind in _TEXTS:
        return read_text_object(name, file, offset, end - offset, product.notes)
    encoding = block.text("encoding_standard_id")
    raise Refusal(
        f"it is encoded as {encoding}, which MER Tools does not decode"
        if encoding
        else "it is not an array, table or text"
    )
