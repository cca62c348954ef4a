"""Ordinary PDS3 products, of instruments that have no family of their own."""

import re
from dataclasses import replace

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile, read_text
from mertools_gui.formats.pds3.objects import read_objects
from mertools_gui.formats.source import Source, is_pds4_label
from mertools_gui.instruments.common.mer_names import decode_mer_name
from mertools_gui.instruments.common.quirks import COMPANDED, apply_quirks
from mertools_gui.instruments.common.summary import summarise
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block
from mertools_gui.model.product import FilterBand, Product
from mertools_gui.model.text import Text

_NO_LABEL = "put its .LBL file in the same folder"
_OTHER_FORMATS = (
    (
        (b"<!doctype html", b"<html"),
        "is a web page, probably an error page saved by a failed download; download it again",
    ),
    ((b"version https://git-lfs",), "is a Git LFS pointer and not the data; fetch the file itself"),
    ((b"\x1f\x8b", b"pk\x03\x04", b"bzh"), "is a compressed archive; unpack it first"),
    ((b"ii*\0", b"mm\0*"), "is a TIFF image, not a PDS3 product"),
    ((b"\x89png", b"\xff\xd8\xff"), "is an ordinary picture, not a PDS3 product"),
    ((b"lblsize",), f"is a VICAR file with no PDS3 label; {_NO_LABEL}"),
    ((b"simple  =",), f"is a FITS file with no PDS3 label; {_NO_LABEL}"),
)
_ROVER_CAMERA = re.compile(r"PANCAM|NAVCAM|HAZCAM|^MI$|^NAV_|HAZ_")
_TWELVE_BITS = 4095


class PlainProduct(Product):
    def filter_bands(self) -> list[FilterBand]:
        root, image = self.document.root, self.objects.get("IMAGE")
        state, block = root.block("INSTRUMENT_STATE_PARMS"), root.block("IMAGE")
        # Pancam names its filters so: PANCAM_L2_753NM.
        named = re.search(r"([A-Z]\d)_(\d{3,4})NM", state.text("FILTER_NAME").upper())
        if named is None or not isinstance(image, Image) or image.shape[0] != 1:
            return []
        values = image.physical()[0]
        quantity = image.meaning.quantity
        unit = image.meaning.unit
        caveat = "companded" if quantity == COMPANDED else ""
        done = {"shutter": "SHUTTER_EFFECT_CORRECTION_FLAG", "flat": "FLAT_FIELD_CORRECTION_FLAG"}
        treatment = tuple(step for step, flag in done.items() if state.text(flag).upper() == "TRUE")
        if image.meaning.is_scaled:
            treatment = (root.block("DERIVED_IMAGE_PARMS").text("RADIOMETRIC_CORRECTION_TYPE") or "scale",)
        else:
            milliseconds = state.number("EXPOSURE_DURATION")
            values, quantity, unit = (
                (values * (1000 / milliseconds), "Signal rate", "DN/s")
                if milliseconds
                else (values, "Stored value", "DN")
            )
        binning = (
            root.block("IMAGE_PARMS").integer("PIXEL_AVERAGING_WIDTH")
            or state.integer("PIXEL_AVERAGING_WIDTH")
            or 1
        )
        line, sample = (
            ((block.integer(keyword) or 1) - 1) // binning for keyword in ("FIRST_LINE", "FIRST_LINE_SAMPLE")
        )
        camera = root.text("INSTRUMENT_ID") + (f" binned by {binning}" if binning > 1 else "")
        saturated = image.pixels().saturated
        return [
            FilterBand(
                camera,
                named[1],
                int(named[2]),
                values,
                (line, sample),
                quantity,
                unit,
                treatment,
                caveat,
                None if saturated is None else saturated[0],
            )
        ]


def open_plain(source: Source) -> Product:
    product = PlainProduct(source.path, source.document)
    if source.has_label:
        read_objects(product)
        if not product.objects and not product.objects.unreadable:
            product.notes.add("The label points to no data.")
    elif is_pds4_label(source.file):
        product.objects["PDS4_LABEL"] = Text(lambda: read_text(source.path))
    else:
        raise ProductError(source.path, _why_unknown(source.file))
    apply_quirks(product)
    image = product.objects.get("IMAGE")
    if isinstance(image, Image) and _ROVER_CAMERA.search(source.root.text("INSTRUMENT_ID").upper()):
        _mark_saturation(image, source.root)
    name = decode_mer_name(source.path.name) or decode_mer_name(source.root.text("PRODUCT_ID"))
    summarise(product, instrument=name.instrument if name else "", name_facts=name.facts() if name else {})
    return product


def _why_unknown(file: DataFile) -> str:
    head = file.read(0, 256).removeprefix(b"\xef\xbb\xbf").lstrip().lower()
    for signatures, cause in _OTHER_FORMATS:
        if head.startswith(signatures):
            return cause
    return f"has no PDS3 label, and no label in its folder points to it; {_NO_LABEL}"


def _mark_saturation(image: Image, root: Block) -> None:
    """In a raw frame of the rovers' 12-bit cameras."""
    derived_type = root.block("DERIVED_IMAGE_PARMS").text("DERIVED_IMAGE_TYPE").upper()
    is_raw = image.dtype.kind in "iu" and not image.meaning.is_scaled and derived_type in ("", "IMAGE")
    if is_raw and image.meaning.saturation is None:
        image.meaning = replace(image.meaning, saturation=_TWELVE_BITS)
