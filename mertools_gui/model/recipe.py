"""Recipes: steps with their parameters, in order, and the file format that keeps them."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from mertools_gui.model.errors import ProductError
from mertools_gui.model.files import read_text, write_atomically
from mertools_gui.model.parameter import plain

FORMAT = "mertools-recipe"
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
        steps = [
            {"name": name, "parameters": {key: _stored(value, folder) for key, value in parameters.items()}}
            for name, parameters in self
        ]
        # One step a line keeps the file easy to read, edit and compare.
        lines = ",\n".join("    " + json.dumps(step, ensure_ascii=False) for step in steps)
        head = f'  "format": "{FORMAT}",\n  "version": {VERSION},\n'
        write_atomically(Path(path), f'{{\n{head}  "steps": [\n{lines}\n  ]\n}}\n')

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Recipe":
        path = Path(path)
        try:
            content = json.loads(read_text(path), object_pairs_hook=lambda pairs: _once_each(pairs, path))
        except json.JSONDecodeError as error:
            raise ProductError(
                path, f"is not a recipe: line {error.lineno} is not JSON ({error.msg})"
            ) from None
        except (RecursionError, ValueError):
            raise ProductError(path, "is not a recipe: it holds values far too deep or too long") from None
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise ProductError(path, f'is not a recipe: it lacks "format": "{FORMAT}"')
        if (version := content.get("version")) != VERSION:
            newer = isinstance(version, int) and version > VERSION
            remedy = "update MER Tools to read it" if newer else f"it should be the number {VERSION}"
            raise ProductError(path, f"has recipe version {version!r}; {remedy}")
        if not isinstance(steps := content.get("steps"), list):
            raise ProductError(path, 'has no list of "steps"')
        return cls(tuple(_call(step, position, path) for position, step in enumerate(steps, 1)))


def _once_each(pairs: list[tuple[str, Any]], path: Path) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content:
            raise ProductError(path, f"gives {key!r} twice; remove one")
        content[key] = value
    return content


def _call(step: Any, position: int, path: Path) -> StepCall:
    step = {"name": step} if isinstance(step, str) else step
    if not isinstance(step, dict) or not isinstance(step.get("name"), str):
        raise ProductError(path, f'step {position} has no "name"')
    parameters = step.get("parameters", {})
    if not isinstance(parameters, dict) or set(step) - {"name", "parameters"}:
        raise ProductError(path, f'step {position} must hold only "name" and an object of "parameters"')
    folder = path.absolute().parent
    return StepCall(
        step["name"].strip(), {key: _restored(value, folder) for key, value in parameters.items()}
    )


def _stored(value: Any, folder: Path) -> Any:
    """Files below the recipe's folder are named from there, so that the two can move together."""
    if isinstance(value, tuple | list):
        return [_stored(item, folder) for item in value]
    if not isinstance(value, PathLike):
        return plain(value)
    path = Path(value).absolute()
    return {"path": (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()}


def _restored(value: Any, folder: Path) -> Any:
    if isinstance(value, list):
        return [item if isinstance(item, list) else _restored(item, folder) for item in value]
    return folder / value["path"] if isinstance(value, dict) and isinstance(value.get("path"), str) else value
