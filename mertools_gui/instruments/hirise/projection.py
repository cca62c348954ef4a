"""This module reads a product's map geometry from its label or from its GeoJP2 box."""

import io
from functools import partial
from typing import Any

from mertools_gui.base.errors import Refusal
from mertools_gui.formats.pds3.keywords import required_number
from mertools_gui.formats.readers.geokeys import geometry_from_geokeys, geotransform_from_tags
from mertools_gui.model.geometry.map import (
    EQUIRECTANGULAR,
    POLAR_STEREOGRAPHIC,
    MapGeometry,
    validate_map_geometry,
)
from mertools_gui.model.label import Block

_LABEL_PROJECTIONS = {"EQUIRECTANGULAR": EQUIRECTANGULAR, "POLAR STEREOGRAPHIC": POLAR_STEREOGRAPHIC}
_MODEL_TAGS = 33550, 33922, 34264  # the pixel scale, the tie point and the transformation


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
        keys = {key: float(value) for key, value in _geo_keys(tags).items()}
        geotransform = geotransform_from_tags(*(tags.get(code, ()) for code in _MODEL_TAGS))
    except Exception as error:  # tifffile raises many kinds on a damaged file
        raise Refusal("its GeoJP2 box is damaged") from error
    return geometry_from_geokeys(keys, geotransform)


def _geo_keys(tags: dict[int, Any]) -> dict[int, Any]:
    """Return the values in the GeoKeyDirectoryTag by key id, looking up those stored as doubles."""
    directory = tags[34735]
    doubles = tags.get(34736, ())
    entries = (directory[start : start + 4] for start in range(4, len(directory) - 3, 4))
    return {key: doubles[value] if location == 34736 else value for key, location, _, value in entries}
