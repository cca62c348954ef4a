"""This module reads a label's map projection.

Missions count its offsets differently, so each convention is tried against the label's bounds.
"""

from dataclasses import replace
from itertools import product as pairings
from math import cos, radians
from typing import NamedTuple

from mertools_gui.base.errors import Refusal
from mertools_gui.formats.pds3.keywords import required_number
from mertools_gui.model.geometry.map import (
    EQUIRECTANGULAR,
    POLAR_STEREOGRAPHIC,
    SINUSOIDAL,
    MapGeometry,
    validate_map_geometry,
)
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block
from mertools_gui.model.product import Product

_BLOCKS = "IMAGE_MAP_PROJECTION", "IMAGE_MAP_PROJECTION_CATALOG", "MAP"  # the last is VICAR's
_PROJECTIONS = {
    "EQUIRECTANGULAR": EQUIRECTANGULAR,
    "SIMPLE CYLINDRICAL": EQUIRECTANGULAR,
    "SINUSOIDAL": SINUSOIDAL,
    "SINUSOIDAL EQUAL-AREA": SINUSOIDAL,
    "POLAR STEREOGRAPHIC": POLAR_STEREOGRAPHIC,
}
# What each convention adds to an offset to get the pixels from the image's outer edge to the origin.
# The first is that of ISIS and GDAL.
_SHIFTS = (0.5, 0.0, -0.5, 1.0, -1.0)
_AGREEMENT = 0.2  # pixels
# As misfits. A reading whose bounds span the image is believed before one that only meets the offset.
_WRONG_OFFSET = 2
_WRONG_SPAN = 3


class _Edge(NamedTuple):
    """An `_Edge` is one estimate of where the image's top or left edge lies."""

    misfit: float  # pixels from where the bounds put it
    to_origin: float  # pixels
    doubt: str = ""


def read_projection(product: Product) -> None:
    """Set a product's map geometry from its label, or note why that cannot be done."""
    root = product.document.terms
    block = next(filter(None, map(root.block, _BLOCKS)), Block())
    if not block.text("MAP_PROJECTION_TYPE"):
        return
    image = product.objects[product.primary] if product.primary else None
    declared = (root.block("IMAGE").integer(keyword) or 1 for keyword in ("LINES", "LINE_SAMPLES"))
    lines, samples = image.shape[1:] if isinstance(image, Image) else declared
    try:
        product.geometry, doubts = resolve_offset_convention(block, lines, samples)
        product.notes.add_all(doubts)
    except Refusal as refusal:
        product.notes.add(f"There are no map coordinates: {refusal}.")


def resolve_offset_convention(block: Block, lines: int, samples: int) -> tuple[MapGeometry, list[str]]:
    """Return the geometry that best fits the label's bounds, and notes on what they could not confirm."""
    offsets = [required_number(block, f"{axis}_PROJECTION_OFFSET") for axis in ("LINE", "SAMPLE")]
    candidates: list[tuple[float, int, MapGeometry, str, str]] = []
    for grid in _grids(block):
        top, left = _edges(block, grid, offsets, lines, samples)
        geometry = replace(grid, top=top.to_origin * grid.scale, left=-left.to_origin * grid.scale)
        candidates.append(
            (round(top.misfit + left.misfit, 2), len(candidates), geometry, top.doubt, left.doubt)
        )
    _, _, geometry, *doubts = min(candidates)
    return validate_map_geometry(geometry), [f"{doubt}." for doubt in dict.fromkeys(doubts) if doubt]


def _metres(block: Block, keyword: str) -> float:
    return required_number(block, keyword) * (1 if block.unit(keyword).upper().startswith("M") else 1000)


def _east(block: Block, longitude: float) -> float:
    return -longitude if block.text("POSITIVE_LONGITUDE_DIRECTION").upper() == "WEST" else longitude


def _grids(block: Block) -> list[MapGeometry]:
    """Return a geometry for each reading of the scale and the standard parallel, with no corner yet."""
    name = block.text("MAP_PROJECTION_TYPE").upper().replace("_", " ")
    if name not in _PROJECTIONS:
        raise Refusal(f"MER Tools does not know the projection {name.lower()}")
    if block.number("MAP_PROJECTION_ROTATION"):
        raise Refusal("the map is rotated")
    projection = _PROJECTIONS[name]
    radius = _metres(block, "A_AXIS_RADIUS")
    polar_radius = _metres(block, "C_AXIS_RADIUS") if block.number("C_AXIS_RADIUS") else radius
    frames = ("PROJECTION_LATITUDE_TYPE", "COORDINATE_SYSTEM_NAME")
    is_graphic = next(filter(None, map(block.text, frames)), "").upper() == "PLANETOGRAPHIC"
    if projection != POLAR_STEREOGRAPHIC and not is_graphic:
        polar_radius = radius
    scales = [_metres(block, "MAP_SCALE")] if block.number("MAP_SCALE") else []
    # The scale is often rounded, and the resolution exact.
    if (resolution := block.number("MAP_RESOLUTION")) and projection != POLAR_STEREOGRAPHIC:
        exact = radians(radius) / resolution
        if not scales or abs(exact / scales[0] - 1) < 1e-3:
            scales.insert(0, exact)
        else:
            scales.append(exact)
    if not scales:
        raise Refusal("the label gives no MAP_SCALE")
    latitude = float(block.number("CENTER_LATITUDE") or 0)
    if name == "SIMPLE CYLINDRICAL":
        parallels = [0.0, latitude]
    elif name == "EQUIRECTANGULAR":
        parallels = [latitude, 0.0]
    else:
        parallels = [latitude]
    longitude = _east(block, float(block.number("CENTER_LONGITUDE") or 0))
    grids = [
        MapGeometry(projection, radius, polar_radius, parallel, longitude, scale, 0.0, 0.0)
        for parallel, scale in pairings(parallels, scales)
    ]
    return [
        validate_map_geometry(grids[0]),
        *(grid for grid in grids[1:] if abs(grid.center_latitude) < 90 and grid.scale > 0),
    ]


