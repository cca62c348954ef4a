"""This module defines what only some products can do. A product has a capability by inheriting it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

from mertools_gui.base.location import Location
from mertools_gui.model.geometry.rover_pose import RoverPose
from mertools_gui.model.geometry.view_geometry import ViewGeometry
from mertools_gui.model.identity import CameraMode, Eye, Filter
from mertools_gui.model.image import Image
from mertools_gui.model.members import Member
from mertools_gui.model.quantity import Quantity
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.values import Array


@dataclass(frozen=True)
class Outline:
    """An `Outline` is a named rectangle in the stored pixels of the primary image.

    It may reach outside them.
    """

    name: str
    line: float
    sample: float
    height: float
    width: float
    is_blind: bool = False  # no light reaches it


@dataclass(frozen=True, eq=False)
class FilterBand:
    """A `FilterBand` is one image through one filter, ready to be a band of a stack."""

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
    is_linearised: bool = False

    @property
    def eye(self) -> Eye:
        return self.filter.eye

    @property
    def name(self) -> str:
        return self.filter.name


class DescribesPixels(ABC):
    """A product with this capability adds its own facts to the readout of a pixel."""

    @abstractmethod
    def describe_pixel(self, line: float, sample: float, stored: float | None) -> list[str]:
        """Return what the readout can add for a 0-based position in the primary object."""


class HasOutlines(ABC):
    """A product with this capability can outline parts of its sensor."""

    @abstractmethod
    def outlines(self) -> list[Outline]:
        """Return the parts of the sensor that can be drawn over the picture."""


class HasReference(ABC):
    """A product with this capability can find an archived product to compare a result with."""

    @abstractmethod
    def reference_for(self, result: ImageResult) -> tuple[str, Image] | None:
        """Return the name and values of an archived product that holds what this result should."""


class HasFilters(ABC):
    """A product with this capability can give bands to a stack of filters."""

    @property
    @abstractmethod
    def wavelength(self) -> float | None:
        """Return its filter's wavelength in nm, without reading pixels; None if that is not known."""

    @abstractmethod
    def filter_bands(self) -> list[FilterBand]:
        """Return what the product adds to a stack; nothing if it is not an image through a known filter."""


class HasMembers:
    """A product with this capability is made of others, and says why each was taken or left out."""

    members: list[Member]


class HasVideoSequence(ABC):
    """A product with this capability may be part of a video that spans several files."""

    @abstractmethod
    def sequence_files(self) -> list[Location]:
        """Return the files, this one among them, over which a video runs; none for a still."""


class HasPreviews(ABC):
    """A product with this capability can be shown before it has been read in full."""

    @abstractmethod
    def previews(self) -> Iterator[ImageResult]:
        """Yield fuller and fuller pictures of the main object, while it is first being read."""


@dataclass(frozen=True, eq=False)
class Beams:
    """`Beams` are the cones that a spectrometer looked along, in the rover frame."""

    pose: RoverPose
    origin: Array
    directions: Array  # (line, sample, 3); NaN where there is no spectrum
    width: float  # the full angle, in radians
    caveat: str


class HasBeams(ABC):
    """A product with this capability can say where its spectrometer pointed."""

    @abstractmethod
    def beams(self) -> Beams | None:
        """Return the beams, or None where the product gives no pointing."""
