"""This module is the PDS4 format's entry in the registry.

A PDS3 label is preferred where there is one, as it describes more. `open_product` tests that choice.
"""

from contextlib import suppress
from itertools import chain

from mertools_gui.base import limits
from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.text import read_text
from mertools_gui.base.location import Location
from mertools_gui.formats.companions import find_data_file, label_points_to, labels_named_like
from mertools_gui.formats.pds3.format import PDS3
from mertools_gui.formats.pds4.label import is_pds4_label, read_pds4_label
from mertools_gui.formats.pds4.objects import file_names, read_pds4_objects
from mertools_gui.formats.searching import labels_mentioning
from mertools_gui.formats.source import FileFormat, ProductSource
from mertools_gui.model.label import LabelDocument
from mertools_gui.model.product import Product
from mertools_gui.model.text import Text

_LABEL_SUFFIXES = (".xml", ".lblx", ".xml.txt")


def pds4_file_names(xml: Location) -> list[str]:
    """Return the names of the files that a PDS4 label describes."""
    return file_names(read_pds4_label(DataFile(xml)).root)


def _find(file: DataFile) -> ProductSource | None:
    if not is_pds4_label(file):
        candidates = chain(
            labels_named_like(file.path, _LABEL_SUFFIXES), labels_mentioning(file.path, ".xml")
        )
        for label in candidates:
            if found := _label_of(label, [file.path]):
                return ProductSource(
                    *found, also=[file.path], format=PDS4, bare=ProductSource(file, also=[label])
                )
        return None
    source = ProductSource(file, read_pds4_label(file), format=PDS4)
    paths = (
        find_data_file(file.path, name) for name in file_names(source.document.root)[: limits.INCLUDED_FILES]
    )
    if path := next((path for path in paths if path and path != file.path), None):
        data = DataFile(path)
        with suppress(ProductError):
            if pds3_source := PDS3.find(data):
                pds3_source.also.append(file.path)
                return pds3_source
        source.bare = ProductSource(data, also=[file.path])
    return source


def _label_of(label: Location, files: list[Location]) -> tuple[DataFile, LabelDocument] | None:
    """Return a PDS4 label's file and document if it points to any of `files`, or else None."""
    try:
        file = DataFile(label)
        document = read_pds4_label(file) if is_pds4_label(file) else None
    except ProductError:
        return None
    names = file_names(document.root) if document else []
    if document and any(label_points_to(label, names, data) for data in files):
        return file, document
    return None


def _read_objects(product: Product, source: ProductSource) -> None:
    read_pds4_objects(product)
    if not product.objects:
        product.objects["PDS4_LABEL"] = Text(lambda: read_text(source.path))


def pds4_source_of(files: list[Location]) -> ProductSource | None:
    """Find the PDS4 label of files that were opened by another label, among them or beside them."""
    given = [path for path in files if path.name.lower().endswith(_LABEL_SUFFIXES)]
    beside = (label for path in files[:3] for label in labels_named_like(path, _LABEL_SUFFIXES))
    for label in chain(given, beside):
        if found := _label_of(label, files):
            return ProductSource(*found, format=PDS4)
    return None


def _other_label(product: Product) -> LabelDocument | None:
    source = pds4_source_of(product.files)
    return source.document if source else None


PDS4: FileFormat = FileFormat("PDS4", _find, _read_objects, _other_label)
