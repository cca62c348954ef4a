"""This module reads a product's map geometry from its label or from its GeoJP2 box."""

import io
from functools import partial
from typing import Any

from mertools_gui.base.errors import Refusal
from mertools_gui.formats.pds3.keywords import required_number
from mertools_gui.model.geometry.map import (
    EQUIRECTANGULAR,
    POLAR_STEREOGRAPHIC,
    SINUSOIDAL,
    MapGeometry,
    validate_map_geometry,
)
from mertools_gui.model.label import Block

_LABEL_PROJECTIONS = {"EQUIRECTANGULAR": EQUIRECTANGULAR, "POLAR STEREOGRAPHIC": POLAR_STEREOGRAPHIC}
_GEOTIFF_PROJECTIONS = {17: EQUIRECTANGULAR, 15: POLAR_STEREOGRAPHIC, 24: SINUSOIDAL}
_PIXEL_IS_POINT = 2


def geometry_from_label(root: Block) -> MapGeometry:
    """Return the map geometry in a label's IMAGE_MAP_PROJECTION object, by HiRISE's conventions."""
    block = root.block("IMAGE_MAP_PROJECTION")
    name = block.text("MAP_PROJECTION_TYPE").upper().replace("_", " ")
    if name not in _LABEL_PROJECTIONS:
        raise Refusal(f"{name or 'a missing type'} is not one of HiRISE's projections")
    if block.number("MAP_PROJECTION_ROTATION"):
        raise Refusal("the map is rotated")

    number = partial(required_number, block)

    def metres(keyword: str, usual_unit: str) -> float:
        return number(keyword) * (1000 if (block.unit(keyword) or usual_unit).upper().startswith("K") else 1)

    scale = metres("MAP_SCALE", "METERS")
    radius = metres("A_AXIS_RADIUS", "KM")
    is_west = block.text("POSITIVE_LONGITUDE_DIRECTION").upper() == "WEST"
    # As ISIS and GDAL read the offsets. The specification has the wrong sign for the line's.
    return validate_map_geometry(
        MapGeometry(
            _LABEL_PROJECTIONS[name],
            radius,
            radius if name == "EQUIRECTANGULAR" else metres("C_AXIS_RADIUS", "KM"),
            number("CENTER_LATITUDE"),
            -number("CENTER_LONGITUDE") if is_west else number("CENTER_LONGITUDE"),
            scale,
            left=(-number("SAMPLE_PROJECTION_OFFSET") - 0.5) * scale,
            top=(number("LINE_PROJECTION_OFFSET") + 0.5) * scale,
            sun_azimuth=_sun_azimuth(root),
        )
    )


def _sun_azimuth(root: Block) -> float | None:
    azimuth = root.block("VIEWING_PARAMETERS").number("SUB_SOLAR_AZIMUTH")
    return azimuth if azimuth is not None and 0 <= azimuth <= 360 else None


def geometry_from_geotiff(data: bytes) -> MapGeometry:
    """Return the map geometry in the one-pixel GeoTIFF that a GeoJP2 box holds."""
    import tifffile

    try:
        with tifffile.TiffFile(io.BytesIO(data)) as tiff:
            tags = {tag.code: tag.value for tag in tiff.pages.first.tags.values()}
        keys = _geo_keys(tags)
        scale = float(tags[33550][0])  # ModelPixelScaleTag
        column, row, _, x, y = tags[33922][:5]  # ModelTiepointTag
        projection = _GEOTIFF_PROJECTIONS[keys[3075]]  # ProjCoordTransGeoKey
        radius = keys[2057]  # GeogSemiMajorAxisGeoKey
        if keys.get(2058):  # GeogSemiMinorAxisGeoKey
            polar_radius = keys[2058]
        elif keys.get(2059):  # GeogInvFlatteningGeoKey
            polar_radius = radius * (1 - 1 / keys[2059])
        else:
            polar_radius = radius
        if projection != POLAR_STEREOGRAPHIC:
            # Older boxes put the standard parallel in the key for the latitude of origin.
            latitude = keys.get(3078, keys.get(3089, 0.0))
            longitude = keys.get(3088, 0.0)
            polar_radius = radius
        else:
            latitude = keys[3081]
            longitude = keys.get(3095, keys.get(3080, 0.0))
        corner = 0.5 if keys.get(1025) == _PIXEL_IS_POINT else 0.0
        left = x - (column + corner) * scale - keys.get(3082, 0)
        top = y + (row + corner) * scale - keys.get(3083, 0)
        numbers = map(float, (radius, polar_radius, latitude, longitude, scale, left, top))
    except Exception as error:  # tifffile raises many kinds on a damaged file
        raise Refusal(
            "its GeoJP2 box is damaged, or holds a projection that MER Tools does not know"
        ) from error
    return validate_map_geometry(MapGeometry(projection, *numbers))


def _geo_keys(tags: dict[int, Any]) -> dict[int, Any]:
    """Return the values in the GeoKeyDirectoryTag by key id, looking up those stored as doubles."""
    directory = tags[34735]
    doubles = tags.get(34736, ())
    entries = (directory[start : start + 4] for start in range(4, len(directory) - 3, 4))
    return {key: doubles[value] if location == 34736 else value for key, location, _, value in entries}
