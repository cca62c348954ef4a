"""This module reads a label's map projection.

Missions count its offsets differently, so each convention is offered to the test against the label's bounds.
"""

from dataclasses import replace
from functools import partial
from itertools import product as pairings
from math import radians

from mertools_gui.base.errors import Refusal
from mertools_gui.formats.pds3.keywords import required_number
from mertools_gui.model.geometry.map import (
    EQUIRECTANGULAR,
    POLAR_STEREOGRAPHIC,
    SINUSOIDAL,
    MapGeometry,
    validate_map_geometry,
)
from mertools_gui.model.geometry.map_bounds import AGREEMENT, Bounds, bounds_from_label
from mertools_gui.model.geometry.map_check import MapCheck, MapReading, check_map
from mertools_gui.model.geometry.map_direction import check_either_direction
from mertools_gui.model.image import USUAL_DIRECTIONS, Image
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
_SCALE_ROUNDING = 1e-3


def _projection_block(root: Block) -> Block:
    """Return the block that holds a label's map projection, or an empty one."""
    return next(filter(None, map(root.block, _BLOCKS)), Block())


def _map_shape(product: Product) -> tuple[int, int]:
    """Return the lines and samples of a product's main image, by its label if it cannot be read."""
    image = product.objects[product.primary] if product.primary else None
    if isinstance(image, Image):
        return image.shape[1:]
    block = product.document.terms.block("IMAGE")
    return block.integer("LINES") or 1, block.integer("LINE_SAMPLES") or 1


def _read_bounds(block: Block, is_west: bool) -> Bounds | None:
    """Return the bounds in a projection's block, or None unless it gives all four."""
    west, east = map(block.number, ("WESTERNMOST_LONGITUDE", "EASTERNMOST_LONGITUDE"))
    if west is None and east is None:
        west, east = map(block.number, ("MINIMUM_LONGITUDE", "MAXIMUM_LONGITUDE"))
        if is_west:
            west, east = east, west
    south, north = map(block.number, ("MINIMUM_LATITUDE", "MAXIMUM_LATITUDE"))
    return bounds_from_label(south, north, west, east, is_west)


def _checked_map(block: Block, shape: tuple[int, int], is_west: bool) -> tuple[MapGeometry, MapCheck]:
    readings = _readings(block, shape, is_west)
    validate_map_geometry(readings[0].geometry)
    return check_map(readings, _read_bounds(block, is_west))


def read_projection(product: Product) -> None:
    """Set a product's map geometry from its label, or note why that cannot be done."""
    block = _projection_block(product.document.terms)
    if not block.text("MAP_PROJECTION_TYPE"):
        return
    try:
        check_as = partial(_checked_map, block, _map_shape(product))
        is_stated = block.text("POSITIVE_LONGITUDE_DIRECTION")
        geometry, check = check_as(_is_west(block)) if is_stated else check_either_direction(check_as)
        product.set_map(validate_map_geometry(geometry), check)
    except Refusal as refusal:
        product.notes.add(f"There are no map coordinates: {refusal}.")
        return
    image = product.objects[product.primary] if product.primary else None
    if isinstance(image, Image) and image.directions != USUAL_DIRECTIONS:
        product.notes.add(
            "The map's offsets were counted on the stored lines and samples, and not as they are displayed. "
            "Its bounds cannot tell the two apart."
        )


def set_stated_map(product: Product, geometry: MapGeometry, slack: float = 0) -> None:
    """Give a product a map whose conventions are known, which its label's bounds test but never move."""
    stored = replace(geometry, shape=_map_shape(product))
    upright = stored if stored.is_north_up else stored.oriented(stored.directions)
    block = _projection_block(product.document.terms)
    bounds = _read_bounds(block, _is_west(block))
    product.set_map(*check_map([MapReading(upright)], bounds, may_move=False, slack=slack), stored.directions)


