"""This module defines recipes, and the file format that keeps them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.output import write_atomically
from mertools_gui.base.files.stored_file import read_stored, to_json
from mertools_gui.base.links.consent import absolute_location
from mertools_gui.base.location import Location, LocationLike

VERSION = 1


class StepCall(NamedTuple):
    """A `StepCall` is a step's name with the parameters given for it."""

    name: str
    parameters: Mapping[str, Any]


StepLike = str | tuple[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Recipe:
    """A `Recipe` is a sequence of steps with their parameters."""

    calls: tuple[StepCall, ...] = ()

    @classmethod
    def of(cls, steps: Iterable[StepLike]) -> "Recipe":
        """Build a recipe from names and (name, parameters) pairs, such as a result's `steps`."""
        if isinstance(steps, str):
            steps = [steps]
        calls = []
        for step in steps:
            if isinstance(step, str):
                calls.append(StepCall(step, {}))
            else:
                calls.append(StepCall(step[0], dict(step[1])))
        return cls(tuple(calls))

    def __iter__(self) -> Iterator[StepCall]:
        return iter(self.calls)

    def __len__(self) -> int:
        return len(self.calls)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the recipe as a JSON file, atomically."""
        folder = Path(path).absolute().parent
        # One step a line keeps the file easy to read, edit and compare.
        steps = ",\n".join(
            "    " + to_json({"name": name, "parameters": dict(values)}, folder) for name, values in self
        )
        head = f'  "format": "mertools-recipe",\n  "version": {VERSION},\n'
        write_atomically(Path(path), f'{{\n{head}  "steps": [\n{steps}\n  ]\n}}\n')

    @classmethod
    def load(cls, path: LocationLike) -> "Recipe":
        """Read a recipe from a JSON file."""
        path = absolute_location(path)
        steps = read_stored(path, "recipe", VERSION).get("steps")
        if not isinstance(steps, list):
            raise ProductError(path, 'has no list of "steps"')
        return cls(tuple(_call(step, position, path) for position, step in enumerate(steps, 1)))


def _call(step: Any, position: int, path: Location) -> StepCall:
    """Return the call that a recipe file's step describes. `position` is 1-based, for messages."""
    if isinstance(step, str):
        step = {"name": step}
    if not isinstance(step, dict) or not isinstance(step.get("name"), str):
        raise ProductError(path, f'step {position} has no "name"')
    parameters = step.get("parameters", {})
    if not isinstance(parameters, dict) or set(step) - {"name", "parameters"}:
        raise ProductError(path, f'step {position} must hold only "name" and an object of "parameters"')
    return StepCall(step["name"].strip(), parameters)
