"""This module lists the file formats. A new one is a folder beside this file and a line here."""

from contextlib import suppress

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.archives import enclosing_zip, zip_members
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.source_recording import record_file, without_recording
from mertools_gui.base.location import Location
from mertools_gui.base.notes import UnreadProductsNote
from mertools_gui.formats.companions import labels_named_like
from mertools_gui.formats.isis.format import ISIS
from mertools_gui.formats.pds3.format import PDS3
from mertools_gui.formats.pds4.format import PDS4
from mertools_gui.formats.source import FileFormat, ProductSource
from mertools_gui.formats.vicar.format import VICAR
from mertools_gui.model.label import LabelDocument
from mertools_gui.model.product import Product

# The first to find a label for a file has it.
FORMATS = (
    ISIS,
    PDS3,
    PDS4,
    VICAR,
)


def find_source(path: Location) -> ProductSource:
    """Find a product's label from any of its files.

    A file with no label gets an empty one, since a family may still know it.
    """
    file = DataFile(path)
    if file.size == 0:
        raise ProductError(path, "is empty; download it again")
    with without_recording():
        source = _find(file)
        if source.format is None and enclosing_zip(path) == path:
            source = _first_in_zip(path)
    for source_path in (source.path, *source.also):
        record_file(source_path)
    return source


def _find(file: DataFile) -> ProductSource:
    for file_format in FORMATS:
        if source := file_format.find(file):
            return source
    return ProductSource(file)


def _first_in_zip(archive: Location) -> ProductSource:
    """Find the label of the first product in a ZIP archive, and note any other products."""
    members = zip_members(archive)
    labels = [name for name in members if name.lower().endswith(".lbl")]
    labels = labels or [name for name in members if name.lower().endswith(".xml")]
    names = labels or [name for name in members if not name.lower().endswith((".txt", ".pdf", ".md"))]
    if not names:
        raise ProductError(archive, "holds no product")
    source = _find(DataFile(archive / names[0]))
    if not source.format:
        for label in labels_named_like(archive, (".LBL", ".xml")):
            beside = _find(DataFile(label))
            if beside.format and source.path.name.lower() in beside.document.text.lower():
                return beside
    if len(names) > 1:
        others = ", ".join(names[1:6]) + (" and more" if len(names) > 6 else "")
        remedy = f"open one as {archive.name}/{names[1]}"
        source.notes.append(UnreadProductsNote(f"{archive.name} also holds {others}; {remedy}."))
    return source


def labels_of(product: Product, own: FileFormat | None) -> dict[str, LabelDocument]:
    """Return a product's labels by format name, beginning with the one that it was opened by."""
    labels = {own.name: product.document} if own else {}
    for other in FORMATS:
        with suppress(ProductError):
            if other is not own and (document := other.other_label(product)):
                labels[other.name] = document
    return labels
