"""This module defines the results of steps on cubes, which have a spectral axis and back-planes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, Unpack

import numpy as np

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.model.axis import Axis
from mertools_gui.model.cube import Cube, Planes
from mertools_gui.model.image import Image
from mertools_gui.model.steps.effects import Effect, Resampling
from mertools_gui.model.steps.image_result import ImageChanges, ImageResult
from mertools_gui.model.steps.result import AlternativeReading, Result, ResultChanges
from mertools_gui.model.values import Array


@dataclass(frozen=True, eq=False)
class FittedModel:
    """A `FittedModel` is what a step fitted to each spectrum of a cube."""

    values: Array
    # For any one spectrum, such as a region's mean: its model, and each part's share with its error.
    refit: Callable[[Array], tuple[Array, dict[str, tuple[float, float]]]]
    leading_plane: str  # the back-plane that is most worth a look


class CubeChanges(ImageChanges, total=False):
    """These are the fields that a step may set when it gives a cube new values."""

    spectral_axis: Axis
    planes: Planes
    alternative: AlternativeReading | None


class CubeAnnotations(ResultChanges, total=False):
    """These are the fields that a step may set when it leaves a cube's values as they are."""

    planes: Planes
    model: FittedModel


@dataclass(frozen=True, eq=False, kw_only=True)
class CubeResult(ImageResult):
    """A `CubeResult` is an image result with a spectral axis, and (line, sample) back-planes."""

    spectral_axis: Axis
    planes: Planes = field(default_factory=Planes)
    alternative: AlternativeReading | None = None
    model: FittedModel | None = None  # of these very values, so any step that changes them drops it

    def __post_init__(self) -> None:
        super().__post_init__()
        shape = self.values.shape
        if len(self.spectral_axis.values) != shape[0]:
            raise ValueError(f"an axis of {len(self.spectral_axis.values)} was given for {shape[0]} bands")
        if self.alternative and self.alternative.values.shape != shape:
            raise ValueError(f"an alternative of {self.alternative.values.shape} was given for {shape}")

    @property
    def axis(self) -> Array:
        return self.spectral_axis.values

    @cached_property
    def image(self) -> Cube:
        core = self._plain_image()
        if isinstance(core, Cube) and core.planes is self.planes:
            return core
        return Cube(core, self.spectral_axis, self.planes)

    def direction(self, line: Any, sample: Any) -> tuple[Any, Any]:
        """Return the site-frame azimuth and elevation of a 1-based pixel centre, in degrees.

        A spectrometer's come from its back-planes, which steps transform with the values.
        """
        roles = self.planes.roles
        site = next((frame for frame in roles.frames if frame.is_site), None)
        if site is None or not roles.azimuth:
            return super().direction(line, sample)
        lines, samples = np.rint(np.broadcast_arrays(line, sample)).astype(int) - 1
        _, height, width = self.values.shape
        if np.any((lines < 0) | (lines >= height) | (samples < 0) | (samples >= width)):
            raise ProductError(None, "this result has no such spectrum; lines and samples count from 1")
        azimuth = self.planes.physical(roles.azimuth)[lines, samples]
        elevation = self.planes.physical(roles.elevation)[lines, samples]
        return site.from_mast(azimuth, elevation)

    def then(
        self, values: Image | Array, effect: Effect, remark: str = "", **changes: Unpack[CubeChanges]
    ) -> Self:
        return replace(self, **self._fields_with_values(values, effect, remark, changes))

    def annotated(self, remark: str = "", **changes: Unpack[CubeAnnotations]) -> Self:
        return replace(self, **self._next_fields(None, remark, changes))

    def to_image(
        self, values: Array, effect: Effect, remark: str = "", **changes: Unpack[ImageChanges]
    ) -> ImageResult:
        """Return the result of a step that makes a picture of the cube, and leaves its axis behind."""
        fields = super()._fields_with_values(values, effect, remark, {"band_names": (), **changes})
        return self._as_other_kind(ImageResult, fields)

    def _fields_with_values(
        self, values: Image | Array, effect: Effect, remark: str, changes: Mapping[str, Any]
    ) -> dict[str, Any]:
        self._require(changes, "alternative")
        if isinstance(effect, Resampling):
            self._require(changes, "planes")
        return super()._fields_with_values(values, effect, remark, changes) | {"model": None}


def require_cube(result: Result) -> CubeResult:
    """Return the result of the steps so far, or refuse if one of them has made a picture of the cube."""
    if not isinstance(result, CubeResult):
        raise Refusal(f"the data are no longer a cube; put it before {result.steps[-1].name}")
    return result
