"""This module makes a map of GeoTIFF's tags and keys, which GeoJP2 boxes and VICAR labels both carry."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import IntEnum
from math import isclose, radians

from mertools_gui.base.errors import Refusal
from mertools_gui.model.geometry.map import (
    EQUIRECTANGULAR,
    POLAR_STEREOGRAPHIC,
    SINUSOIDAL,
    MapGeometry,
    validate_map_geometry,
)


class GeoKey(IntEnum):
    """A `GeoKey` is a key of GeoTIFF's directory, under its name there less the ending GeoKey."""

    GTModelType = 1024
    GTRasterType = 1025
    GeographicType = 2048
    GeogAngularUnits = 2054
    GeogEllipsoid = 2056
    GeogSemiMajorAxis = 2057
    GeogSemiMinorAxis = 2058
    GeogInvFlattening = 2059
    ProjCoordTrans = 3075
    ProjLinearUnits = 3076
    ProjStdParallel1 = 3078
    ProjNatOriginLong = 3080
    ProjNatOriginLat = 3081
    ProjFalseEasting = 3082
    ProjFalseNorthing = 3083
    ProjCenterLong = 3088
    ProjCenterLat = 3089
    ProjScaleAtNatOrigin = 3092
    ProjStraightVertPoleLong = 3095


_PROJECTIONS = {17: EQUIRECTANGULAR, 15: POLAR_STEREOGRAPHIC, 24: SINUSOIDAL}
_GEOGRAPHIC = 2
_PIXEL_IS_POINT = 2
_METRE = 9001
_DEGREE = 9102
_WGS_84_CODES = {4326, 7030}
_WGS_84_RADIUS = 6378137.0


def geotransform_from_tags(
    scale: Sequence[float], tie_point: Sequence[float], matrix: Sequence[float]
) -> tuple[float, ...]:
    """Return GDAL's six coefficients from ModelPixelScale and ModelTiepoint, or ModelTransformation."""
    if len(scale) >= 2 and len(tie_point) >= 5:
        column, row, _, x, y = tie_point[:5]
        return x - column * scale[0], scale[0], 0.0, y + row * scale[1], 0.0, -scale[1]
    if len(matrix) == 16:
        return tuple(matrix[index] for index in (3, 0, 1, 7, 4, 5))
    raise Refusal("its GeoTIFF tags give no scale and tie point")


def geometry_from_geokeys(keys: Mapping[int, float], geotransform: Sequence[float]) -> MapGeometry:
    """Return the map that GeoTIFF's keys and a geotransform describe. Its grid may be mirrored."""
    left, across, row_lean, top, column_lean, down = geotransform
    if row_lean or column_lean or not isclose(abs(across), abs(down), rel_tol=1e-9):
        raise Refusal("it is rotated, or its pixels are not square")
    if keys.get(GeoKey.GTRasterType) == _PIXEL_IS_POINT:
        left -= across / 2
        top -= down / 2
    units = keys.get(GeoKey.ProjLinearUnits, _METRE), keys.get(GeoKey.GeogAngularUnits, _DEGREE)
    if units != (_METRE, _DEGREE) or keys.get(GeoKey.ProjScaleAtNatOrigin, 1) != 1:
        raise Refusal("its units are not metres and degrees, or its scale has a factor")
    origin = _projection(keys)
    metres = radians(origin.equatorial_radius) if keys.get(GeoKey.GTModelType) == _GEOGRAPHIC else 1.0
    geometry = replace(
        origin,
        scale=abs(across) * metres,
        left=origin.left + left * metres,
        top=origin.top + top * metres,
        directions=("DOWN" if down < 0 else "UP", "RIGHT" if across > 0 else "LEFT"),
    )
    return validate_map_geometry(geometry)


def _projection(keys: Mapping[int, float]) -> MapGeometry:
    """Return the projection, with the point that the file calls (0, 0) as its corner."""
    radius = keys.get(GeoKey.GeogSemiMajorAxis)
    if keys.get(GeoKey.GTModelType) == _GEOGRAPHIC:
        if _WGS_84_CODES & {keys.get(GeoKey.GeographicType), keys.get(GeoKey.GeogEllipsoid)}:
            radius = radius or _WGS_84_RADIUS
        if radius:
            return MapGeometry(EQUIRECTANGULAR, radius, radius, 0.0, 0.0, 1.0, 0.0, 0.0)
    projection = _PROJECTIONS.get(int(keys.get(GeoKey.ProjCoordTrans, 0)))
    if not radius or projection is None:
        raise Refusal("its GeoTIFF keys give no radius, or a projection that MER Tools does not know")
    left = -keys.get(GeoKey.ProjFalseEasting, 0.0)
    top = -keys.get(GeoKey.ProjFalseNorthing, 0.0)
    is_polar = projection == POLAR_STEREOGRAPHIC
    own_key = GeoKey.ProjStraightVertPoleLong if is_polar else GeoKey.ProjCenterLong
    centre = keys.get(own_key, keys.get(GeoKey.ProjNatOriginLong))
    longitude = centre or 0.0
    if is_polar:
        inverse = keys.get(GeoKey.GeogInvFlattening)
        polar_radius = keys.get(GeoKey.GeogSemiMinorAxis) or radius * (1 - 1 / inverse if inverse else 1)
        latitude = keys.get(GeoKey.ProjNatOriginLat, 0.0)
        return MapGeometry(
            projection,
            radius,
            polar_radius,
            latitude,
            longitude,
            1.0,
            left,
            top,
            is_centre_assumed=centre is None,
        )
    # Older HiRISE boxes have no standard parallel, and put it in the key for the latitude of origin.
    origin = keys.get(GeoKey.ProjCenterLat, 0.0)
    parallel = keys.get(GeoKey.ProjStdParallel1, origin)
    if GeoKey.ProjStdParallel1 in keys:
        top += radians(origin) * radius
    return MapGeometry(
        projection, radius, radius, parallel, longitude, 1.0, left, top, is_centre_assumed=centre is None
    )
