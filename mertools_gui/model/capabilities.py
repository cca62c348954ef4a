"""What only some products can do. A product has a capability by inheriting it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

from mertools_gui.base.location import Location
from mertools_gui.model.geometry.rover_pose import RoverPose
from mertools_gui.model.geometry.view_geometry import ViewGeometry
from mertools_gui.model.identity import CameraMode, Eye, Filter
from mertools_gui.model.image import Image
from mertools_gui.model.quantity import Quantity
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.values import Array


@dataclass(frozen=True)
class Outline:
    """A named rectangle in the stored pixels of the primary image. It may reach outside them."""

    name: str
    line: float
    sample: float
    height: float
    width: float
    is_blind: bool = False  # no light reaches it


@dataclass(frozen=True, eq=False)
class FilterBand:
    camera: CameraMode
    filter: Filter
    wavelength: float  # nm
    values: Array  # (line, sample), comparable between the filters of one camera
    origin: tuple[int, int]  # on the sensor, in these pixels
    quantity: Quantity
    unit: str
    treatment: tuple[str, ...] = ()  # what has been done to the values, such as "dark"
    caveat: str = ""  # why the values do not follow the light, such as "companded"
    saturated: Array | None = None
    view_geometry: ViewGeometry | None = None

    @property
    def eye(self) -> Eye:
        return self.filter.eye

    @property
    def name(self) -> str:
        return self.filter.name


class DescribesPixels(ABC):
    @abstractmethod
    def describe_pixel(self, line: float, sample: float, stored: float | None) -> list[str]:
        """What the readout can add for a 0-based position in the primary object."""


class HasOutlines(ABC):
    @abstractmethod
    def outlines(self) -> list[Outline]:
        """Parts of the sensor that can be drawn over the picture."""


class HasReference(ABC):
    @abstractmethod
    def reference_for(self, result: ImageResult) -> tuple[str, Image] | None:
        """The name and values of an archived product that holds what this result should."""


class HasFilters(ABC):
    @abstractmethod
    def filter_bands(self) -> list[FilterBand]:
        """What the product adds to a stack; nothing if it is not an image through a known filter."""


class HasVideoSequence(ABC):
    @abstractmethod
    def sequence_files(self) -> list[Location]:
        """The files, this one among them, over which a video runs; none for a still."""


class HasPreviews(ABC):
    @abstractmethod
    def previews(self) -> Iterator[ImageResult]:
        """Fuller and fuller pictures of the main object, while it is first being read."""


@dataclass(frozen=True, eq=False)
class Beams:
    """The cones that a spectrometer looked along, in the rover frame."""

    pose: RoverPose
    origin: Array
    directions: Array  # (line, sample, 3); NaN where there is no spectrum
    width: float  # the full angle, in radians
    caveat: str


class HasBeams(ABC):
    @abstractmethod
    def beams(self) -> Beams | None:
        """None where the product gives no pointing."""
