"""This module defines spectral cubes: images with a spectral axis and back-planes."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from mertools_gui.base.choice import Choice
from mertools_gui.model.axis import Axis
from mertools_gui.model.image import ArrayImage, Image, ReadRequest
from mertools_gui.model.quantity import Quantity
from mertools_gui.model.values import Array, ValueInfo, as_float

Angles = Callable[[Array, Array], tuple[Array, Array]]


class ReferenceFrame(Choice):
    """A `ReferenceFrame` is a frame that azimuth and elevation can be turned into."""

    ROVER = "Rover"
    SITE = "Site"


class FrameConversion(NamedTuple):
    """A `FrameConversion` names another frame for azimuth and elevation, and converts to it and back."""

    name: ReferenceFrame
    from_mast: Angles
    to_mast: Angles
    is_site: bool = False


@dataclass(frozen=True)
class PlaneRoles:
    """`PlaneRoles` names the back-planes that say where and when each spectrum was taken."""

    azimuth: str = ""  # these two scale to degrees
    elevation: str = ""
    times: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()  # non-zero where a spectrum is suspect
    aim: tuple[float, float] | None = None  # the commanded centre: azimuth and elevation in degrees
    doubt: str = ""  # non-zero where the data cannot decide between two readings of a spectrum
    frames: tuple[FrameConversion, ...] = ()


class Planes(Mapping[str, Array]):
    """`Planes` maps names to two-dimensional arrays of stored values, each read when first asked for."""

    def __init__(self, roles: PlaneRoles | None = None) -> None:
        self._loaders: dict[str, Callable[[], Array]] = {}
        self.value_infos: dict[str, ValueInfo] = {}
        self.words: dict[str, Mapping[int, str]] = {}  # for a plane of codes, what each says
        self.label_names: dict[str, str] = {}  # what the label calls each; a computed plane has no entry
        self.roles = roles or PlaneRoles()
        # True for the pixels at which no plane has a value.
        self.dropouts: Callable[[], Array] | None = None

    def add(self, name: str, load: Callable[[], Array], value_info: ValueInfo) -> None:
        self._loaders[name] = cache(load)
        self.value_infos[name] = value_info
        self.label_names.pop(name, None)

    def copy(self) -> "Planes":
        other = Planes(self.roles)
        other._loaders = dict(self._loaders)
        other.value_infos = dict(self.value_infos)
        other.words = dict(self.words)
        other.label_names = dict(self.label_names)
        other.dropouts = self.dropouts
        return other

    def loader(self, name: str) -> Callable[[], Array]:
        return self._loaders[name]

    def title(self, name: str) -> str:
        return self.value_infos[name].quantity or name

    def physical(self, name: str) -> Array:
        """Return a plane's scaled values, with NaN where there is none."""
        stored = self._loaders[name]()
        value_info = self.value_infos[name]
        values = value_info.scale(as_float(stored, value_info.flags(stored)).astype(float))
        return values if self.dropouts is None else np.where(self.dropouts(), np.nan, values)

    def image(self, name: str) -> Image:
        """Return a plane's physical values as an image of one band."""
        values = self.physical(name)[None]
        return ArrayImage(values, ValueInfo(Quantity(self.title(name)), self.value_infos[name].unit))

    def __getitem__(self, name: str) -> Array:
        return self._loaders[name]().copy()

    def __contains__(self, name: object) -> bool:
        return name in self._loaders

    def __iter__(self) -> Iterator[str]:
        return iter(self._loaders)

    def __len__(self) -> int:
        return len(self._loaders)


class Cube(Image):
    """A `Cube` is a core, read like any image, with its suffix planes.

    `planes` are (line, sample), `side_planes` (band, line) and `bottom_planes` (band, sample).
    """

    def __init__(self, core: Image, axis: Axis, planes: Planes | None = None) -> None:
        super().__init__(core.shape, core.dtype, core.value_info, band_names=core.band_names, path=core.path)
        self.core = core
        self._cheap_pixels = core._cheap_pixels
        self.axis = axis
        self.spectral_axis = axis
        self.planes = Planes() if planes is None else planes
        self.side_planes = Planes()
        self.bottom_planes = Planes()

    @property
    def band_centers(self) -> Array:
        """Return the label's band centres, or band numbers from 1 where it gives none."""
        return self.axis.values

    def _read(self, request: ReadRequest) -> Array:
        return self.core._read(request)

    def _absent(self, request: ReadRequest) -> Array | None:
        return self.core._absent(request)

    def _saturated(self, request: ReadRequest, stored: Array) -> Array | None:
        return self.core._saturated(request, stored)