def _edges(
    block: Block, grid: MapGeometry, offsets: list[float], lines: int, samples: int
) -> tuple[_Edge, _Edge]:
    """Return the best estimates of the top and left edges on one grid."""
    if grid.projection == POLAR_STEREOGRAPHIC:
        return _polar_edge(offsets[0], lines), _polar_edge(offsets[1], samples)
    names = ("MAXIMUM_LATITUDE", "MINIMUM_LATITUDE", "WESTERNMOST_LONGITUDE", "EASTERNMOST_LONGITUDE")
    if any(block.number(name) is None for name in names):
        doubt = "The label has no bounds to settle its map offsets by; they were counted as ISIS does"
        return _Edge(0, offsets[0] + _SHIFTS[0], doubt), _Edge(0, offsets[1] + _SHIFTS[0], doubt)
    north, south, west, east = (required_number(block, name) for name in names)
    per_degree = radians(grid.equatorial_radius) / grid.scale
    width = (_east(block, east) - _east(block, west)) % 360 or 360
    west = _east(block, west) - grid.center_longitude
    narrowings = [cos(radians(grid.center_latitude))]
    if grid.projection == SINUSOIDAL:
        narrowings = [cos(radians(latitude)) for latitude in (north, south, min(max(0, south), north))]
    lefts = []
    # A longitude may be written a whole turn from the one that the map means.
    for start in (west % 360 - 360, west % 360):
        wests = [start * narrowing * per_degree for narrowing in narrowings]
        easts = [(start + width) * narrowing * per_degree for narrowing in narrowings]
        # A sinusoidal image either holds all of its bounds, or is held by them.
        for first, last in ((min(wests), max(easts)), (max(wests), min(easts))):
            lefts.append(_edge("sample", offsets[1], -first, last - first, samples))
    return _edge("line", offsets[0], north * per_degree, (north - south) * per_degree, lines), min(lefts)


def _edge(axis: str, offset: float, bound: float, extent: float, count: int) -> _Edge:
    """Locate an edge by the offset convention that best agrees with the label's bounds.

    `bound` is in pixels from the origin, and `extent` in pixels to the opposite bound.
    """
    # The bounds are those of the outer edges or of the outer pixels' centres; their distance tells which.
    at_centres = count > 1 and abs(extent - (count - 1)) < 0.25
    if at_centres:
        bound += 0.5
    fits_size = at_centres or abs(extent - count) < 0.75
    readings = [sign * offset + shift for sign in (1, -1) for shift in _SHIFTS]
    best = min(readings, key=lambda reading: round(abs(reading - bound), 2))
    misfit = abs(best - bound)
    if misfit <= _AGREEMENT and fits_size:
        return _Edge(misfit, best)
    if misfit <= _AGREEMENT:
        doubt = f"The label's bounds do not span the image's {axis}s, so positions rest on its offset alone"
        return _Edge(misfit + _WRONG_SPAN, best, doubt)
    if fits_size and misfit > _WRONG_OFFSET:
        doubt = f"The label's {axis} offset disagrees with its bounds, which fit the image and were used"
        return _Edge(_WRONG_OFFSET, bound, doubt)
    usual = min((sign * offset + _SHIFTS[0] for sign in (1, -1)), key=lambda reading: abs(reading - bound))
    doubt = (
        f"The label's {axis} offset cannot be settled: counted as ISIS does, it is "
        f"{abs(usual - bound):,.1f} pixels from its bounds"
    )
    return _Edge(misfit + (0 if fits_size else _WRONG_SPAN), usual, doubt)


def _polar_edge(offset: float, count: int) -> _Edge:
    """Locate an edge of a polar map. Only a map centred on the pole can be checked."""
    if min(abs(abs(offset) + shift - count / 2) for shift in _SHIFTS) <= _AGREEMENT:
        return _Edge(0, count / 2)
    doubt = (
        "A polar map's offsets cannot be settled by its bounds; counted as ISIS does, they may be off by "
        "a pixel"
    )
    return _Edge(0, offset + _SHIFTS[0], doubt)
