"""This module says what an MMM image's stored numbers mean."""

from dataclasses import replace

from mertools_gui.base.notes import Notes
from mertools_gui.formats.pds3.keywords import per_band
from mertools_gui.instruments.mmm.acquisition import Acquisition
from mertools_gui.instruments.mmm.cameras import SENSOR_WHITE
from mertools_gui.instruments.mmm.companding import is_wrapping
from mertools_gui.model import quantity as quantities
from mertools_gui.model.identity import RGB_BANDS
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block
from mertools_gui.model.values import SpecialValue, ValueInfo

_MISSING_IN_RDR = SpecialValue(4096, "missing")


def describe_values(image: Image, acquisition: Acquisition, root: Block, notes: Notes) -> None:
    """Set an image's band names and `value_info` for its kind of product, and note any caveat."""
    image.band_names = RGB_BANDS if image.shape[0] == 3 else ()
    is_light = not (acquisition.is_range_map or acquisition.is_rdr)
    quantity = quantities.STORED_VALUE if is_light else quantities.STORED_CODE
    value_info = replace(image.value_info, quantity=quantity, unit="DN")
    processing = root.block("PROCESSING_PARMS")
    if acquisition.is_range_map:
        image.value_info = value_info
    elif acquisition.is_contrast_enhanced:
        image.value_info = replace(
            value_info, quantity=quantities.CONTRAST_ENHANCED_VALUE, factor=(1.0,), offset=(0.0,)
        )
        if any(processing.numbers("RADIANCE_SCALING_FACTOR")):
            notes.add(
                "The label repeats the 16-bit product's scaling, which does not apply to these "
                "contrast-enhanced 8-bit pixels. For I/F, open the DRXX or DRLX product."
            )
    elif acquisition.is_rdr:
        image.value_info = _as_i_over_f(value_info, image.shape[0], acquisition, processing, notes)
    elif not acquisition.is_companded:
        image.value_info = replace(value_info, saturation=SENSOR_WHITE - min(acquisition.dc_offset or 0, 255))
    elif is_wrapping(acquisition.table):
        image.value_info = replace(value_info, quantity=quantities.COMPANDED_VALUE)
        notes.add(
            f"Companding table {acquisition.table} keeps only the low 8 bits, "
            "so bright pixels may read as dark."
        )
    else:
        image.value_info = replace(value_info, quantity=quantities.COMPANDED_VALUE, saturation=255)


def _as_i_over_f(
    value_info: ValueInfo, bands: int, acquisition: Acquisition, processing: Block, notes: Notes
) -> ValueInfo:
    """Return a 16-bit RDR's `ValueInfo` with its missing value, and its scaling to I/F if that applies."""

    def terms(keyword: str) -> tuple[float, ...] | None:
        # A grey product still lists three values, of which only the first may be filled in.
        first = processing.numbers(keyword)[:1]
        if first and first[0] is not None and (bands == 1 or len(processing.items(keyword)) == 1):
            return (first[0],)
        return per_band(processing, keyword, bands)

    value_info = replace(value_info, specials=tuple(dict.fromkeys((*value_info.specials, _MISSING_IN_RDR))))
    factors = terms("RADIANCE_SCALING_FACTOR")
    listed = per_band(processing, "RADIANCE_SCALING_FACTOR", 3)
    if not factors or not all(factors):
        return value_info
    if bands == 1 and acquisition.passed_colour == "all" and listed and all(listed) and len(set(listed)) > 1:
        notes.add(
            "The label has a factor for each of three colours, and the image one band; none was applied."
        )
        return value_info
    if "C" in acquisition.processing or processing.text("RADIOMETRIC_CORRECTION_TYPE").upper() == "MMMRAD":
        notes.add(
            "I/F is by the label's factor as it stands. For colour-corrected and MMMRAD products "
            "that has not been confirmed, and one source divides it by 16."
        )
    return replace(
        value_info,
        quantity=quantities.I_OVER_F,
        unit="",
        factor=factors,
        offset=terms("RADIANCE_OFFSET") or (0.0,),
    )
