"""This module handles what archives do beyond the PDS3 standard.

Each quirk names the products that have it.
"""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mertools_gui.base.notes import Notes
from mertools_gui.formats.pds3.keywords import per_band, plain_unit
from mertools_gui.model import quantity as quantities
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block
from mertools_gui.model.product import Product
from mertools_gui.model.values import SpecialValue

_MIN_RADIUS = 1e5
_LOSS_KEYWORDS = {
    "MISSING_LINES": "lines",
    "MISSING_SCAN_LINES": "lines",
    "MISSING_FRAMES": "frames",
    "MISSING_PIXELS": "pixels",
    "INST_CMPRS_SEG_MISSING_PIXELS": "pixels",
}


def _block_with(root: Block, keyword: str) -> Block:
    """Return the shallowest block that gives the keyword a value, skipping request and column blocks."""
    blocks = (block for block in root.walk() if not block.name.upper().endswith(("REQUEST_PARMS", "COLUMN")))
    return next((block for block in blocks if block.text(keyword)), Block())


def apply_outer_scaling(image: Image, root: Block, notes: Notes) -> None:
    """Apply a scaling factor and offset that the label gives outside the IMAGE object.

    MER and MSL camera RDRs keep theirs in DERIVED_IMAGE_PARMS, and HRSC at the top level.
    """
    derived_type = root.block("DERIVED_IMAGE_PARMS").text("DERIVED_IMAGE_TYPE").upper()
    # A map of range or slope inherits the keywords of the radiance that it was made from.
    if derived_type.endswith("_MAP") or image.value_info.is_scaled:
        return
    bands = image.shape[0]
    for prefix, quantity in (
        ("RADIANCE_", quantities.RADIANCE),
        ("REFLECTANCE_", quantities.REFLECTANCE),
        ("", quantities.SCALED_VALUE),
    ):
        block = _block_with(root, f"{prefix}SCALING_FACTOR") if prefix else root
        factors, offsets = (
            per_band(block, prefix + term, bands) or per_band(block, prefix + term, 1)
            for term in ("SCALING_FACTOR", "OFFSET")
        )
        if factors and all(factors):
            unit = plain_unit(block.unit(f"{prefix}SCALING_FACTOR"))
            if prefix == "RADIANCE_" and not unit:
                quantity = quantities.SCALED_VALUE
            image.value_info = replace(
                image.value_info, quantity=quantity, unit=unit, factor=factors, offset=offsets or (0.0,)
            )
            if not offsets and block.items(f"{prefix}OFFSET"):
                notes.add(f"{prefix}OFFSET gives no number for each band, so it was taken to be 0.")
            return
        if any(block.numbers(f"{prefix}SCALING_FACTOR")):
            notes.add(f"{prefix}SCALING_FACTOR does not give a number for each band, so it was not applied.")


def mark_companded_pixels(image: Image, root: Block, notes: Notes) -> None:
    """Mark or note values that were companded or cut to 8 bits.

    The EDRs of MER's and MSL's engineering cameras, MARCI, CTX, Cassini ISS and HiRISE can have them.
    """
    mode = _block_with(root, "SAMPLE_BIT_MODE_ID").text("SAMPLE_BIT_MODE_ID").upper()
    # The label keeps the table's name after processing has undone it, and says so in the method.
    is_undone = "INVERTED" in _block_with(root, "SAMPLE_BIT_METHOD").text("SAMPLE_BIT_METHOD").upper()
    if is_undone or image.value_info.is_scaled or image.dtype.kind not in "iu":
        return
    hirise = ""
    if image.dtype.itemsize == 1:
        hirise = _block_with(root, "MRO:LOOKUP_TABLE_TYPE").text("MRO:LOOKUP_TABLE_TYPE")
    cassini = root.text("DATA_CONVERSION_TYPE").upper()
    if re.search("LUT|SQROOT|SQRT", mode) or hirise or cassini == "TABLE":
        table = mode or (hirise and f"{hirise} table".lower()) or "DATA_CONVERSION_TYPE = TABLE"
        if _exceeds_a_byte(image):
            notes.add(
                f"The label says that the pixels are companded to 8 bits ({table}), but they exceed 255."
            )
            return
        image.value_info = replace(
            image.value_info, quantity=quantities.COMPANDED_VALUE, unit="DN", saturation=255
        )
        notes.add(
            f"The pixels are companded to 8 bits ({table}), so they are not proportional to light. "
            "MER Tools does not expand them; measure on a calibrated product."
        )
    elif re.search("BIT|SHIFT", mode) or cassini == "8LSB":
        notes.add(
            f"Only 8 of each pixel's bits were sent ({mode or cassini}), so values are shifted or may wrap."
        )


