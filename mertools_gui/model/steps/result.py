"""This module defines what every result of a calibration step has, whatever kind of data it holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self, TypedDict, TypeVar, Unpack

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.location import Location
from mertools_gui.model.cube import Planes
from mertools_gui.model.image import Image
from mertools_gui.model.quantity import UNNAMED, Quantity
from mertools_gui.model.steps.effects import Effect, StepEffect
from mertools_gui.model.table import Table
from mertools_gui.model.values import Array

State = TypeVar("State")
Kind = TypeVar("Kind", bound="Result")


class AppliedStep(NamedTuple):
    """An `AppliedStep` is one line of provenance: a step, its parameters and its remark."""

    name: str
    parameters: dict[str, Any]
    remark: str  # what the step found or chose


@dataclass(frozen=True, eq=False)
class AlternativeReading:
    """An `AlternativeReading` is a cube's other reading, where the data cannot decide between two.

    Its values are NaN elsewhere.
    """

    name: str
    values: Array


class ResultChanges(TypedDict, total=False):
    """These are the fields that a step may set on any result. Notes and tables add to the earlier ones."""

    quantity: Quantity
    unit: str
    notes: Sequence[str]
    tables: Mapping[str, Table]
    is_approximate: bool
    state: object
    found: Mapping[str, Any]
    settled: Mapping[str, Any]


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """A `Result` is the data as of one step: an `ImageResult`, a `CubeResult` or a `SpectrumResult`.

    A plain Result holds no values, and stands for a table or a text before any step. Steps never change a
    result. They return a new one: by `then` with new values and their effect, or by `annotated` without.
    """

    quantity: Quantity = UNNAMED
    unit: str = ""
    # Gathered over all the steps so far.
    steps: tuple[AppliedStep, ...] = ()
    effects: tuple[StepEffect, ...] = ()
    notes: tuple[str, ...] = ()  # what was assumed, or could not be decided
    tables: Mapping[str, Table] = field(default_factory=dict)  # by-products, such as a list of peaks
    sources: frozenset[Location] = frozenset()  # the files that were read, beyond the product's own
    is_approximate: bool = False
    state: object = None  # what a family's steps tell its later steps; see `state_as`
    # Of the last step alone.
    effect: Effect | None = None  # None if it left the values as they were
    remark: str = ""
    found: Mapping[str, Any] = field(default_factory=dict)  # values that it chose for unset parameters
    settled: Mapping[str, Any] = field(default_factory=dict)  # those of them that a recipe is to carry

    # The public interface promises these of every result. The kinds that have them override them.

    @cached_property
    def data(self) -> Array:
        """Return all the values as floats, with NaN where there is none."""
        return np.empty(0)

    @cached_property
    def image(self) -> Image:
        raise ProductError(None, "this result is not an image or a cube")

    @property
    def axis(self) -> Array | None:
        return None

    @cached_property
    def saturated(self) -> Array | None:
        return None

    @property
    def alternative(self) -> AlternativeReading | None:
        return None

    @cached_property
    def planes(self) -> Planes | None:
        return None

    @property
    def uncertainty(self) -> Array | None:
        return None

    @property
    def physical(self) -> Self:
        """Return the result without the steps that are for display only, such as colour gains and gamma."""
        return self

    def as_kind(self, kind: type[Kind]) -> Kind:
        """Return the result as the kind that the caller knows it to be."""
        if not isinstance(self, kind):
            raise TypeError(f"{type(self).__name__} is no {kind.__name__}")
        return self

    def state_as(self, kind: type[State]) -> State:
        """Return the family's own state, or its defaults before any step has set one."""
        return self.state if isinstance(self.state, kind) else kind()

    def has(self, step: str) -> bool:
        """Return whether the step of this name has been applied."""
        return any(applied.name == step for applied in self.steps)

    def annotated(self, remark: str = "", **changes: Unpack[ResultChanges]) -> Self:
        """Return the result of a step that leaves the values as they are."""
        return replace(self, **self._next_fields(None, remark, changes))

    def _next_fields(self, effect: Effect | None, remark: str, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Return the fields of the next result that differ from this one's."""
        fields = {"found": {}, "settled": {}, **changes, "effect": effect, "remark": remark}
        fields["notes"] = tuple(dict.fromkeys((*self.notes, *changes.get("notes", ()))))
        fields["tables"] = {**self.tables, **changes.get("tables", {})}
        return fields

    def _as_other_kind(self, kind: type[Kind], fields: Mapping[str, Any]) -> Kind:
        """Return a result of another kind, which keeps only what the two kinds share."""
        shared = kind.__dataclass_fields__.keys() & self.__dataclass_fields__.keys()
        kept = {name: getattr(self, name) for name in shared}
        return kind(**{**kept, **fields})

    def _require(self, changes: Mapping[str, Any], *names: str) -> None:
        """Refuse to carry over fields that describe the earlier values."""
        for name in names:
            value = getattr(self, name)
            is_set = value is not None and not (isinstance(value, Mapping) and not value)
            if is_set and name not in changes:
                raise TypeError(
                    f"a step with this effect must give {name} too, or the earlier would be stale"
                )
