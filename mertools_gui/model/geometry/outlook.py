"""What a picture's pixels look at: their rays, and whatever tells how far those go."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from mertools_gui.base.location import Location
from mertools_gui.model.geometry.camera import Camera
from mertools_gui.model.geometry.pixel_transform import PixelTransform
from mertools_gui.model.geometry.station import NO_GROUND, Ground, Station
from mertools_gui.model.image import Image
from mertools_gui.model.values import Array


class Sight(Protocol):
    """A camera, or a panorama's projection. Pixels are 1-based, and points in the rover frame."""

    @property
    def centre(self) -> Array: ...

    @property
    def pixel_angle(self) -> float: ...

    def project(self, points: Any) -> tuple[Any, Any]: ...

    def ray(self, line: Any, sample: Any) -> tuple[Array, Array]: ...


class Ranging(NamedTuple):
    source: str  # as in "by stereo"
    points: Image  # x, y and z in the rover frame
    errors: Image | None = None  # one standard deviation of the range
    transform: PixelTransform | None = None  # from the pixels of these images, if a step has moved them


@dataclass(frozen=True, eq=False)
class Source:
    """A frame that a panorama is made of."""

    name: str
    path: Location
    camera: Camera
    shape: tuple[int, int]
    layer: int  # a higher one lies on top


@dataclass(frozen=True, eq=False)
class Outlook:
    sight: Sight
    station: Station
    ground: Ground = NO_GROUND
    find_ranging: Callable[[], Ranging | None] = lambda: None
    close_up: tuple[float, float] | None = None  # the working distance and a pixel's size there, in metres
    sources: tuple[Source, ...] = ()

    def direction(self, line: Any, sample: Any) -> tuple[Any, Any]:
        return self.station.angles(self.sight.ray(line, sample)[1])

    def point(self, line: Any, sample: Any) -> Array:
        """On the ground plane, or very far where the ray misses it."""
        return self.ground.met_by(*self.sight.ray(line, sample))

    def pixel_towards(self, azimuth: Any, elevation: Any) -> tuple[Any, Any]:
        return self.sight.project(
            self.ground.met_by(self.sight.centre, self.station.towards(azimuth, elevation))
        )
