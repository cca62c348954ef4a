"""This module converts a map's pixels to places on the planet and back."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from math import cos, hypot, radians, sin
from typing import Any

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.model.image import USUAL_DIRECTIONS

EQUIRECTANGULAR = "Equirectangular"
POLAR_STEREOGRAPHIC = "Polar stereographic"
SINUSOIDAL = "Sinusoidal"
# The map's x and y of one step in each direction.
_STEPS = {"DOWN": (0.0, -1.0), "UP": (0.0, 1.0), "RIGHT": (1.0, 0.0), "LEFT": (-1.0, 0.0)}
_OPPOSITES = {"DOWN": "UP", "UP": "DOWN", "RIGHT": "LEFT", "LEFT": "RIGHT"}


@dataclass(frozen=True)
class MapGeometry:
    """A `MapGeometry` is a map projection with a grid of pixels on it, which is usually north-up.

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
    shape: tuple[int, int] = (0, 0)  # lines and samples
    directions: tuple[str, str] = USUAL_DIRECTIONS  # the ways that lines and samples run on the map
    middle_longitude: float = 0.0  # a sinusoidal map spans a turn about this, east of its centre
    is_centre_assumed: bool = field(default=False, compare=False)  # the label gives no central longitude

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
        (line_x, line_y), (sample_x, sample_y) = self._steps
        scale = self.scale
        return self.left, sample_x * scale, line_x * scale, self.top, sample_y * scale, line_y * scale

    @property
    def _steps(self) -> tuple[tuple[float, float], tuple[float, float]]:
        return _STEPS[self.directions[0]], _STEPS[self.directions[1]]

    @property
    def is_north_up(self) -> bool:
        """Return whether lines run down the map and samples to its right."""
        return self.directions == USUAL_DIRECTIONS

    @property
    def extent(self) -> tuple[list[float], list[float]]:
        """Return the least and greatest x, and the least and greatest y, of the outer edges, in metres."""
        x, y = self.to_map(self.shape[0] + 0.5, self.shape[1] + 0.5)
        return sorted((self.left, x)), sorted((self.top, y))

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
        (line_x, line_y), (sample_x, sample_y) = self._steps
        down = (line - 0.5) * self.scale
        across = (sample - 0.5) * self.scale
        return self.left + down * line_x + across * sample_x, self.top + down * line_y + across * sample_y

    def _along_grid(self, x: Any, y: Any) -> tuple[Any, Any]:
        """Return the parts of a vector on the map that run along the lines and along the samples."""
        (line_x, line_y), (sample_x, sample_y) = self._steps
        return x * line_x + y * line_y, x * sample_x + y * sample_y

    def _metres_per_degree(self, latitude: Any) -> Any:
        """Return the x that a degree of longitude spans on a cylindrical or sinusoidal map."""
        parallel = latitude if self.projection == SINUSOIDAL else self.center_latitude
        return radians(self.equatorial_radius) * np.cos(np.radians(parallel))

    @property
    def _middle(self) -> float:
        """Return the longitude, east of the centre, that lies opposite the map's seam."""
        if self.projection == EQUIRECTANGULAR:
            return float(sum(self.extent[0]) / 2 / self._metres_per_degree(0))
        return self.middle_longitude

    def locate(self, line: Any, sample: Any) -> tuple[Any, Any]:
        """Return the latitude and longitude of a position, with NaN beyond the map's outline."""
        x, y = self.to_map(line, sample)
        if self.projection == POLAR_STEREOGRAPHIC:
            longitude, latitude = self._proj(x, y, inverse=True)
        else:
            latitude = y / radians(self.equatorial_radius)
            east = x / self._metres_per_degree(latitude)
            is_off = np.abs(latitude) > 90.000001
            if self.projection == SINUSOIDAL:
                is_off |= np.abs(east - self.middle_longitude) > 180.0001
            latitude = _plain(np.where(is_off, np.nan, latitude))
            longitude = _plain(np.where(is_off, np.nan, self.center_longitude + east))
        return _scale_tangent(latitude, self._tangent_ratio), longitude % 360

    def pixel_at(self, latitude: Any, longitude: Any) -> tuple[Any, Any]:
        """Return the line and sample of a place, on the turn of longitude that is nearest the image."""
        latitude = _scale_tangent(latitude, 1 / self._tangent_ratio)
        if self.projection == POLAR_STEREOGRAPHIC:
            x, y = self._proj(longitude, latitude)
        else:
            west = self._middle - 180
            east = (np.subtract(longitude, self.center_longitude) - west) % 360 + west
            x = east * self._metres_per_degree(latitude)
            y = np.multiply(latitude, radians(self.equatorial_radius))
        down, across = self._along_grid(x - self.left, y - self.top)
        return _plain(down / self.scale + 0.5), _plain(across / self.scale + 0.5)

    def bounds(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """Return (south, north) and (west, east) of the outer edges, in degrees. East is the greater."""
        if self.projection == POLAR_STEREOGRAPHIC:
            latitudes, longitudes = self._polar_extremes()
        else:
            xs, ys = self.extent
            south, north = np.clip(np.divide(ys, radians(self.equatorial_radius)), -90, 90)
            parallels = np.array([south, north, min(max(0, south), north)])
            easts = np.divide.outer(xs, self._metres_per_degree(parallels))
            if self.projection == SINUSOIDAL:
                easts = easts.clip(self._middle - 180, self._middle + 180)
            latitudes = _scale_tangent(parallels, self._tangent_ratio)
            longitudes = self.center_longitude + easts
        width = float(np.ptp(longitudes))
        west = float(longitudes.min()) % 360
        if west + width > 360.000001 and west > 1e-6:
            west -= 360
        return (float(latitudes.min()), float(latitudes.max())), (west, west + width)

    def _polar_extremes(self) -> tuple[Any, Any]:
        """Return the latitudes and longitudes of a polar map's corners and its point nearest the pole."""
        xs, ys = self.extent
        nearest = min(max(0, xs[0]), xs[1]), min(max(0, ys[0]), ys[1])
        x, y = np.array([nearest, *((x, y) for x in xs for y in ys)]).T
        longitudes, latitudes = self._proj(x, y, inverse=True)
        longitudes = (longitudes - longitudes[0] + 180) % 360 - 180 + longitudes[0]
        return _scale_tangent(latitudes, self._tangent_ratio), longitudes if any(nearest) else np.array(
            [0, 360]
        )

    def distance(self, first: tuple[Any, Any], second: tuple[Any, Any]) -> Any:
        """Return the geodesic distance between two (line, sample) positions, in metres.

        That is the shortest way on the planet, which a straight line on the map seldom follows.
        """
        lat1, lon1 = self.locate(*first)
        lat2, lon2 = self.locate(*second)
        lat1 = _scale_tangent(lat1, 1 / self._tangent_ratio)
        lat2 = _scale_tangent(lat2, 1 / self._tangent_ratio)
        return _plain(self._geod.inv(lon1, lat1, lon2, lat2)[2])

    @cached_property
    def _geod(self) -> Any:
        import pyproj

        return pyproj.Geod(a=self.equatorial_radius, b=self.equatorial_radius * self._tangent_ratio**0.5)

    def north_azimuth(self, line: float, sample: float) -> float:
        """Return the direction of north on the picture, in degrees clockwise from the right."""
        x, y = self.to_map(line, sample)
        if self.projection == EQUIRECTANGULAR:
            north = 0.0, 1.0
        elif self.projection == SINUSOIDAL:
            north = -x / self.equatorial_radius * np.tan(y / self.equatorial_radius), 1.0
        else:
            away = -1 if self.center_latitude > 0 else 1
            north = away * x, away * y
        return float(np.degrees(np.arctan2(*self._along_grid(*north))) % 360)

    def window(self, line: int, sample: int, level: int) -> "MapGeometry":
        """Return the geometry of a window that starts at this 0-based pixel of `level`.

        A reduced pixel is centred on the first full-resolution pixel that it covers: that is where
        the wavelet's low band, and plain decimation, take their samples.
        """
        step = 1 << level
        left, top = self.to_map((line - 0.5) * step + 1, (sample - 0.5) * step + 1)
        shape = -(-self.shape[0] >> level) - line, -(-self.shape[1] >> level) - sample
        return replace(self, scale=self.scale * step, left=left, top=top, shape=shape)

    def oriented(self, display: tuple[str, str]) -> "MapGeometry":
        """Return the geometry of the pixels once their lines and samples are laid out in these directions."""
        corner = [0.5, 0.5]
        directions = list(self.directions)
        for axis in (0, 1):
            if display[axis] in ("UP", "LEFT"):
                corner[axis] += self.shape[axis]
                directions[axis] = _OPPOSITES[directions[axis]]
        left, top = self.to_map(*corner)
        first, second = (1, 0) if is_turned(display) else (0, 1)
        shape = self.shape[first], self.shape[second]
        runs = directions[first], directions[second]
        return replace(self, left=left, top=top, shape=shape, directions=runs, sun_azimuth=None)

    def stored_as(self, directions: tuple[str, str]) -> "MapGeometry":
        """Return a north-up map's geometry for pixels whose lines and samples run in these directions."""
        if directions == USUAL_DIRECTIONS:
            return self
        xs, ys = self.extent
        left = xs[1] if "LEFT" in directions else xs[0]
        top = ys[0] if "UP" in directions else ys[1]
        shape = self.shape[::-1] if is_turned(directions) else self.shape
        return replace(self, left=left, top=top, shape=shape, directions=directions)

    def within_one_turn(self) -> "MapGeometry":
        """Return the same places with no pixel past the far meridian, where a GIS would not look for it.

        Only an equirectangular map can be moved so: by a whole turn, or to a central meridian of its own.
        """
        if self.projection != EQUIRECTANGULAR:
            return self
        per_degree = float(self._metres_per_degree(0))
        shift = 360.0 * round(self._middle / 360)
        # A pixel's centre may lie on the far meridian itself.
        reach = max(abs(x - shift * per_degree) for x in self.extent[0]) - self.scale / 2
        if reach <= 180.000001 * per_degree:
            return replace(self, left=self.left - shift * per_degree)
        shift = round(self._middle, 6)
        centre = (self.center_longitude + shift) % 360
        return replace(self, left=self.left - shift * per_degree, center_longitude=centre)


def is_turned(directions: tuple[str, str]) -> bool:
    """Return whether lines that run in these directions lie side by side, and not one above another."""
    return directions[0] in ("LEFT", "RIGHT")


def local_radius(equatorial_radius: float, polar_radius: float, latitude: float) -> float:
    """Return an ellipsoid's radius at a planetocentric latitude in degrees."""
    angle = radians(latitude)
    across = hypot(polar_radius * cos(angle), equatorial_radius * sin(angle))
    return equatorial_radius * polar_radius / across if across and polar_radius else equatorial_radius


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
    return _plain(scaled)


def _plain(values: Any) -> Any:
    """Return a single number as a float, and an array as it is."""
    return values if np.ndim(values) else float(values)
