"""This module reads the IMAGE object."""

import re
from dataclasses import replace

from mertools_gui.base import limits
from mertools_gui.base.errors import Refusal, Unsupported
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.notes import Notes
from mertools_gui.formats.pds3.keywords import (
    per_band,
    plain_name,
    read_size,
    read_value_info,
    stored_per_band,
)
from mertools_gui.formats.readers.datatypes import DataType, data_type
from mertools_gui.formats.readers.fits_header import fits_disagreements
from mertools_gui.formats.readers.raster import RasterImage, RasterLayout
from mertools_gui.model.image import USUAL_DIRECTIONS, Image
from mertools_gui.model.label import Block
from mertools_gui.model.values import ValueInfo

_UNENCODED = ("", "RAW", "UNCOMPRESSED", "DECOMPRESSED")
_VICAR_BYTES = re.compile(rb"LBLSIZE\s*=[^\0]{0,400}?\bFORMAT\s*=\s*'BYTE'")
_VICAR_SEARCH_BYTES = 2**20
_VERTICAL = {"UP", "DOWN"}
_HORIZONTAL = {"LEFT", "RIGHT"}


def image_shape(block: Block) -> tuple[int, int, int]:
    """Return the (bands, lines, samples) that an IMAGE object declares."""
    return (
        read_size(block, "BANDS", 1, most=limits.BANDS),
        read_size(block, "LINES", most=limits.AXIS_LENGTH),
        read_size(block, "LINE_SAMPLES", most=limits.AXIS_LENGTH),
    )


def image_value_info(block: Block, kind: DataType | None, bands: int) -> ValueInfo:
    """Return an image's unit, scaling and special values, with any that are given for each band."""
    value_info = read_value_info(block, kind)
    for keyword, name in (("INVALID_CONSTANT", "invalid"), ("MISSING_CONSTANT", "missing")):
        if constants := stored_per_band(block, keyword, bands, kind):
            others = tuple(special for special in value_info.specials if special.name != name)
            value_info = replace(
                value_info, specials=others, missing_pixels=(*value_info.missing_pixels, constants)
            )
    factors = per_band(block, "SCALING_FACTOR", bands) or per_band(block, "BAND_BIN_MULTIPLIER", bands)
    offsets = per_band(block, "OFFSET", bands) or per_band(block, "BAND_BIN_BASE", bands)
    return replace(value_info, factor=factors or value_info.factor, offset=offsets or value_info.offset)


def band_names(block: Block) -> list[str]:
    """Return the names of an image's bands, or an empty list if the label lacks any of them."""
    names = block.texts("BAND_NAME") or block.texts("FILTER_NAME")
    names = names or block.text("BAND_SEQUENCE").strip("()").replace(",", " ").split()
    return [plain_name(name) for name in names] if all(names) else []


def read_image(name: str, block: Block, file: DataFile, offset: int, notes: Notes) -> Image:
    """Return the uncompressed IMAGE object that begins at a byte offset of a file."""
    encoding = block.text("ENCODING_TYPE")
    if encoding.upper().endswith("_DECOMPRESSED"):
        notes.add(
            f"{name} was sent compressed and has been decoded ({encoding}); any loss from that remains."
        )
    elif encoding.upper() not in _UNENCODED:
        raise Unsupported(f"its pixels are compressed as {encoding}, which MER Tools does not decode")
    shape = image_shape(block)
    kind = _sample_type(name, block, notes)
    if kind.dtype == "i1":
        kind = _byte_type(name, block, file.read(0, min(offset, _VICAR_SEARCH_BYTES)), notes) or kind
    layout = RasterLayout(
        file, kind, offset + _padding_bytes(block, "LINE_PREFIX_BYTES"), shape, _strides(block, shape, kind)
    )
    layout.check_size(name, notes)
    if shape[0] > 1 and not block.text("BAND_STORAGE_TYPE"):
        notes.add(f"{name} gives no BAND_STORAGE_TYPE; its bands were taken to follow one another.")
    for keyword in ("SCALING_FACTOR", "OFFSET"):
        if (count := len(block.items(keyword))) > 1 and not per_band(block, keyword, shape[0]):
            notes.add(
                f"{name}: {keyword} does not give a number for each band; the first of {count} was used."
            )
    if block.number("SCALING_FACTOR") == 0:
        notes.add(f"{name}: SCALING_FACTOR is 0, and was taken to be 1.")
    image = RasterImage(layout, image_value_info(block, kind, shape[0]), band_names(block))
    notes.add_all(fits_disagreements(name, file, offset, image.value_info, kind.dtype))
    image.directions = _directions(name, block, notes)
    return image