def _exceeds_a_byte(image: Image) -> bool:
    """Return whether most of an image's middle line lies above 255, as no companded value does."""
    if image.dtype.itemsize == 1:
        return False
    _, lines, samples = image.shape
    return bool(np.mean(image.pixels((lines // 2, 0, 1, samples), bands=[0]).values() > 255) > 0.5)


def mark_crism_fill(image: Image, root: Block, notes: Notes) -> None:
    """Mark CRISM's undeclared fill values: 65535 in real-valued images, and 10³² in a DDR's unused bands."""
    if root.text("INSTRUMENT_ID") == "CRISM" and image.dtype.kind == "f":
        fills = SpecialValue(65535, "no data"), SpecialValue(1e32, "no data")
        image.value_info = replace(image.value_info, specials=(*image.value_info.specials, *fills))


def mark_cassini_saturation(image: Image, root: Block, notes: Notes) -> None:
    """Set Cassini ISS's saturation level to the lower of the two limits at its label's top level."""
    limits = per_band(root, "VALID_MAXIMUM", 2)
    if limits and root.text("INSTRUMENT_ID").startswith("ISS") and image.value_info.saturation is None:
        image.value_info = replace(image.value_info, saturation=min(limits))


def note_reported_losses(image: Image, root: Block, notes: Notes) -> None:
    """Note the lost data that a label counts, since many missions fill the gaps with ordinary values."""
    for keyword, what in _LOSS_KEYWORDS.items():
        if lost := sum(count or 0 for count in _block_with(root, keyword).numbers(keyword)):
            notes.add(
                f"The label's {keyword} reports lost {what} ({lost:,.0f}); not all may be marked missing."
            )


def mark_elevation_models(image: Image, root: Block, notes: Notes) -> None:
    """Mark the values of a terrain model as elevation or radius, in metres.

    MOLA's maps name their values as topography; HRSC's and other terrain models only their data set.
    """
    named = f"{image.value_info.quantity} {root.text('DATA_SET_ID')} {root.text('PRODUCT_TYPE')}".upper()
    is_in_metres = image.value_info.unit == "m" or (
        not image.value_info.unit and "-DTM-" in named and image.dtype.itemsize > 1
    )
    if image.shape[0] == 1 and is_in_metres and re.search(r"TOPOGRAPHY|HEIGHT|ELEVATION|\bD[TE]M\b", named):
        is_radius = image.value_info.offset[0] > _MIN_RADIUS
        image.value_info = replace(
            image.value_info, quantity=quantities.RADIUS if is_radius else quantities.ELEVATION, unit="m"
        )


QUIRKS: tuple[Callable[[Image, Block, Notes], None], ...] = (
    apply_outer_scaling,
    mark_companded_pixels,
    mark_crism_fill,
    mark_cassini_saturation,
    note_reported_losses,
    mark_elevation_models,
)


def apply_quirks(product: Product) -> None:
    """Apply every quirk to the main image alone.

    The label's outer keywords say nothing of a browse picture.
    """
    image = product.objects[product.primary] if product.primary else None
    if isinstance(image, Image):
        for quirk in QUIRKS:
            quirk(image, product.document.terms, product.notes)
