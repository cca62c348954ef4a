"""This module converts a map's pixels to places on the planet and back, through pyproj."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mertools_gui.base.errors import Refusal

EQUIRECTANGULAR = "Equirectangular"
POLAR_STEREOGRAPHIC = "Polar stereographic"
SINUSOIDAL = "Sinusoidal"


@dataclass(frozen=True)
class MapGeometry:
    """A `MapGeometry` is a map projection with a north-up grid of pixels on it.

    Lines and samples are 1-based pixel centres. Latitudes are planetocentric and longitudes east, in degrees.

    A projection other than the polar is of a sphere. Its radii differ only if its latitudes are
    planetographic. Methods take numbers or arrays.
    """

    projection: str
    equatorial_radius: float  # metres
    polar_radius: float
    center_latitude: float  # the standard parallel, or the pole
    center_longitude: float
    scale: float  # metres a pixel
    left: float  # map coordinates of the first pixel's outer corner
    top: float
    sun_azimuth: float | None = None  # degrees clockwise from the right, as the labels give it

    @property
    def proj_string(self) -> str:
        centre = f"+lon_0={self.center_longitude!r} +lat_ts={self.center_latitude!r}"
        if self.projection == SINUSOIDAL:
            return f"+proj=sinu +lon_0={self.center_longitude!r} +R={self.equatorial_radius!r}"
        if self.projection == EQUIRECTANGULAR:
            return f"+proj=eqc {centre} +lat_0=0 +R={self.equatorial_radius!r}"
        pole = 90 if self.center_latitude > 0 else -90
        return f"+proj=stere {centre} +lat_0={pole} +a={self.equatorial_radius!r} +b={self.polar_radius!r}"

    @property
    def geotransform(self) -> tuple[float, ...]:
        """Return the six coefficients of the affine geotransform, in GDAL's order."""
        return self.left, self.scale, 0.0, self.top, 0.0, -self.scale

    @property
    def esri_text(self) -> str:
        """Return the coordinate system as ESRI's well-known text (WKT)."""
        return str(self._proj.crs.to_wkt("WKT1_ESRI"))

    @cached_property
    def _proj(self) -> Any:
        import pyproj

        return pyproj.Proj(self.proj_string)

    @property
    def _tangent_ratio(self) -> float:
        """Return tan(planetocentric) / tan(planetographic). PROJ works in planetographic latitude."""
        return (self.polar_radius / self.equatorial_radius) ** 2

    @property
    def is_planetographic(self) -> bool:
        """Return whether the map is drawn in planetographic latitudes, which a sphere does not show."""
        return self.projection != POLAR_STEREOGRAPHIC and self._tangent_ratio != 1

    def to_map(self, line: Any, sample: Any) -> tuple[Any, Any]:
        """Return the projected x and y of a position, in metres."""
        return self.left + (sample - 0.5) * self.scale, self.top - (line - 0.5) * self.scale

    def locate(self, line: Any, sample: Any) -> tuple[Any, Any]:
        """Return the latitude and longitude of a position, with NaN beyond the map's outline."""
        x, y = self.to_map(line, sample)
        longitude, latitude = self._proj(x, y, inverse=True)
        if self.projection != POLAR_STEREOGRAPHIC:
            # PROJ would wrap a place beyond the map's outline round to the other side.
            widest = np.pi * self.equatorial_radius * np.cos(np.radians(np.clip(latitude, -90, 90)))
            is_past_pole = np.abs(latitude) > 90.000001
            is_past_edge = (self.projection == SINUSOIDAL) & (np.abs(x) > 1.000001 * widest)
            is_off = is_past_pole | is_past_edge
            if np.any(is_off):
                latitude = np.where(is_off, np.nan, latitude)[()]
                longitude = np.where(is_off, np.nan, longitude)[()]
        return _scale_tangent(latitude, self._tangent_ratio), longitude % 360

    def pixel_at(self, latitude: Any, longitude: Any) -> tuple[Any, Any]:
        """Return the line and sample of a place."""
        x, y = self._proj(longitude, _scale_tangent(latitude, 1 / self._tangent_ratio))
        if self.projection == EQUIRECTANGULAR:
            # A map that crosses the projection's far meridian runs on past it.
            circumference = (
                2 * np.pi * self.equatorial_radius * float(np.cos(np.radians(self.center_latitude)))
            )
            x = (x - self.left + circumference / 4) % circumference + self.left - circumference / 4
        return (self.top - y) / self.scale + 0.5, (x - self.left) / self.scale + 0.5

    def bounds(self, lines: int, samples: int) -> tuple[tuple[float, float], tuple[float, float]]:
        """Return (south, north) and (west, east) of the outer edges of so many pixels, in degrees."""
        grid = np.meshgrid(
            np.linspace(0.5, lines + 0.5, 33), np.linspace(0.5, samples + 0.5, 33), indexing="ij"
        )
        latitudes, longitudes = self.locate(*grid)
        known = np.isfinite(latitudes)
        if not known.any():
            return (-90.0, 90.0), (0.0, 360.0)
        middle = np.nan_to_num(longitudes[16, 16])
        across = (longitudes[known] - middle + 180) % 360 - 180 + middle
        south_north = float(latitudes[known].min()), float(latitudes[known].max())
        west_east = float(across.min()), float(across.max())
        return south_north, west_east

    def distance(self, first: tuple[float, float], second: tuple[float, float]) -> float:
        """Return the geodesic distance between two (line, sample) positions, in metres."""
        lat1, lon1 = self.locate(*first)
        lat2, lon2 = self.locate(*second)
        lat1 = _scale_tangent(lat1, 1 / self._tangent_ratio)
        lat2 = _scale_tangent(lat2, 1 / self._tangent_ratio)
        return float(self._geod.inv(lon1, lat1, lon2, lat2)[2])

    @cached_property
    def _geod(self) -> Any:
        import pyproj

        return pyproj.Geod(a=self.equatorial_radius, b=self.equatorial_radius * self._tangent_ratio**0.5)

    def north_azimuth(self, line: float, sample: float) -> float:
        """Return the direction of north on the picture, in degrees clockwise from the right."""
        if self.projection == EQUIRECTANGULAR:
            return 270.0
        x, y = self.to_map(line, sample)
        if self.projection == SINUSOIDAL:
            lean = -x / self.equatorial_radius * np.tan(y / self.equatorial_radius)
            return float(np.degrees(np.arctan2(-1, lean)) % 360)
        away = -1 if self.center_latitude > 0 else 1
        return float(np.degrees(np.arctan2(-away * y, away * x)) % 360)

    def window(self, line: int, sample: int, level: int) -> "MapGeometry":
        """Return the geometry of a window that starts at this 0-based pixel of `level`.

        A reduced pixel is centred on the first full-resolution pixel that it covers: that is where
        the wavelet's low band, and plain decimation, take their samples.
        """
        step = 1 << level
        x, y = self.to_map(line * step + 1, sample * step + 1)
        scale = self.scale * step
        return replace(self, scale=scale, left=x - scale / 2, top=y + scale / 2)


def validate_map_geometry(geometry: MapGeometry) -> MapGeometry:
    """Return the geometry, or raise a Refusal if its numbers are impossible."""
    latitude = abs(geometry.center_latitude)
    if not (
        all(abs(value) < 1e12 for value in (geometry.left, geometry.top, geometry.scale))
        and geometry.scale > 1e-6
        and 1 <= geometry.equatorial_radius < 1e9
        and 0.5 <= geometry.polar_radius / geometry.equatorial_radius <= 1
        and abs(geometry.center_longitude) <= 720
        and (0 < latitude <= 90 if geometry.projection == POLAR_STEREOGRAPHIC else latitude < 90)
    ):
        raise Refusal("its scale, radii, centre or offsets are impossible")
    return geometry


def _scale_tangent(latitude: Any, factor: float) -> Any:
    """Return the latitude whose tangent is `factor` times this one's, in degrees."""
    if factor == 1:
        return latitude
    with np.errstate(invalid="ignore"):
        angle = np.radians(latitude)
        scaled = np.degrees(np.arctan2(factor * np.sin(angle), np.cos(angle)))
    return scaled if np.ndim(scaled) else float(scaled)
