"""This module fills a product with the objects that its PDS3 label points to."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection

from mertools_gui.base import limits
from mertools_gui.base.errors import MissingFile, ProductError, Refusal, RefusedLink, Unsupported
from mertools_gui.base.files.archives import STREAM_SUFFIXES
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.notes import Notes, RoutineNote, as_sentence
from mertools_gui.formats.companions import find_data_file, require_data_file, substitution_notes
from mertools_gui.formats.pds3.array import read_array_object, read_histogram
from mertools_gui.formats.pds3.image import read_image
from mertools_gui.formats.pds3.keywords import read_size
from mertools_gui.formats.pds3.pointers import Pointer, data_pointers
from mertools_gui.formats.pds3.qube import read_qube
from mertools_gui.formats.pds3.spreadsheet import Spreadsheet
from mertools_gui.formats.pds3.structures import include_structures
from mertools_gui.formats.pds3.table import read_table
from mertools_gui.formats.pds3.text import read_text_object
from mertools_gui.formats.readers.line_ends import TextTableLayout, locate_text
from mertools_gui.formats.readers.names import UniqueNames
from mertools_gui.formats.source import ProductSource
from mertools_gui.model.label import Block
from mertools_gui.model.product import DataObject, Product

# An object's class is the last word of its name.
_READERS: dict[str, Callable[[str, Block, DataFile, int, Notes], DataObject]] = {
    "IMAGE": read_image,
    "QUBE": read_qube,
    "CUBE": read_qube,
    "SPREADSHEET": Spreadsheet,
    "HISTOGRAM": read_histogram,
    "ARRAY": read_array_object,
}
_TABLES = ("TABLE", "SERIES", "SPECTRUM", "PALETTE", "GAZETTEER")
_TEXTS = ("HISTORY", "HEADER", "TEXT", "LABEL")


def read_pds3_objects(product: Product, skip: Collection[str] = ()) -> None:
    """Add every object except those in `skip`, which a family reads itself. A failure becomes a note."""
    include_structures(product)
    pointers = [pointer for pointer in data_pointers(product.document.root) if pointer.name not in skip]
    if len(pointers) > limits.OBJECTS:
        raise ProductError(product.path, f"points to more than the {limits.OBJECTS:,} objects allowed")
    names = UniqueNames()
    located: list[tuple[str, Pointer, DataFile]] = []
    for pointer in pointers:
        name = names.claim(pointer.name)
        try:
            file = pointer.open(product.path)
            product.add_file(file.path)
            if pointer.file_name:
                product.notes.add_all(substitution_notes(pointer.file_name, file.path))
            product.locations[name] = file.path, _offset(name, pointer, file, product.notes)
            located.append((name, pointer, file))
        except (Refusal, ProductError) as reason:
            mark_unreadable(product, name, reason)
    starts = defaultdict(list)
    for path, start in sorted(product.locations.values(), key=lambda location: location[1]):
        starts[path].append(start)
    for name, pointer, file in located:
        try:
            product.objects[name] = _read(product, name, pointer, file, starts[file.path])
        except Refusal as reason:
            mark_unreadable(product, name, reason)
    _check_file_records(product, located)


def read_with_encoded_image(
    product: Product, source: ProductSource, read: Callable[[DataFile], None]
) -> bool:
    """Add every object, leaving to `read` the IMAGE of a COMPRESSED_FILE or of a file with no label.

    Returns whether the image is such a one. The label's ^IMAGE names what the user may have expanded it to.
    """
    compressed = source.root.block("COMPRESSED_FILE")
    name = source.path.name if source.is_renamed else compressed.text("FILE_NAME")
    expanded = _expanded_name(source)
    is_archive = name.lower().endswith((".zip", *STREAM_SUFFIXES))
    is_encoded = (bool(compressed) and not is_archive) or not source.has_label
    if (
        is_encoded
        and expanded
        and not find_data_file(product.path, name)
        and find_data_file(product.path, expanded)
    ):
        product.notes.add(RoutineNote(f"{name} is absent, so its expanded form {expanded} was read."))
        is_encoded = False
    read_pds3_objects(product, skip=("IMAGE",) if is_encoded else ())
    if is_encoded:
        try:
            file = require_data_file(product.path, name) if compressed else source.file
            product.add_file(file.path)
            if name:
                product.notes.add_all(substitution_notes(name, file.path))
            read(file)
        except Refusal as refusal:
            mark_unreadable(product, "IMAGE", refusal)
    return is_encoded


def _expanded_name(source: ProductSource) -> str | None:
    return next(
        (pointer.file_name for pointer in data_pointers(source.root) if pointer.name == "IMAGE"), None
    )


def mark_unreadable(product: Product, name: str, reason: Refusal | ProductError) -> None:
    """Record in a product that one of its objects cannot be read, and why."""
    product.objects.unreadable[name] = str(reason)
    product.objects.failures[name] = type(reason)
    product.has_refused_link |= isinstance(reason, RefusedLink)
    if isinstance(reason, MissingFile) or (
        isinstance(reason, ProductError) and name not in product.locations
    ):
        product.missing_files.append(str(reason))
    product.notes.add(f"{name} cannot be read: {reason}.")


def next_start(starts: list[int], offset: int, file: DataFile) -> int:
    """Return the first of a file's sorted object offsets that lies past this one, or else the file's end."""
    at = bisect_right(starts, offset)
    return min(starts[at], file.size) if at < len(starts) else file.size


def _offset(name: str, pointer: Pointer, file: DataFile, notes: Notes) -> int:
    """Return an object's byte offset, which for a table of text allows for line ends that were changed."""
    offset = pointer.offset(file)
    block = pointer.definition or Block()
    # A VICAR label is ASCII too, but has no lines.
    is_vicar = block.text("HEADER_TYPE").upper().startswith("VICAR")
    is_ascii = block.text("INTERCHANGE_FORMAT").upper() == "ASCII" and not is_vicar
    is_text = is_ascii or _object_class(pointer.name, block) == "SPREADSHEET"
    counts_lines = offset and not pointer.in_bytes and pointer.scope.text("RECORD_TYPE").upper() == "STREAM"
    if counts_lines or not is_text:
        return offset
    stride = block.integer("ROW_BYTES") if block.blocks("COLUMN") else None
    if stride:
        stride += sum(block.integer(f"ROW_{side}_BYTES") or 0 for side in ("PREFIX", "SUFFIX"))
    found = locate_text(file, TextTableLayout(offset, rows=block.integer("ROWS"), stride=stride))
    if found.remark:
        notes.add(as_sentence(f"{name}:", found.remark))
    return found.offset


