"""The data as of one calibration step."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from mertools_gui.base.location import Location
from mertools_gui.model.axis import Axis
from mertools_gui.model.cube import Cube, Planes
from mertools_gui.model.geometry.outlook import Outlook
from mertools_gui.model.image import ArrayImage, Image, MappedImage, PixelFunction
from mertools_gui.model.table import Table
from mertools_gui.model.values import Array, Meaning

PositionMap = Callable[[float, float], tuple[float, float]]
State = TypeVar("State")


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
class Counting:
    """The counts behind a spectrum, as they were summed, whatever later steps did."""

    channels: Array
    counts: Array
    live_seconds: float
    scale: tuple[float, float] | None = None  # offset and gain in keV


@dataclass(frozen=True, eq=False)
class Alternative:
    """The other reading of a cube, where the data cannot decide between two; NaN elsewhere."""

    name: str
    values: Array


@dataclass(frozen=True, eq=False)
class Model:
    """What a step fitted to each spectrum of a cube."""

    values: Array
    # For any one spectrum, such as a region's mean: its model, and each part's share with its error.
    refit: Callable[[Array], tuple[Array, dict[str, tuple[float, float]]]]
    leading_plane: str  # the back-plane that is most worth a look


@dataclass(frozen=True, eq=False)
class Result:
    """Steps never change a result: they return a new one, made with `then` or `mapped`."""

    values: Image | Array
    quantity: str = ""
    unit: str = ""
    spectral_axis: Axis | None = None
    band_names: tuple[str, ...] = ()
    planes: Planes | None = None
    saturation_mask: Array | None = None  # read it as `saturated`
    alternative: Alternative | None = None
    model: Model | None = None
    linear: "Result | None" = None  # what measurements use, where these values are for display only
    outlook: Outlook | None = None  # what the pixels look at, where a step has made a view of its own
    # For a single spectrum: one standard deviation, what to draw beside it, and the spectra summed in it.
    uncertainty: Array | None = None
    curves: Mapping[str, Array] = field(default_factory=dict)
    marks: tuple[Mark, ...] = ()
    parts: Mapping[str, Array] = field(default_factory=dict)
    selection: Selection | None = None
    counting: Counting | None = None
    residual: Array | None = None  # of a fit, in standard deviations
    suits_log: bool = False
    tables: Mapping[str, Table] = field(default_factory=dict)  # by-products, such as a list of peaks
    steps: tuple[AppliedStep, ...] = ()
    notes: tuple[str, ...] = ()  # what all the steps so far assumed, or could not decide
    is_approximate: bool = False
    sources: frozenset[Location] = frozenset()  # the files that the steps read, beyond the product's own
    state: object = None  # what a family's steps tell its later steps; see `state_as`
    remark: str = ""
    found: Mapping[str, Any] = field(default_factory=dict)  # values that the step chose for unset parameters
    settled: Mapping[str, Any] = field(default_factory=dict)  # those of them that a recipe is to carry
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
            meaning = Meaning(self.quantity, self.unit)
            image = ArrayImage(image, meaning, self.band_names, self.saturation_mask)
        if self.spectral_axis is None or (isinstance(image, Cube) and image.planes is self.planes):
            return image
        return Cube(image, self.spectral_axis, self.planes)

    @cached_property
    def unscaled(self) -> Image:
        """As `image`, but its physical values are those of `data`: without the label's scaling."""
        if not self.image.meaning.is_scaled:
            return self.image
        return self.mapped(lambda values, bands: values).image

    @cached_property
    def saturated(self) -> Array | None:
        """True where a raster's value rests on a saturated pixel; None where none does."""
        if isinstance(self.values, Image) and self.values.meaning.saturation is not None:
            return self.values.pixels().saturated
        return self.saturation_mask

    @property
    def measured(self) -> Image:
        """The image that regions and profiles measure: before any gains and gamma for display."""
        return (self.linear or self).image

    def state_as(self, kind: type[State]) -> State:
        """The family's own state; its defaults before any step has set one."""
        return self.state if isinstance(self.state, kind) else kind()

    def has(self, step: str) -> bool:
        return any(applied.name == step for applied in self.steps)

    def then(self, values: Image | Array | None = None, remark: str = "", **changes: Any) -> "Result":
        """The next result. What is not named carries over, and `notes` and `tables` are added to."""
        changes["notes"] = tuple(dict.fromkeys((*self.notes, *changes.get("notes", ()))))
        changes["tables"] = {**self.tables, **changes.get("tables", {})}
        changes = {
            "to_previous": None,
            "found": {},
            "settled": {},
            "model": None,
            "saturation_mask": self.saturated,
            **changes,
        }
        return replace(self, values=self.values if values is None else values, remark=remark, **changes)

    def mapped(self, function: PixelFunction, remark: str = "", **changes: Any) -> "Result":
        """The next result of a step that treats each pixel alone, and so never needs the whole image."""
        meaning = Meaning(changes.get("quantity", self.quantity), changes.get("unit", self.unit))
        source = self.values if isinstance(self.values, Image) else self.image
        return self.then(MappedImage(source, function, meaning), remark, **changes)