def _readings(block: Block, shape: tuple[int, int], is_west: bool) -> list[MapReading]:
    """Return a reading for each grid and each way to count the two offsets, the likeliest first."""
    offsets = [required_number(block, f"{axis}_PROJECTION_OFFSET") for axis in ("LINE", "SAMPLE")]
    # Where the bounds settle one offset alone, the other is likeliest to count from the same point.
    shifts = sorted(pairings(_SHIFTS, repeat=2), key=lambda pair: pair[0] != pair[1])
    conventions = list(pairings(((1, 1), (-1, 1), (-1, -1), (1, -1)), shifts))
    readings = []
    for grid, departure, is_correction in _grids(block, is_west):
        for (line_sign, sample_sign), (line_shift, sample_shift) in conventions:
            top = (line_sign * offsets[0] + line_shift) * grid.scale
            left = -(sample_sign * offsets[1] + sample_shift) * grid.scale
            counting = _describe_counting((line_sign, line_shift), (sample_sign, sample_shift))
            words = ", and ".join(filter(None, (departure, counting)))
            readings.append(MapReading(replace(grid, top=top, left=left, shape=shape), words, is_correction))
    if readings[0].geometry.projection == POLAR_STEREOGRAPHIC:
        readings.sort(key=lambda reading: not _is_centred(reading.geometry))
    return readings


def _is_centred(grid: MapGeometry) -> bool:
    return all(abs(sum(edges)) <= 2 * AGREEMENT * grid.scale for edges in grid.extent)


def _describe_counting(line: tuple[int, float], sample: tuple[int, float]) -> str:
    """Say how the (sign, shift) of each offset differs from the way of ISIS and GDAL."""
    conventions = (
        {"both offsets": line} if line == sample else {"the line offset": line, "the sample offset": sample}
    )
    parts = []
    for name, (sign, shift) in conventions.items():
        changes = []
        if sign < 0:
            changes.append("negated")
        if shift != _SHIFTS[0]:
            changes.append(f"shifted by {shift - _SHIFTS[0]:+g} pixel")
        if changes:
            parts.append(f"{name} {' and '.join(changes)}")
    return ", and ".join(parts)


def _metres(block: Block, keyword: str) -> float:
    return required_number(block, keyword) * (1 if block.unit(keyword).upper().startswith("M") else 1000)


def _is_west(block: Block) -> bool:
    return block.text("POSITIVE_LONGITUDE_DIRECTION").upper() == "WEST"


def _grids(block: Block, is_west: bool) -> list[MapReading]:
    """Return each reading of the scale and the standard parallel, with no corner yet."""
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
    latitude = float(block.number("CENTER_LATITUDE") or 0)
    if name == "SIMPLE CYLINDRICAL":
        parallels = [0.0, latitude]
    elif name == "EQUIRECTANGULAR":
        parallels = [latitude, 0.0]
    else:
        parallels = [latitude]
    centre = block.number("CENTER_LONGITUDE")
    longitude = float(centre or 0) * (-1 if is_west else 1)
    scales = _scales(block, radius, projection)
    grids = []
    for parallel, scale in pairings(dict.fromkeys(parallels), scales):
        departures = []
        if parallel != parallels[0]:
            departures.append(f"its standard parallel at {parallel:g}°")
        if abs(scale - scales[0]) > _SCALE_ROUNDING * scale:
            departures.append("the scale that MAP_RESOLUTION gives")
        grid = MapGeometry(
            projection,
            radius,
            polar_radius,
            parallel,
            longitude,
            scale,
            0.0,
            0.0,
            is_centre_assumed=centre is None,
        )
        grids.append(MapReading(grid, " and ".join(departures), is_correction=bool(departures)))
    validate_map_geometry(grids[0].geometry)
    others = [
        grid for grid in grids[1:] if abs(grid.geometry.center_latitude) < 90 and grid.geometry.scale > 1e-6
    ]
    return [grids[0], *others]


def _scales(block: Block, radius: float, projection: str) -> list[float]:
    """Return the metres a pixel by MAP_SCALE and by MAP_RESOLUTION, the likelier first."""
    scales = [_metres(block, "MAP_SCALE")] if block.number("MAP_SCALE") else []
    # The scale is often rounded, and the resolution exact.
    if (resolution := block.number("MAP_RESOLUTION")) and projection != POLAR_STEREOGRAPHIC:
        exact = radians(radius) / resolution
        is_rounded = scales and abs(exact / scales[0] - 1) < _SCALE_ROUNDING
        scales.insert(0 if is_rounded else 1, exact)
    if not scales:
        raise Refusal("the label gives no MAP_SCALE")
    return scales
