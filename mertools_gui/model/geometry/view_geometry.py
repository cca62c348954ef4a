"""This module describes what a picture's pixels look at: their rays, and how far those go."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from mertools_gui.base.location import Location
from mertools_gui.model.geometry.camera import CameraModel
from mertools_gui.model.geometry.pixel_transform import PixelTransform
from mertools_gui.model.geometry.rover_pose import NO_GROUND, GroundPlane, RoverPose
from mertools_gui.model.image import Image
from mertools_gui.model.values import Array


class RayModel(Protocol):
    """A `RayModel` is a camera or a panorama's projection.

    Pixels are 1-based, and points are in the rover frame.
    """

    @property
    def centre(self) -> Array: ...

    @property
    def pixel_angle(self) -> float: ...

    def project(self, points: Any) -> tuple[Any, Any]: ...

    def ray(self, line: Any, sample: Any) -> tuple[Array, Array]: ...


class RangeData(NamedTuple):
    """`RangeData` holds the point in space that each pixel of a picture sees."""

    source: str  # as in "by stereo"
    points: Image  # x, y and z in the rover frame
    errors: Image | None = None  # one standard deviation of the range
    transform: PixelTransform | None = None  # from the pixels of these images, if a step has moved them


@dataclass(frozen=True, eq=False)
class SourceFrame:
    """A `SourceFrame` is one of the frames that a panorama is made of."""

    name: str
    path: Location
    camera: CameraModel
    shape: tuple[int, int]
    layer: int  # a higher one lies on top


@dataclass(frozen=True, eq=False)
class ViewGeometry:
    """A `ViewGeometry` joins a picture's ray model to the rover's pose, the ground and any ranges."""

    ray_model: RayModel
    pose: RoverPose
    ground: GroundPlane = NO_GROUND
    find_range_data: Callable[[], RangeData | None] = lambda: None
    close_up: tuple[float, float] | None = None  # the working distance and a pixel's size there, in metres
    sources: tuple[SourceFrame, ...] = ()

    def direction(self, line: Any, sample: Any) -> tuple[Any, Any]:
        """Return the azimuth and elevation of a 1-based pixel centre, in degrees in the pose's frame."""
        return self.pose.angles(self.ray_model.ray(line, sample)[1])

    def point(self, line: Any, sample: Any) -> Array:
        """Return where a pixel's ray meets the ground plane, or a very far point if it misses."""
        return self.ground.intersect(*self.ray_model.ray(line, sample))

    def pixel_towards(self, azimuth: Any, elevation: Any) -> tuple[Any, Any]:
        """Return the 1-based line and sample that see this azimuth and elevation, in degrees."""
        return self.ray_model.project(
            self.ground.intersect(self.ray_model.centre, self.pose.towards(azimuth, elevation))
        )
