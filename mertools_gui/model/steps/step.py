"""This module defines calibration steps, which are pure functions with declared parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from mertools_gui.base.errors import Refusal
from mertools_gui.model.steps.parameter import Parameter
from mertools_gui.model.steps.recipe import Recipe
from mertools_gui.model.steps.result import Result


class AlreadyDone(str):
    """`AlreadyDone` is the obstacle of a step that the product's makers have applied."""


@dataclass(frozen=True)
class Step:
    """A `Step` declares one calibration step.

    `apply(product, result, **parameters)` returns the next Result, or raises a Refusal that says why not.

    `obstacle(product)` says, without reading data, why the step can never apply to that product.
    """

    name: str
    title: str
    help: str
    apply: Callable[..., Result]
    parameters: tuple[Parameter, ...] = ()
    obstacle: Callable[[Any], str | None] = lambda product: None
    needs: tuple[str, ...] = ()  # steps that the window switches on with it, if they can apply

    def settle(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return every parameter's checked value, with defaults for those not given."""
        names = [parameter.name for parameter in self.parameters]
        for name in given:
            if name not in names:
                raise Refusal(f"it has no parameter {name!r}; it has {', '.join(names) or 'none'}")
        return {parameter.name: parameter.accept(given.get(parameter.name)) for parameter in self.parameters}


@dataclass(frozen=True)
class Calibration:
    """A `Calibration` lists an object's steps in their natural order, and those of its best first picture."""

    steps: tuple[Step, ...] = ()
    preferred: Recipe = field(default_factory=Recipe)

    def step(self, name: str) -> Step:
        for step in self.steps:
            if step.name == name:
                return step
        offered = ", ".join(step.name for step in self.steps) or "none"
        raise Refusal(f"this product has no such step; its steps are: {offered}")
