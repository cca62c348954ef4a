"""This module reads how an image was taken and processed, from its mini-header, label and name."""

import re
from dataclasses import dataclass

from mertools_gui.instruments.mmm import names
from mertools_gui.instruments.mmm.cameras import THUMBNAIL_SCALE, MmmCamera, PassedColour, find_camera
from mertools_gui.instruments.mmm.dat.mini_header import SIXTEEN_BIT, Encoding, MiniHeader
from mertools_gui.instruments.mmm.mosaic_check import shows_bayer_pattern
from mertools_gui.instruments.mmm.names import MmmName
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block

_TIME_UNITS = {"S": 1000.0, "SEC": 1000.0, "SECONDS": 1000.0}


@dataclass(frozen=True)
class Acquisition:
    """An `Acquisition` says how an MMM image was taken and what has been done to it since."""

    camera: MmmCamera | None
    filter: int | None
    exposure_ms: float | None
    readout_rate_mhz: float | None
    dc_offset: int | None
    origin: tuple[int, int]  # 0-based line and sample on the sensor
    is_thumbnail: bool
    is_mosaic: bool  # the pixels are still in the Bayer pattern
    is_range_map: bool
    is_stack: bool
    is_companded: bool
    is_contrast_enhanced: bool  # an 8-bit RDR, whose values do not follow the light
    table: int | None
    stack_depth: int | None
    stack_first_id: int | None
    processing: str  # the letters R, C and L of what the team did to an RDR

    @property
    def scale(self) -> int:
        """Return the number of sensor pixels along one side of a stored pixel."""
        return THUMBNAIL_SCALE if self.is_thumbnail else 1

    @property
    def is_rdr(self) -> bool:
        return bool(self.processing)

    @property
    def passed_colour(self) -> PassedColour | None:
        """Return the filter's entry in `MmmCamera.passed_colours`.

        It is "all" for a camera with no filter wheel and where no filter is named, and None for a narrow
        filter that cannot be looked up.
        """
        if self.camera and not self.camera.is_mastcam:
            return "all"
        if (
            self.camera is None
            or self.filter is None
            or not 0 <= self.filter < len(self.camera.passed_colours)
        ):
            return None if self.filter else "all"
        return self.camera.passed_colours[self.filter]


def is_stack_product(name: MmmName | None, root: Block) -> bool:
    """Return whether a product is a focus merge or a range map, which only its name or label can tell."""
    if name:
        return name.product_type in names.STACK_TYPES
    return root.block("ZSTACK_REQUEST_PARMS").get("GROUP_APPLICABILITY_FLAG") is True


def read_acquisition(
    header: MiniHeader | None,
    encoding: Encoding | None,
    root: Block,
    name: MmmName | None,
    pixels: Image | None,
) -> Acquisition:
    """Return what the mini-header, label, name and pixels say of how an image was taken.

    `encoding` is the one that a .DAT was decoded by.
    """
    bands, bits = (pixels.shape[0], 8 * pixels.dtype.itemsize) if pixels else (1, 8)
    # Never IMAGE_REQUEST_PARMS, which repeats these keywords with the values that were asked for.
    state = root.block("INSTRUMENT_STATE_PARMS")
    image = root.block("IMAGE")
    letter = name.product_type if name else ""
    processing = _processing(root, name) if header is None else ""
    is_stack = is_stack_product(name, root)
    exposure = state.number("EXPOSURE_DURATION")
    if exposure is not None:
        exposure *= _TIME_UNITS.get(state.unit("EXPOSURE_DURATION").upper(), 1.0)
    if header:
        is_thumbnail = header.thumbnail
        is_raster = encoding != Encoding.JPEG
        origin = header.first_line - 1, header.first_sample - 1
        table = None if header.companding == SIXTEEN_BIT else header.companding
    else:
        is_thumbnail = letter in names.THUMBNAIL_TYPES or root.text("IMAGE_TYPE").upper() == "THUMBNAIL"
        compression = root.block("IMAGE_PARMS").text("INST_CMPRS_NAME").upper()
        is_raster = letter in names.BAYER_TYPES if letter else "JPEG" not in compression
        origin = (image.integer("FIRST_LINE") or 1) - 1, (image.integer("FIRST_LINE_SAMPLE") or 1) - 1
        number = re.search(
            r"LUT(\d{1,3})", state.text("SAMPLE_BIT_MODE_ID") or image.text("SAMPLE_BIT_MODE_ID")
        )
        table = int(number[1]) if number else None
    is_range_map = letter in names.RANGE_MAP_TYPES if letter else is_stack and bands == 1
    could_be_mosaic = bands == 1 and not (is_thumbnail or is_stack or "L" in processing)
    if could_be_mosaic and pixels and header is None and (processing or not is_raster):
        # The team interpolates most RDRs, but not all, and their labels do not say which.
        is_raster = shows_bayer_pattern(pixels)
    return Acquisition(
        camera=find_camera(root.text("INSTRUMENT_ID"), name and name.camera, header and header.serial_number),
        filter=header.filter if header else state.integer("FILTER_NUMBER"),
        # The label's is the exposure achieved; the header's may be only "as before".
        exposure_ms=exposure or (header.exposure_ms if header else None),
        readout_rate_mhz=(header and header.readout_rate_mhz) or state.number("MSL:SENSOR_READOUT_RATE"),
        dc_offset=header.dc_offset if header else state.integer("OFFSET_MODE_ID"),
        origin=origin,
        is_thumbnail=is_thumbnail,
        is_mosaic=is_raster and could_be_mosaic and not (processing and pixels is None),
        is_range_map=is_range_map,
        is_stack=is_stack,
        is_companded=bits == 8 and not processing,
        is_contrast_enhanced=bits == 8 and bool(processing),
        table=table,
        stack_depth=(header and header.stack_depth)
        or root.block("ZSTACK_REQUEST_PARMS").integer("MSL:ZSTACK_IMAGE_DEPTH"),
        stack_first_id=header.stack_first_id if header else None,
        processing=processing,
    )


def _processing(root: Block, name: MmmName | None) -> str:
    """Return the letters of an RDR's processing (Radiometric, Colour, Linearised), or "" for an EDR."""
    if name and name.processing:
        return "".join(letter for letter in name.processing if letter in "RCL")
    if "RDR" not in root.text("DATA_SET_ID").upper():
        return ""
    is_linear = root.text("GEOMETRY_PROJECTION_TYPE").upper() == "LINEARIZED"
    return "R" + ("C" if root.block("IMAGE").integer("SAMPLE_BITS") == 8 else "") + ("L" if is_linear else "")
