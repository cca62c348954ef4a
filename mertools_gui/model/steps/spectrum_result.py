"""This module defines the results of steps on a single spectrum."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self, Unpack

from mertools_gui.base.formatting import axis_title
from mertools_gui.model.axis import Axis
from mertools_gui.model.steps.effects import Conversion, Effect
from mertools_gui.model.steps.result import Result, ResultChanges
from mertools_gui.model.table import Table
from mertools_gui.model.values import Array


class NamedPeak(NamedTuple):
    """A `NamedPeak` labels a position. Where labels would collide, the one of greater weight is kept."""

    position: float
    label: str
    weight: float


@dataclass(frozen=True)
class RowSelection:
    """A `RowSelection` holds rows that the user ticks to set a step's list parameter.

    The measurements to sum are an example.
    """

    step: str
    parameter: str
    table: Table
    keys: tuple[int | None, ...]  # each row's value in the parameter; None where it cannot be chosen
    chosen: frozenset[int]
    suspect: frozenset[int]
    files_parameter: str = ""  # the step's parameter that brings in other products' rows


@dataclass(frozen=True, eq=False)
class RawCounts:
    """`RawCounts` are the counts behind a spectrum, as they were summed, whatever later steps did."""

    channels: Array
    counts: Array
    live_seconds: float
    scale: tuple[float, float] | None = None  # offset and gain in keV


class SpectrumChanges(ResultChanges, total=False):
    """These are the fields that a step may set on a spectrum."""

    spectral_axis: Axis
    counting: RawCounts
    uncertainty: Array | None
    curves: Mapping[str, Array]
    parts: Mapping[str, Array]
    marks: tuple[NamedPeak, ...]
    selection: RowSelection
    residual: Array
    suits_log: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class SpectrumResult(Result):
    """A `SpectrumResult` is one counted spectrum. All its arrays have a value for each channel."""

    values: Array
    spectral_axis: Axis
    counting: RawCounts
    # These three are in the unit of the values, so a step that changes those gives them anew.
    uncertainty: Array | None = None  # one standard deviation
    curves: Mapping[str, Array] = field(default_factory=dict)  # to be drawn beside it
    parts: Mapping[str, Array] = field(default_factory=dict)  # the spectra that were summed in it
    marks: tuple[NamedPeak, ...] = ()
    selection: RowSelection | None = None
    residual: Array | None = None  # of a fit, in standard deviations
    suits_log: bool = False

    @classmethod
    def after(
        cls, earlier: Result, values: Array, remark: str = "", **changes: Unpack[SpectrumChanges]
    ) -> Self:
        """Return the result of a step that makes a spectrum of a table."""
        fields = earlier._next_fields(Conversion(keeps_bands=False), remark, changes)
        return earlier._as_other_kind(cls, fields | {"values": values})

    @cached_property
    def data(self) -> Array:
        return self.values

    @property
    def axis(self) -> Array:
        return self.spectral_axis.values

    @property
    def value_title(self) -> str:
        """Return the title of a plot's value axis. A quantity that is named after its unit gives it once."""
        return axis_title(self.quantity.removesuffix(f" {self.unit}"), self.unit)

    def then(
        self, values: Array, effect: Effect, remark: str = "", **changes: Unpack[SpectrumChanges]
    ) -> Self:
        """Return the result of a step that gives new values."""
        self._require(changes, "uncertainty", "curves", "parts")
        return replace(self, values=values, **self._next_fields(effect, remark, changes))

    def annotated(self, remark: str = "", **changes: Unpack[SpectrumChanges]) -> Self:
        return replace(self, **self._next_fields(None, remark, changes))
