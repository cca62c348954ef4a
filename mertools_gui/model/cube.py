"""Spectral cubes: images whose bands have positions, and whose pixels have back-planes."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache

from mertools_gui.model.image import ArrayImage, Image, Request
from mertools_gui.model.values import Array, Meaning


@dataclass(frozen=True, eq=False)
class Axis:
    """The positions of a spectrum's channels."""

    values: Array
    name: str
    unit: str = ""


class Planes(Mapping[str, Array]):
    """Named two-dimensional arrays of stored values, each read when first asked for."""

    def __init__(self) -> None:
        self._loaders: dict[str, Callable[[], Array]] = {}
        self.meanings: dict[str, Meaning] = {}

    def add(self, name: str, load: Callable[[], Array], meaning: Meaning) -> None:
        self._loaders[name] = cache(load)
        self.meanings[name] = meaning

    def image(self, name: str) -> Image:
        return ArrayImage(self[name][None], self.meanings[name])

    def __getitem__(self, name: str) -> Array:
        return self._loaders[name]().copy()

    def __contains__(self, name: object) -> bool:
        return name in self._loaders

    def __iter__(self) -> Iterator[str]:
        return iter(self._loaders)

    def __len__(self) -> int:
        return len(self._loaders)


class Cube(Image):
    """A core, read like any image, with its suffix planes.

    `planes` are (line, sample), `side_planes` (band, line) and `bottom_planes` (band, sample).
    """

    def __init__(self, core: Image, axis: Axis, planes: Planes | None = None) -> None:
        super().__init__(core.shape, core.dtype, core.meaning, band_names=core.band_names, path=core.path)
        self.core = core
        self.axis = axis
        self.planes = Planes() if planes is None else planes
        self.side_planes = Planes()
        self.bottom_planes = Planes()

    @property
    def band_centers(self) -> Array:
        """The label's band centres; band numbers from 1 where it gives none."""
        return self.axis.values

    def _read(self, request: Request) -> Array:
        return self.core._read(request)

    def _absent(self, request: Request) -> Array | None:
        return self.core._absent(request)
