"""This module is the VICAR format's entry in the registry."""

from dataclasses import replace

from mertools_gui.base import limits
from mertools_gui.base.errors import Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.notes import Notes
from mertools_gui.formats.pds3.image import image_value_info
from mertools_gui.formats.pds3.keywords import read_size
from mertools_gui.formats.pds3.objects import mark_unreadable
from mertools_gui.formats.pds3.projection import read_projection
from mertools_gui.formats.readers.datatypes import DataType, data_type
from mertools_gui.formats.readers.raster import RasterImage, RasterLayout
from mertools_gui.formats.source import FileFormat, ProductSource
from mertools_gui.formats.vicar.label import read_vicar_label
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block, LabelDocument
from mertools_gui.model.product import Product
from mertools_gui.model.quantity import UNNAMED

_INTEGERS = {"BYTE": 1, "HALF": 2, "WORD": 2, "FULL": 4, "LONG": 4}
_REALS = {"REAL": ("REAL", 4), "DOUB": ("REAL", 8), "COMP": ("COMPLEX", 8), "COMPLEX": ("COMPLEX", 8)}


def _find(file: DataFile) -> ProductSource | None:
    document = read_vicar_label(file)
    return ProductSource(file, document, format=VICAR) if document else None


def _sample_type(system: Block) -> DataType:
    """Return the data type of the pixels. A label that names no byte order is from a VAX."""
    name = system.text("FORMAT").upper()
    if name in _INTEGERS:
        order = "MSB" if system.text("INTFMT").upper() == "HIGH" else "LSB"
        return data_type(f"{order}_{'UNSIGNED_' if name == 'BYTE' else ''}INTEGER", _INTEGERS[name])
    if name not in _REALS:
        raise Refusal(f"FORMAT = {name or 'nothing'} is not one of VICAR's")
    order = {"IEEE": "IEEE", "RIEEE": "PC"}.get(system.text("REALFMT").upper(), "VAX")
    return data_type(f"{order}_{_REALS[name][0]}", _REALS[name][1])


def _read_image(system: Block, file: DataFile, notes: Notes) -> Image:
    if system.text("COMPRESS"):
        raise Refusal(
            f"its pixels are compressed as {system.text('COMPRESS')}, which MER Tools does not decode"
        )
    if system.text("TYPE").upper() not in ("", "IMAGE"):
        raise Refusal(f"it is a VICAR file of type {system.text('TYPE')}, and no image")
    kind = _sample_type(system)
    bands = read_size(system, "NB", 1, most=limits.BANDS)
    lines, samples = (read_size(system, name, most=limits.AXIS_LENGTH) for name in ("NL", "NS"))
    record = read_size(system, "RECSIZE", most=2**31)
    prefix = read_size(system, "NBB", 0, least=0)
    order = system.text("ORG").upper() or "BSQ"
    strides = {
        "BSQ": (lines * record, record, kind.size),
        "BIL": (record, bands * record, kind.size),
        "BIP": (kind.size, samples * record, record),
    }.get(order)
    if strides is None or record < prefix + kind.size * (bands if order == "BIP" else samples):
        raise Refusal(f"records of {record} bytes cannot hold its pixels in the order {order}")
    if order == "BIP" and record == prefix + kind.size * bands * samples:  # some writers put a line in each
        strides = kind.size, record, kind.size * bands
    offset = read_size(system, "LBLSIZE") + read_size(system, "NLB", 0, least=0) * record + prefix
    layout = RasterLayout(file, kind, offset, (bands, lines, samples), strides)
    layout.check_size("IMAGE", notes)
    value_info = image_value_info(system.block("IMAGE_DATA"), kind, bands)
    return RasterImage(layout, replace(value_info, quantity=UNNAMED))


def _read_objects(product: Product, source: ProductSource) -> None:
    try:
        product.objects["IMAGE"] = _read_image(source.document.root, source.file, product.notes)
        product.locations["IMAGE"] = source.path, source.document.root.integer("LBLSIZE") or 0
    except Refusal as refusal:
        mark_unreadable(product, "IMAGE", refusal)
    read_projection(product)


def _other_label(product: Product) -> LabelDocument | None:
    """Find a VICAR label embedded in a product that was opened by another label."""
    locations = [location for name, location in product.locations.items() if "HEADER" in name.upper()]
    locations += [(path, 0) for path, _ in list(product.locations.values())[:3]]
    for path, offset in dict.fromkeys(locations):
        if document := read_vicar_label(DataFile(path), offset):
            return document
    return None


VICAR: FileFormat = FileFormat("VICAR", _find, _read_objects, _other_label)