def _object_class(name: str, block: Block) -> str:
    """Return an object's class, such as IMAGE or TABLE, from its name or else from its keywords."""
    for candidate in (block.name.upper(), name):
        word = candidate.rstrip("0123456789_").rpartition("_")[2]
        if word in _READERS or word in _TABLES or word in _TEXTS:
            is_misnamed = word in (*_TEXTS, "IMAGE") and not block.statement("LINE_SAMPLES")
            return "TABLE" if is_misnamed and block.blocks("COLUMN") else word
    if block.statement("LINE_SAMPLES"):
        return "IMAGE"
    return "TABLE" if block.blocks("COLUMN") else ""


def _read(product: Product, name: str, pointer: Pointer, file: DataFile, starts: list[int]) -> DataObject:
    block = pointer.definition or Block()
    offset = product.locations[name][1]
    kind = _object_class(pointer.name, block)
    record_bytes = pointer.scope.integer("RECORD_BYTES")
    if kind in _TEXTS:
        declared = (block.integer("RECORDS") or 0) * (record_bytes or 0)
        size = declared or next_start(starts, offset, file) - offset
        return read_text_object(
            name, file, offset, read_size(block, "BYTES", max(size, 0), least=0), product.notes
        )
    if pointer.definition is None:
        raise Refusal("the label points to it but does not describe it")
    if kind in _TABLES:
        return read_table(
            name, block, file, offset, product.notes, record_bytes if (record_bytes or 0) > 0 else None
        )
    if not kind:
        raise Unsupported("it is not an image, qube, table, array or text")
    return _READERS[kind](name, block, file, offset, product.notes)


def _check_file_records(product: Product, located: list[tuple[str, Pointer, DataFile]]) -> None:
    """Note each file of fixed-length records whose size is not what the label declares."""
    files_by_scope: dict[Block, dict[object, DataFile]] = defaultdict(dict)
    for _, pointer, file in located:
        files_by_scope[pointer.scope][file.path] = file
    for scope, files in files_by_scope.items():
        records = scope.integer("FILE_RECORDS")
        record_bytes = scope.integer("RECORD_BYTES")
        if (
            len(files) == 1
            and records
            and record_bytes
            and scope.text("RECORD_TYPE").upper() == "FIXED_LENGTH"
        ):
            (file,) = files.values()
            if records * record_bytes != file.size:
                declared = f"FILE_RECORDS × RECORD_BYTES is {records * record_bytes:,} bytes"
                product.notes.add(RoutineNote(f"{declared}, but {file.path.name} has {file.size:,}."))
