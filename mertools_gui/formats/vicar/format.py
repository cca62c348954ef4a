"""This module is the VICAR format's entry in the registry."""

from dataclasses import replace

from mertools_gui.base import limits
from mertools_gui.base.errors import Refusal, Unsupported
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.notes import Notes
from mertools_gui.formats.pds3.image import image_value_info
from mertools_gui.formats.pds3.keywords import read_size
from mertools_gui.formats.pds3.objects import mark_unreadable
from mertools_gui.formats.readers.datatypes import DataType, data_type
from mertools_gui.formats.readers.raster import RasterImage, RasterLayout
from mertools_gui.formats.source import FileFormat, ProductSource
from mertools_gui.formats.vicar.label import read_vicar_label, system_word
from mertools_gui.formats.vicar.projection import read_vicar_map
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block, LabelDocument
from mertools_gui.model.product import Product
from mertools_gui.model.quantity import UNNAMED

_INTEGERS = {"BYTE": 1, "HALF": 2, "WORD": 2, "FULL": 4, "LONG": 4}
_REALS = {"REAL": ("REAL", 4), "DOUB": ("REAL", 8), "COMP": ("COMPLEX", 8)}


def _find(file: DataFile) -> ProductSource | None:
    document = read_vicar_label(file)
    return ProductSource(file, document, format=VICAR) if document else None


def _sample_type(system: Block) -> DataType:
    """Return the data type of the pixels. A label that names no byte order is from a VAX."""
    name = system_word(system, "FORMAT")[:4] or "BYTE"
    if name in _INTEGERS:
        order = "MSB" if system_word(system, "INTFMT") == "HIGH" else "LSB"
        return data_type(f"{order}_{'UNSIGNED_' if name == 'BYTE' else ''}INTEGER", _INTEGERS[name])
    if name not in _REALS:
        raise Refusal(f"FORMAT = {name} is not one of VICAR's")
    order = {"IEEE": "IEEE", "RIEEE": "PC"}.get(system_word(system, "REALFMT"), "VAX")
    return data_type(f"{order}_{_REALS[name][0]}", _REALS[name][1])


def _read_image(system: Block, file: DataFile, notes: Notes) -> Image:
    if system_word(system, "COMPRESS"):
        raise Unsupported(
            f"its pixels are compressed as {system.text('COMPRESS')}, which MER Tools does not decode"
        )
    # Old programs kept only a word's first four letters.
    if system_word(system, "TYPE")[:4] not in ("", "IMAG"):
        raise Refusal(f"it is a VICAR file of type {system.text('TYPE')}, and no image")
    kind = _sample_type(system)
    bands = read_size(system, "NB", 1, least=0, most=limits.BANDS) or 1
    lines, samples = (read_size(system, name, most=limits.AXIS_LENGTH) for name in ("NL", "NS"))
    prefix = read_size(system, "NBB", 0, least=0)
    order = system_word(system, "ORG") or "BSQ"
    least_record = prefix + kind.size * (bands if order == "BIP" else samples)
    record = read_size(system, "RECSIZE", least_record, most=2**31)
    strides = {
        "BSQ": (lines * record, record, kind.size),
        "BIL": (record, bands * record, kind.size),
        "BIP": (kind.size, samples * record, record),
    }.get(order)
    if strides is None or record < least_record:
        raise Refusal(f"records of {record} bytes cannot hold its pixels in the order {order}")
    if order == "BIP" and record == prefix + kind.size * bands * samples:  # some writers put a line in each
        strides = kind.size, record, kind.size * bands
    offset = read_size(system, "LBLSIZE") + read_size(system, "NLB", 0, least=0) * record + prefix
    layout = RasterLayout(file, kind, offset, (bands, lines, samples), strides)
    layout.check_size("IMAGE", notes)
    _note_defaults(system, layout, notes)
    value_info = image_value_info(system.block("IMAGE_DATA"), kind, bands)
    return RasterImage(layout, replace(value_info, quantity=UNNAMED))


def _note_defaults(system: Block, layout: RasterLayout, notes: Notes) -> None:
    """Note what an old label leaves to VICAR's defaults, and whether the file's size bears them out."""
    defaults = {"FORMAT": "bytes", "RECSIZE": "records with no padding"}
    if layout.shape[0] > 1:
        defaults["ORG"] = "bands that follow one another"
    if layout.kind.size > 1:
        defaults["INTFMT" if layout.kind.dtype.kind in "iu" else "REALFMT"] = "a VAX's numbers"
    absent = {name: meaning for name, meaning in defaults.items() if not system_word(system, name)}
    if not absent:
        return
    meanings = ", ".join(absent.values())
    note = f"The label gives no {' or '.join(absent)}, so VICAR's default was taken: {meanings}."
    if absent.keys() & {"FORMAT", "RECSIZE"} and layout.end != layout.file.size and not system.integer("EOL"):
        note += " The file's size does not bear that out."
    notes.add(note)


def _read_objects(product: Product, source: ProductSource) -> None:
    try:
        product.objects["IMAGE"] = _read_image(source.document.root, source.file, product.notes)
        product.locations["IMAGE"] = source.path, source.document.root.integer("LBLSIZE") or 0
    except Refusal as refusal:
        mark_unreadable(product, "IMAGE", refusal)
    read_vicar_map(product)


def _other_label(product: Product) -> LabelDocument | None:
    """Find a VICAR label embedded in a product that was opened by another label."""
    locations = [location for name, location in product.locations.items() if "HEADER" in name.upper()]
    locations += [(path, 0) for path, _ in list(product.locations.values())[:3]]
    for path, offset in dict.fromkeys(locations):
        if document := read_vicar_label(DataFile(path), offset):
            return document
    return None


VICAR: FileFormat = FileFormat("VICAR", _find, _read_objects, _other_label)
