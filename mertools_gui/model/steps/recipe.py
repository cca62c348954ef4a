"""Recipes: steps with their parameters, in order, and the file format that keeps them."""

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
    name: str
    parameters: Mapping[str, Any]


StepLike = str | tuple[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Recipe:
    calls: tuple[StepCall, ...] = ()

    @classmethod
    def of(cls, steps: Iterable[StepLike]) -> "Recipe":
        """From names and (name, parameters) pairs, such as a result's `steps`."""
        steps = [steps] if isinstance(steps, str) else steps
        return cls(
            tuple(StepCall(s, {}) if isinstance(s, str) else StepCall(s[0], dict(s[1])) for s in steps)
        )

    def __iter__(self) -> Iterator[StepCall]:
        return iter(self.calls)

    def __len__(self) -> int:
        return len(self.calls)

    def save(self, path: str | PathLike[str]) -> None:
        folder = Path(path).absolute().parent
        # One step a line keeps the file easy to read, edit and compare.
        steps = ",\n".join(
            "    " + to_json({"name": name, "parameters": dict(values)}, folder) for name, values in self
        )
        head = f'  "format": "mertools-recipe",\n  "version": {VERSION},\n'
        write_atomically(Path(path), f'{{\n{head}  "steps": [\n{steps}\n  ]\n}}\n')

    @classmethod
    def load(cls, path: LocationLike) -> "Recipe":
        path = absolute_location(path)
        if not isinstance(steps := read_stored(path, "recipe", VERSION).get("steps"), list):
            raise ProductError(path, 'has no list of "steps"')
        return cls(tuple(_call(step, position, path) for position, step in enumerate(steps, 1)))


def _call(step: Any, position: int, path: Location) -> StepCall:
    step = {"name": step} if isinstance(step, str) else step
    if not isinstance(step, dict) or not isinstance(step.get("name"), str):
        raise ProductError(path, f'step {position} has no "name"')
    parameters = step.get("parameters", {})
    if not isinstance(parameters, dict) or set(step) - {"name", "parameters"}:
        raise ProductError(path, f'step {position} must hold only "name" and an object of "parameters"')
    return StepCall(step["name"].strip(), parameters)
