"""This module reads a PDS4 label's map projection, which gives the image's corner outright."""

from mertools_gui.base.errors import Refusal
from mertools_gui.model.geometry.map import (
    EQUIRECTANGULAR,
    POLAR_STEREOGRAPHIC,
    SINUSOIDAL,
    MapGeometry,
    validate_map_geometry,
)
from mertools_gui.model.label import Block

_PROJECTIONS = {name.upper(): name for name in (EQUIRECTANGULAR, POLAR_STEREOGRAPHIC, SINUSOIDAL)}


def read_cartography(cartography: Block) -> MapGeometry:
    """Return the map geometry that a Cartography class describes."""

    def number(*names: str, default: float | None = None) -> float:
        """Return the number of the first of these names that is given, with lengths in metres."""
        for name in names:
            block = next((block for block in cartography.walk() if block.number(name) is not None), None)
            if block:
                return float(block.number(name) or 0) * (1000 if block.unit(name).startswith("km") else 1)
        if default is None:
            raise Refusal(f"the label gives no {names[0]}")
        return default

    name = cartography.block("Map_Projection").text("map_projection_name")
    if name.upper() not in _PROJECTIONS:
        raise Refusal(f"MER Tools does not know the projection {name.lower() or 'that it uses'}")
    projection = _PROJECTIONS[name.upper()]
    radius = number("a_axis_radius", "semi_major_radius")
    model = cartography.block("Geodetic_Model")
    scale = number("pixel_resolution_x")
    is_flattened = (
        projection == POLAR_STEREOGRAPHIC or model.text("latitude_type").lower() == "planetographic"
    )
    if (
        abs(number("pixel_resolution_y", default=scale)) != scale
        or number("scale_factor_at_projection_origin", default=1) != 1
    ):
        raise Refusal("its pixels are not square, or its scale has a factor")
    origin = number("latitude_of_projection_origin", default=0)
    if (
        origin
        and projection != POLAR_STEREOGRAPHIC
        and origin != number("standard_parallel_1", default=origin)
    ):
        raise Refusal("its origin is off the equator")
    longitude = number("longitude_of_central_meridian", "straight_vertical_longitude_from_pole", default=0)
    return validate_map_geometry(
        MapGeometry(
            projection,
            radius,
            number("c_axis_radius", "polar_radius", default=radius) if is_flattened else radius,
            number("standard_parallel_1", default=origin),
            -longitude if "west" in model.text("longitude_direction").lower() else longitude,
            scale,
            number("upperleft_corner_x"),
            number("upperleft_corner_y"),
        )
    )
