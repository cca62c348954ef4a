"""This module tests that a product's files are there, can be read, and have the sizes that the label says."""

from mertools_gui.base.errors import CutShort, Unsupported
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.formatting import sentence_case
from mertools_gui.base.notes import TruncationNote
from mertools_gui.formats.companions import find_data_file
from mertools_gui.formats.pds3.pointers import data_pointers
from mertools_gui.formats.pds4.objects import file_areas
from mertools_gui.instruments.checks.comparing import Outcomes, listed
from mertools_gui.model.findings import Finding, Keyword, Level, Span, Untested, keyword_of
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block
from mertools_gui.model.product import Product
from mertools_gui.model.text import Text

_LAST_BYTES = 16
_MOST_NAMED = 4


def check_objects(product: Product) -> Outcomes:
    """Say which objects are missing, unreadable or cut short. It comes last, since reading finds more."""
    cuts = [note for note in product.notes if isinstance(note, TruncationNote)]
    for note in cuts:
        yield Finding(Level.ERROR, "Data", str(note), span=_end_of_data(product))
    unreadable = product.objects.unreadable
    for name, reason in unreadable.items():
        failure = product.objects.failures.get(name)
        if failure is Unsupported:
            yield Untested(f"{name} was not tested: {reason}.")
        else:
            level = Level.ERROR if failure is CutShort or _is_main(product, name) else Level.WARNING
            yield Finding(level, "Data", f"{name} cannot be read: {reason}.", _pointer(product, name))
    for reason in product.missing_files:
        if reason not in unreadable.values():
            yield Finding(Level.WARNING, "Files", f"{sentence_case(reason)}.")
    if product.objects and not cuts:
        names = list(product.objects)
        which = listed(names) if len(names) <= _MOST_NAMED else f"All {len(names):,} readable objects"
        yield Finding(Level.PASSED, "Data", f"{which} {'is' if len(names) == 1 else 'are'} there in full.")


def _is_main(product: Product, name: str) -> bool:
    """Return whether an unreadable object may be what the product is for."""
    main = product.objects.get(product.primary or "")
    return main is None or isinstance(main, Text) or (name == "IMAGE" and not isinstance(main, Image))


def _pointer(product: Product, name: str) -> Keyword | None:
    pointers = (keyword_of(block, f"^{name}") for block in product.document.root.walk())
    return next(filter(None, pointers), None)


def _end_of_data(product: Product) -> Span | None:
    """Return the last bytes of the file that holds the main object."""
    if product.primary not in product.locations:
        return None
    file = DataFile(product.locations[product.primary or ""][0])
    return Span(file.path, max(file.size - _LAST_BYTES, 0), min(file.size, _LAST_BYTES))


def check_record_counts(product: Product) -> Outcomes:
    """Test FILE_RECORDS × RECORD_BYTES against each file's size. Whole archived files often fail this."""
    scopes: dict[Block, set[str]] = {}
    for pointer in data_pointers(product.document.root):
        scopes.setdefault(pointer.scope, set()).add(pointer.name)
    for scope, names in scopes.items():
        declared = (scope.integer("FILE_RECORDS") or 0) * (scope.integer("RECORD_BYTES") or 0)
        paths = {product.locations[name][0] for name in names if name in product.locations}
        is_expanded = scope.name.upper() == "UNCOMPRESSED_FILE"
        if (
            declared
            and len(paths) == 1
            and scope.text("RECORD_TYPE").upper() == "FIXED_LENGTH"
            and not is_expanded
        ):
            yield _size_finding(
                DataFile(paths.pop()), declared, Level.WARNING, keyword_of(scope, "FILE_RECORDS")
            )


def pds4_files(product: Product) -> list[tuple[Block, DataFile]]:
    """Return each File of the product's PDS4 label that is at hand, with its description."""
    document = product.documents.get("PDS4")
    found = []
    for area in file_areas(document.root) if document else ():
        block = area.block("File")
        if path := find_data_file(product.path, block.text("file_name")):
            found.append((block, DataFile(path)))
    return found


def check_file_sizes(product: Product) -> Outcomes:
    """Test the sizes in a PDS4 label. A file that is short is wrong; a real label says 0 for unknown."""
    for block, file in pds4_files(product):
        if declared := block.integer("file_size"):
            level = Level.ERROR if file.size < declared else Level.WARNING
            yield _size_finding(file, declared, level, keyword_of(block, "file_size", "PDS4"))


def _size_finding(file: DataFile, declared: int, level: Level, keyword: Keyword | None) -> Finding:
    if file.size == declared:
        message = f"{file.path.name} has the {declared:,} bytes that the label says."
        return Finding(Level.PASSED, "Size", message, keyword)
    message = f"{file.path.name} has {file.size:,} bytes, but the label says {declared:,}."
    return Finding(level, "Size", message, keyword)
