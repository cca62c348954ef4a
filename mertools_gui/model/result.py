"""The data as of one calibration step."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mertools_gui.model.axis import Axis
from mertools_gui.model.cube import Cube, Planes
from mertools_gui.model.image import ArrayImage, Image, MappedImage, PixelFunction
from mertools_gui.model.table import Table
from mertools_gui.model.values import Array, Meaning

PositionMap = Callable[[float, float], tuple[float, float]]


class AppliedStep(NamedTuple):
    """One line of provenance."""

    name: str
    parameters: dict[str, Any]
    remark: str  # what the step found or chose


class Mark(NamedTuple):
    """A named peak. Where labels would collide, the one of greater weight is kept."""

    position: float
    label: str
    weight: float


@dataclass(frozen=True)
class Selection:
    """Rows that the user ticks to set a step's list parameter, such as the measurements to sum."""

    step: str
    parameter: str
    table: Table
    keys: tuple[int | None, ...]  # each row's value in the parameter; None where it cannot be chosen
    chosen: frozenset[int]
    suspect: frozenset[int]
    files_parameter: str = ""  # the step's parameter that brings in other products' rows


@dataclass(frozen=True, eq=False)
class Result:
    """Steps never change a result: they return a new one, made with `then` or `mapped`."""

    values: Image | Array
    quantity: str = ""
    unit: str = ""
    spectral_axis: Axis | None = None
    band_names: tuple[str, ...] = ()
    planes: Planes | None = None
    # For a single spectrum: one standard deviation, what to draw beside it, and the spectra summed in it.
    uncertainty: Array | None = None
    curves: Mapping[str, Array] = field(default_factory=dict)
    marks: tuple[Mark, ...] = ()
    parts: Mapping[str, Array] = field(default_factory=dict)
    selection: Selection | None = None
    tables: Mapping[str, Table] = field(default_factory=dict)  # by-products, such as a list of peaks
    steps: tuple[AppliedStep, ...] = ()
    state: Mapping[str, Any] = field(default_factory=dict)  # what steps tell later steps and views
    remark: str = ""
    found: Mapping[str, Any] = field(default_factory=dict)  # values that the step chose for unset parameters
    # Where a 0-based position lay before the last step, if that step moved pixels.
    to_previous: PositionMap | None = None

    @cached_property
    def data(self) -> Array:
        """All the values as floats, with NaN where there is none."""
        return self.values.pixels().values() if isinstance(self.values, Image) else self.values

    @property
    def axis(self) -> Array | None:
        return None if self.spectral_axis is None else self.spectral_axis.values

    @property
    def is_raster(self) -> bool:
        return len(self.values.shape) == 3

    @cached_property
    def image(self) -> Image:
        """The values of a raster result, to be read by window and level."""
        image = self.values
        if isinstance(image, np.ndarray):
            image = ArrayImage(image, Meaning(self.quantity, self.unit), self.band_names)
        if self.spectral_axis is None or (isinstance(image, Cube) and image.planes is self.planes):
            return image
        return Cube(image, self.spectral_axis, self.planes)

    def has(self, step: str) -> bool:
        return any(applied.name == step for applied in self.steps)

    def then(self, values: Image | Array | None = None, remark: str = "", **changes: Any) -> "Result":
        """The next result. What is not named carries over, and `state` and `tables` are added to."""
        changes["state"] = {**self.state, **changes.get("state", {})}
        changes["tables"] = {**self.tables, **changes.get("tables", {})}
        changes = {"to_previous": None, "found": {}, **changes}
        return replace(self, values=self.values if values is None else values, remark=remark, **changes)

    def mapped(self, function: PixelFunction, remark: str = "", **changes: Any) -> "Result":
        """The next result of a step that treats each pixel alone, and so never needs the whole image."""
        meaning = Meaning(changes.get("quantity", self.quantity), changes.get("unit", self.unit))
        source = self.values if isinstance(self.values, Image) else self.image
        return self.then(MappedImage(source, function, meaning), remark, **changes)