def _byte_type(name: str, block: Block, before: bytes, notes: Notes) -> DataType | None:
    """Return the unsigned type if the product shows that bytes labelled signed are not, or else None."""
    limits_given = (block.number(keyword) or 0 for keyword in ("MAXIMUM", "VALID_MAXIMUM", "DERIVED_MAXIMUM"))
    if _VICAR_BYTES.search(before):
        evidence = "its VICAR header says BYTE"
    elif not block.statement("SCALING_FACTOR") and any(127 < limit <= 255 for limit in limits_given):
        evidence = "its label gives a maximum above 127"
    else:
        notes.add(
            f"{name} was read as signed bytes, as labelled; some archives write that for unsigned ones."
        )
        return None
    notes.add(f"{name} is labelled as signed bytes, but {evidence}; they were read as unsigned.")
    return data_type("UNSIGNED_INTEGER", 1)


def _directions(name: str, block: Block, notes: Notes) -> tuple[str, str]:
    """Return the directions in which lines and samples should run on the display."""
    lines = block.text("LINE_DISPLAY_DIRECTION").upper() or USUAL_DIRECTIONS[0]
    samples = block.text("SAMPLE_DISPLAY_DIRECTION").upper() or USUAL_DIRECTIONS[1]
    return checked_directions(name, lines, samples, notes)


def checked_directions(name: str, lines: str, samples: str, notes: Notes) -> tuple[str, str]:
    """Return these display directions, with a note if they are unusual, or the usual ones if they clash."""
    if not ({lines, samples} & _VERTICAL and {lines, samples} & _HORIZONTAL):
        notes.add(f"{name}: lines cannot run {lines} while samples run {samples}; it is shown as stored.")
        return USUAL_DIRECTIONS
    if (lines, samples) != USUAL_DIRECTIONS:
        notes.add(
            f"{name}: the label wants lines to run {lines.lower()} and samples {samples.lower()}. "
            "The step orient shows it so; the stored values are in the file's order."
        )
    return lines, samples


def _padding_bytes(block: Block, keyword: str) -> int:
    return read_size(block, keyword, 0, least=0, most=limits.ROW_BYTES)


def _sample_type(name: str, block: Block, notes: Notes) -> DataType:
    bits = read_size(block, "SAMPLE_BITS", most=256)
    type_name = block.text("SAMPLE_TYPE")
    if bits % 8:
        raise Unsupported(f"its samples are packed in {bits} bits, and MER Tools reads only whole bytes")
    if not type_name and bits == 8:
        notes.add(f"{name} gives no SAMPLE_TYPE; its bytes were taken as unsigned.")
        type_name = "UNSIGNED_INTEGER"
    return data_type(type_name, bits // 8)


def _strides(block: Block, shape: tuple[int, int, int], kind: DataType) -> tuple[int, int, int]:
    """Return the bytes between bands, between lines and between samples."""
    bands, lines, samples = shape
    extra = _padding_bytes(block, "LINE_PREFIX_BYTES") + _padding_bytes(block, "LINE_SUFFIX_BYTES")
    storage = block.text("BAND_STORAGE_TYPE").upper().replace(" ", "_")
    row = samples * kind.size
    if bands == 1 or storage in ("", "BAND_SEQUENTIAL", "BSQ"):
        return lines * (row + extra), row + extra, kind.size
    # Interleaved lines carry one prefix and one suffix for all their bands.
    if storage in ("LINE_INTERLEAVED", "BIL"):
        return row, bands * row + extra, kind.size
    if storage in ("SAMPLE_INTERLEAVED", "PIXEL_INTERLEAVED", "BIP"):
        return kind.size, bands * row + extra, bands * kind.size
    raise Refusal(f"BAND_STORAGE_TYPE = {storage} is not one of PDS3's three interleaves")
