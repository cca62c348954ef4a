"""This module says where a result's own pixels lie or look, whatever its steps did to the pixel grid."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import dist
from typing import Any

import numpy as np

from mertools_gui.model.geometry.map import MapGeometry
from mertools_gui.model.geometry.pixel_transform import PixelTransform
from mertools_gui.model.geometry.view_geometry import RangeData, RayModel, ViewGeometry
from mertools_gui.model.values import Array

# Even on a line right round the planet, geodesics this many fall short of it by under a millionth.
_LINE_STEPS = 4096


@dataclass(frozen=True, eq=False)
class PixelGeometry:
    """A `PixelGeometry` is the camera model or map of a raster result.

    Its methods take 1-based pixel centres of that result.
    """

    stored_map: MapGeometry | None = None  # of the stored pixels
    view_geometry: ViewGeometry | None = None  # of the result's own pixels
    transform: PixelTransform | None = None  # from the stored pixels; None if no step has moved them

    @property
    def is_moved(self) -> bool:
        return self.transform is not None

    @property
    def is_mapped(self) -> bool:
        return self.stored_map is not None

    @cached_property
    def map(self) -> MapGeometry | None:
        """Return the map of the result's own grid, as a GeoTIFF or a graticule needs it.

        Pixels that were mirrored or turned still have one, and those that were resampled have none.
        """
        return self.map_at(0) if self.is_moved else self.stored_map

    def map_at(self, level: int) -> MapGeometry | None:
        """Return `map` for a level, whose pixels are picked before they are mirrored."""
        if self.stored_map is None:
            return None
        reduced = self.stored_map.window(0, 0, level)
        if self.transform is None:
            return reduced
        return self.transform.directions and reduced.oriented(self.transform.directions)

    def moved(self, transform: PixelTransform, view_geometry: ViewGeometry | None = None) -> "PixelGeometry":
        """Return the geometry after a transform.

        A step that has built a new view itself gives `view_geometry`.
        """
        if view_geometry is None and self.view_geometry is not None:
            view_geometry = _transformed(self.view_geometry, transform)
        combined = transform if self.transform is None else self.transform.followed_by(transform)
        return PixelGeometry(self.stored_map, view_geometry, combined)

    def locate(self, line: Any, sample: Any) -> tuple[Any, Any]:
        """Return planetocentric latitude and east longitude, in degrees. The result must be mapped."""
        assert self.stored_map
        return self.stored_map.locate(*self._stored_position(line, sample))

    def distance(self, first: tuple[float, float], second: tuple[float, float]) -> float:
        """Return the metres of the shortest way between two positions. The result must be mapped."""
        assert self.stored_map
        return float(self.stored_map.distance(self._stored_position(*first), self._stored_position(*second)))

    def metres_along(self, start: tuple[float, float], end: tuple[float, float], pixels: Any) -> Any:
        """Return the metres along a line as drawn, to the points that lie `pixels` from its start.

        They are sums of short geodesics, and NaN from where the line is first off the map's outline.
        The result must be mapped.
        """
        assert self.stored_map
        lines, samples = self._stored_position(*np.linspace(start, end, _LINE_STEPS + 1).T)
        steps = self.stored_map.distance((lines[:-1], samples[:-1]), (lines[1:], samples[1:]))
        sums = np.concatenate(([0.0], np.cumsum(steps)))
        return np.interp(pixels, np.linspace(0, dist(start, end), _LINE_STEPS + 1), sums)

    def _stored_position(self, line: Any, sample: Any) -> tuple[Any, Any]:
        return (line, sample) if self.transform is None else _to_previous(self.transform, line, sample)


def _to_previous(transform: PixelTransform, line: Any, sample: Any) -> tuple[Any, Any]:
    """Apply a transform to 1-based positions."""
    line, sample = transform.to_previous(np.subtract(line, 1.0), np.subtract(sample, 1.0))
    return line + 1, sample + 1


@dataclass(frozen=True, eq=False)
class _TransformedRayModel:
    """This ray model is a camera or projection, as seen through a transform of its pixels."""

    previous: RayModel
    transform: PixelTransform

    @property
    def centre(self) -> Array:
        return self.previous.centre

    @property
    def pixel_angle(self) -> float:
        return self.previous.pixel_angle * self.transform.pixel_size

    def project(self, points: Any) -> tuple[Any, Any]:
        line, sample = self.previous.project(points)
        with np.errstate(all="ignore"):
            line, sample = self.transform.from_previous(line - 1, sample - 1)
        return line + 1, sample + 1

    def ray(self, line: Any, sample: Any) -> tuple[Array, Array]:
        return self.previous.ray(*_to_previous(self.transform, line, sample))


def _transformed(view_geometry: ViewGeometry, transform: PixelTransform) -> ViewGeometry:
    """Return the view geometry of the pixels after a transform."""

    def find_range_data() -> RangeData | None:
        range_data = view_geometry.find_range_data()
        if range_data is None:
            return None
        combined = transform if range_data.transform is None else range_data.transform.followed_by(transform)
        return range_data._replace(transform=combined)

    close_up = view_geometry.close_up
    if close_up:
        distance, pixel_size = close_up
        close_up = distance, pixel_size * transform.pixel_size
    ray_model = _TransformedRayModel(view_geometry.ray_model, transform)
    return replace(view_geometry, ray_model=ray_model, find_range_data=find_range_data, close_up=close_up)
