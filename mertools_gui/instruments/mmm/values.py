"""What an MMM image's stored numbers mean."""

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
from mertools_gui.model.values import Meaning, Special

_MISSING_IN_RDR = Special(4096, "missing")


def describe_values(image: Image, taken: Acquisition, root: Block, notes: Notes) -> None:
    image.band_names = RGB_BANDS if image.shape[0] == 3 else ()
    is_light = not (taken.is_range_map or taken.is_rdr)
    quantity = quantities.STORED_VALUE if is_light else quantities.STORED_CODE
    meaning = replace(image.meaning, quantity=quantity, unit="DN")
    processing = root.block("PROCESSING_PARMS")
    if taken.is_range_map:
        image.meaning = meaning
    elif taken.is_contrast_enhanced:
        image.meaning = replace(
            meaning, quantity=quantities.CONTRAST_ENHANCED_VALUE, factor=(1.0,), offset=(0.0,)
        )
        if any(processing.numbers("RADIANCE_SCALING_FACTOR")):
            notes.add(
                "The label repeats the 16-bit product's scaling, which does not apply to these "
                "contrast-enhanced 8-bit pixels. For I/F, open the DRXX or DRLX product."
            )
    elif taken.is_rdr:
        image.meaning = _as_i_over_f(meaning, image.shape[0], taken, processing, notes)
    elif not taken.is_companded:
        image.meaning = replace(meaning, saturation=SENSOR_WHITE - min(taken.dc_offset or 0, 255))
    elif is_wrapping(taken.table):
        image.meaning = replace(meaning, quantity=quantities.COMPANDED_VALUE)
        notes.add(
            f"Companding table {taken.table} keeps only the low 8 bits, so bright pixels may read as dark."
        )
    else:
        image.meaning = replace(meaning, quantity=quantities.COMPANDED_VALUE, saturation=255)


def _as_i_over_f(
    meaning: Meaning, bands: int, taken: Acquisition, processing: Block, notes: Notes
) -> Meaning:
    def terms(keyword: str) -> tuple[float, ...] | None:
        # A grey product still lists three values, of which only the first may be filled in.
        first = processing.numbers(keyword)[:1]
        if first and first[0] is not None and (bands == 1 or len(processing.items(keyword)) == 1):
            return (first[0],)
        return per_band(processing, keyword, bands)

    meaning = replace(meaning, specials=tuple(dict.fromkeys((*meaning.specials, _MISSING_IN_RDR))))
    factors, listed = terms("RADIANCE_SCALING_FACTOR"), per_band(processing, "RADIANCE_SCALING_FACTOR", 3)
    if not factors or not all(factors):
        return meaning
    if bands == 1 and taken.passed_colour == "all" and listed and all(listed) and len(set(listed)) > 1:
        notes.add(
            "The label has a factor for each of three colours, and the image one band; none was applied."
        )
        return meaning
    if "C" in taken.processing or processing.text("RADIOMETRIC_CORRECTION_TYPE").upper() == "MMMRAD":
        notes.add(
            "I/F is by the label's factor as it stands. For colour-corrected and MMMRAD products "
            "that has not been confirmed, and one source divides it by 16."
        )
    return replace(
        meaning,
        quantity=quantities.I_OVER_F,
        unit="",
        factor=factors,
        offset=terms("RADIANCE_OFFSET") or (0.0,),
    )
