"""This module is the PDS3 format's entry in the registry."""

from dataclasses import replace

from mertools_gui.base.files.data_file import DataFile
from mertools_gui.formats.pds3.finding import find_pds3_label
from mertools_gui.formats.pds3.objects import read_pds3_objects
from mertools_gui.formats.pds3.projection import read_projection
from mertools_gui.formats.pds3.text import read_text_after_label
from mertools_gui.formats.source import FileFormat, ProductSource
from mertools_gui.model.product import Product


def _find(file: DataFile) -> ProductSource | None:
    source = find_pds3_label(file)
    return source and replace(source, format=PDS3)


def _read_objects(product: Product, source: ProductSource) -> None:
    read_pds3_objects(product)
    read_projection(product)
    if product.objects or product.objects.unreadable:
        return
    if text := read_text_after_label(source.file, source.document, product.notes):
        product.objects["TEXT"] = text
    else:
        product.notes.add("The label points to no data.")


PDS3: FileFormat = FileFormat("PDS3", _find, _read_objects)
