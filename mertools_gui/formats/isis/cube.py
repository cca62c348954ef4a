"""This module reads the core of an ISIS cube, with its special pixels and its map projection."""

from dataclasses import replace
from functools import partial

from mertools_gui.base import limits
from mertools_gui.base.errors import Refusal, Unsupported
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.notes import Notes
from mertools_gui.formats.pds3.keywords import read_size, read_value_info, required_number
from mertools_gui.formats.readers.datatypes import data_type
from mertools_gui.formats.readers.raster import RasterImage, RasterLayout
from mertools_gui.formats.readers.tiled import TiledImage
from mertools_gui.model.geometry.map import (
    EQUIRECTANGULAR,
    POLAR_STEREOGRAPHIC,
    SINUSOIDAL,
    MapGeometry,
    local_radius,
    validate_map_geometry,
)
from mertools_gui.model.geometry.map_bounds import Bounds, bounds_from_label
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block, build_block

_KEYWORDS = (
    "NULL",
    "LOW_REPR_SATURATION",
    "LOW_INSTR_SATURATION",
    "HIGH_INSTR_SATURATION",
    "HIGH_REPR_SATURATION",
)
# Each type, with its special pixels in the order of those keywords.
_TYPES = {
    "UNSIGNEDBYTE": ("UNSIGNED_INTEGER", 1, (0, None, None, None, 255)),
    "SIGNEDBYTE": ("INTEGER", 1, (None,) * 5),
    "SIGNEDWORD": ("INTEGER", 2, (-32768, -32767, -32766, -32765, -32764)),
    "UNSIGNEDWORD": ("UNSIGNED_INTEGER", 2, (0, 1, 2, 65534, 65535)),
    "SIGNEDINTEGER": ("INTEGER", 4, (-8388613, -8388612, -8388611, -8388610, -8388609)),
    "UNSIGNEDINTEGER": ("UNSIGNED_INTEGER", 4, (0, 1, 2, 2**32 - 2, 2**32 - 1)),
    "REAL": ("REAL", 4, tuple(f"16#FF7FFFF{digit}#" for digit in "BCDEF")),
    "DOUBLE": ("REAL", 8, tuple(f"16#FFEFFFFFFFFFFFF{digit}#" for digit in "BCDEF")),
}
_PROJECTIONS = {
    "EQUIRECTANGULAR": EQUIRECTANGULAR,
    "SIMPLECYLINDRICAL": EQUIRECTANGULAR,
    "SINUSOIDAL": SINUSOIDAL,
    "POLARSTEREOGRAPHIC": POLAR_STEREOGRAPHIC,
}


def read_core(core: Block, file: DataFile, notes: Notes) -> Image:
    """Return the image that a cube's Core object describes, whether band-sequential or tiled."""
    pixels = core.block("PIXELS")
    sizes = core.block("DIMENSIONS")
    form = core.text("FORMAT").upper()
    if pixels.text("TYPE").upper() not in _TYPES or form not in ("BANDSEQUENTIAL", "TILE"):
        raise Unsupported(
            f"MER Tools does not read {pixels.text('TYPE')} pixels in the form {core.text('FORMAT')}"
        )
    name, size, specials = _TYPES[pixels.text("TYPE").upper()]
    if all(special is None for special in specials):
        notes.add(f"The special pixels of the type {pixels.text('TYPE')} are not known, so none is marked.")
    byte_order = "MSB" if pixels.text("BYTEORDER").upper() == "MSB" else "LSB"
    kind = data_type(f"{byte_order}_{name}", size)
    scaling = {} if name == "REAL" else {keyword: pixels.get(keyword) for keyword in ("MULTIPLIER", "BASE")}
    value_info = read_value_info(
        build_block("", **dict(zip(_KEYWORDS, specials, strict=True)), **scaling), kind
    )
    value_info = replace(value_info, valid_minimum=None)
    bands = read_size(sizes, "BANDS", most=limits.BANDS)
    offset = read_size(core, "STARTBYTE", 1) - 1
    lines, samples = (read_size(sizes, keyword, most=limits.AXIS_LENGTH) for keyword in ("LINES", "SAMPLES"))
    if form == "BANDSEQUENTIAL":
        layout = RasterLayout(
            file, kind, offset, (bands, lines, samples), (lines * samples * size, samples * size, size)
        )
        layout.check_size("IMAGE", notes)
        return RasterImage(layout, value_info)
    height, width = (
        read_size(core, keyword, most=limits.AXIS_LENGTH) for keyword in ("TILELINES", "TILESAMPLES")
    )
    rows = -(-lines // height)
    columns = -(-samples // width)
    tile = height * width * size
    strides = rows * columns * tile, columns * tile, tile, width * size, size
    layout = RasterLayout(file, kind, offset, (bands, rows, columns, height, width), strides)
    layout.check_size("IMAGE", notes)
    return TiledImage(layout, lines, samples, value_info)


def read_isis_mapping(mapping: Block) -> MapGeometry:
    """Return the map geometry that a cube's Mapping group describes."""
    number = partial(required_number, mapping)

    name = mapping.text("PROJECTIONNAME").upper()
    if name not in _PROJECTIONS or mapping.number("ROTATION"):
        raise Refusal(f"it is rotated, or MER Tools does not know the projection {name.lower()}")
    radius = number("EQUATORIALRADIUS")
    polar_radius = number("POLARRADIUS")
    latitude = number("CENTERLATITUDE") if name in ("EQUIRECTANGULAR", "POLARSTEREOGRAPHIC") else 0.0
    if name != "POLARSTEREOGRAPHIC":
        axis_ratio = polar_radius / radius if radius else 0.0
        if name == "EQUIRECTANGULAR":
            # Its sphere has the body's radius at the standard parallel.
            radius = mapping.number("CENTERLATITUDERADIUS") or local_radius(radius, polar_radius, latitude)
        is_planetographic = mapping.text("LATITUDETYPE").upper() == "PLANETOGRAPHIC"
        polar_radius = radius * (axis_ratio if is_planetographic else 1)
    longitude_sign = -1 if _is_west(mapping) else 1
    corner = number("UPPERLEFTCORNERX"), number("UPPERLEFTCORNERY")
    centre = latitude, longitude_sign * number("CENTERLONGITUDE")
    return validate_map_geometry(
        MapGeometry(_PROJECTIONS[name], radius, polar_radius, *centre, number("PIXELRESOLUTION"), *corner)
    )


def read_isis_bounds(mapping: Block) -> Bounds | None:
    """Return the bounds in a cube's Mapping group, or None unless it gives all four."""
    south, north, west, east = (
        mapping.number(end + axis) for axis in ("LATITUDE", "LONGITUDE") for end in ("MINIMUM", "MAXIMUM")
    )
    if _is_west(mapping) and west is not None and east is not None:
        west, east = 360 - east, 360 - west
    return bounds_from_label(south, north, west, east)


def _is_west(mapping: Block) -> bool:
    return mapping.text("LONGITUDEDIRECTION").upper() == "POSITIVEWEST"
