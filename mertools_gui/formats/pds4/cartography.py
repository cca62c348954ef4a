"""This module reads a PDS4 label's map projection, whose corner is that of the picture as displayed."""

from dataclasses import replace
from functools import partial
from math import cos, isclose, radians

from mertools_gui.base.errors import Refusal
from mertools_gui.model.geometry.map import (
    EQUIRECTANGULAR,
    POLAR_STEREOGRAPHIC,
    SINUSOIDAL,
    MapGeometry,
    local_radius,
    validate_map_geometry,
)
from mertools_gui.model.geometry.map_bounds import bounds_from_label
from mertools_gui.model.geometry.map_check import MapCheck, MapReading, check_map
from mertools_gui.model.geometry.map_direction import check_either_direction
from mertools_gui.model.label import Block

_PROJECTIONS = {name.upper(): name for name in (EQUIRECTANGULAR, POLAR_STEREOGRAPHIC, SINUSOIDAL)}
_METRES = {"": 1.0, "m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3}
_DEGREES = {"deg": 1.0, "arcmin": 1 / 60, "arcsec": 1 / 3600, "rad": 1 / radians(1)}


class _Cartography:
    """A `_Cartography` looks up the numbers of a Cartography class, at any depth and in any unit."""

    def __init__(self, root: Block) -> None:
        self._blocks = list(root.walk())

    def find(self, *names: str) -> tuple[float, str] | None:
        """Return the number and unit of the first of these names that is given."""
        for name in names:
            for block in self._blocks:
                if (number := block.number(name)) is not None:
                    return float(number), block.unit(name).lower().replace(" ", "")
        return None

    def angle(self, *names: str) -> float | None:
        found = self.find(*names)
        return found and found[0] * _DEGREES.get(found[1], 1.0)

    def length(self, *names: str) -> tuple[float, bool]:
        """Return a length or a pixel's size, and whether it is in degrees and not in metres."""
        if (found := self.find(*names)) is None:
            raise Refusal(f"the label gives no {names[0]}")
        number, unit = found
        if unit.startswith("pixel/") and number:
            number = 1 / number
        unit = unit.removeprefix("pixel/").removesuffix("/pixel")
        if unit not in _METRES | _DEGREES:
            raise Refusal(f"MER Tools does not know the unit {found[1]} of its {names[0]}")
        return number * (_METRES | _DEGREES)[unit], unit in _DEGREES


def read_cartography(cartography: Block, shape: tuple[int, int]) -> tuple[MapGeometry, MapCheck]:
    """Return the north-up map of a picture of this (height, width), tested against the label's bounds."""
    check_as = partial(_checked_map, cartography, shape)
    direction = cartography.block("Geodetic_Model").text("longitude_direction").lower()
    return check_as("west" in direction) if direction else check_either_direction(check_as)


def _checked_map(cartography: Block, shape: tuple[int, int], is_west: bool) -> tuple[MapGeometry, MapCheck]:
    numbers = _Cartography(cartography)
    projection, polar_radius = _projection(cartography, numbers, is_west)
    projection = replace(projection, shape=shape)
    readings = _readings(projection, numbers)
    radius = local_radius(projection.equatorial_radius, polar_radius, projection.center_latitude)
    if projection.projection == EQUIRECTANGULAR and not isclose(radius, projection.equatorial_radius):
        # ISIS projects on the local radius, and exports the body's radii.
        shrunk = projection.polar_radius * radius / projection.equatorial_radius
        local = _readings(replace(projection, equatorial_radius=radius, polar_radius=shrunk), numbers)[0]
        departure = f"the local radius at its standard parallel ({radius / 1000:,.3f} km), as ISIS projects"
        place = 0 if isclose(_radius_of_scales(numbers), radius, rel_tol=1e-7) else 1
        readings.insert(place, MapReading(local.geometry, departure, is_correction=True))
    south, north, west, east = (
        numbers.angle(f"{side}_bounding_coordinate") for side in ("south", "north", "west", "east")
    )
    return check_map(readings, bounds_from_label(south, north, west, east, is_west))


def _projection(cartography: Block, numbers: _Cartography, is_west: bool) -> tuple[MapGeometry, float]:
    """Return the projection, with no scale or corner yet, and the body's polar radius."""
    name = cartography.block("Map_Projection").text("map_projection_name")
    if name.upper() not in _PROJECTIONS:
        raise Refusal(f"MER Tools does not know the projection {name.lower() or 'that it uses'}")
    kind = _PROJECTIONS[name.upper()]
    if (numbers.find("scale_factor_at_projection_origin") or [1])[0] != 1:
        raise Refusal("its scale has a factor")
    radii = "a_axis_radius", "semi_major_radius"
    radius = numbers.length(*radii)[0]
    polar_radius = numbers.length("c_axis_radius", "polar_radius", *radii)[0]
    origin = numbers.angle("latitude_of_projection_origin") or 0.0
    parallel = numbers.angle("standard_parallel_1", "latitude_of_projection_origin") or 0.0
    if kind != POLAR_STEREOGRAPHIC and origin not in (0, parallel):
        raise Refusal("its origin is off the equator")
    meridian = numbers.angle("longitude_of_central_meridian", "straight_vertical_longitude_from_pole")
    longitude = meridian or 0.0
    is_graphic = cartography.block("Geodetic_Model").text("latitude_type").lower() == "planetographic"
    is_flattened = kind == POLAR_STEREOGRAPHIC or is_graphic
    centre = parallel, -longitude if is_west else longitude
    projection = MapGeometry(kind, radius, polar_radius if is_flattened else radius, *centre, 1.0, 0.0, 0.0)
    return validate_map_geometry(replace(projection, is_centre_assumed=meridian is None)), polar_radius


def _readings(projection: MapGeometry, numbers: _Cartography) -> list[MapReading]:
    """Return the scale and corner as the label gives them, and then as its writer may have meant them."""
    per_degree = radians(projection.equatorial_radius)
    is_cylindrical = projection.projection == EQUIRECTANGULAR
    narrowing = cos(radians(projection.center_latitude)) if is_cylindrical else 1.0
    width, is_width_angle = numbers.length("pixel_resolution_x", "pixel_scale_x")
    height, is_angle = numbers.length(
        "pixel_resolution_y", "pixel_resolution_x", "pixel_scale_y", "pixel_scale_x"
    )
    shapes = (1.0, narrowing) if is_angle else (1.0,)
    if is_width_angle != is_angle or not any(
        isclose(width * way, abs(height), rel_tol=1e-6) for way in shapes
    ):
        raise Refusal("its pixels are not square")
    x, is_corner_angle = numbers.length("upperleft_corner_x")
    y = numbers.length("upperleft_corner_y")[0]
    scale = abs(height) * (per_degree if is_angle else 1)
    grid = validate_map_geometry(replace(projection, scale=scale, left=x, top=y))
    if is_corner_angle and not is_cylindrical:
        raise Refusal("its corner is in degrees, and not in the projection's metres")
    east = (x - grid.center_longitude + 180) % 360 - 180
    by_degrees = replace(grid, left=east * per_degree * narrowing, top=y * per_degree)
    readings = [MapReading(by_degrees if is_corner_angle else grid)]
    if is_angle and narrowing != 1 and isclose(width, abs(height)):
        plain = readings[0].geometry
        even = replace(plain, center_latitude=0.0, left=plain.left / narrowing)
        readings.append(MapReading(even, "pixels of equal degrees each way", is_correction=True))
    if is_cylindrical and not is_corner_angle and abs(x) <= 360 and abs(y) <= 90 and (x or y):
        readings.append(MapReading(by_degrees, "its corner in degrees, not metres", is_correction=True))
    return readings


def _radius_of_scales(numbers: _Cartography) -> float:
    """Return the radius that a pixel's size in metres and in degrees imply together, or else 0."""
    try:
        sizes = {
            is_angle: size for size, is_angle in map(numbers.length, ("pixel_resolution_y", "pixel_scale_y"))
        }
    except Refusal:
        return 0.0
    return abs(sizes[False] / radians(sizes[True])) if len(sizes) == 2 and sizes[True] else 0.0
