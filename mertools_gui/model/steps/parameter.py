"""This module declares steps' parameters, from which the panel, command line and recipe files are made."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from math import isfinite
from os import PathLike
from typing import Any

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.links.consent import absolute_location
from mertools_gui.base.location import Link, Location, parse_location


class ParameterKind(Enum):
    """A `ParameterKind` is the type of a parameter's value."""

    NUMBER = "number"
    INTEGER = "whole number"
    SWITCH = "true or false"
    CHOICE = "choice"
    FILE = "file"
    FILES = "list of files"
    FOLDER = "folder"
    PEAKS = "channel:line pairs"
    TEXT = "text"
    NUMBERS = "list of numbers"
    INTEGERS = "list of whole numbers"
    REGION = "line, sample, height, width"


_SWITCH_WORDS = {"true": True, "yes": True, "on": True, "1": True}
_SWITCH_WORDS |= {"false": False, "no": False, "off": False, "0": False}


@dataclass(frozen=True)
class Parameter:
    """A `Parameter` declares one argument of a step, and checks the values given for it.

    A default of None means that the step does without the value, or says that it needs it.
    """

    name: str
    kind: ParameterKind
    help: str
    default: Any = None
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    aliases: tuple[tuple[str, str], ...] = ()  # other words for some of the choices
    parts: tuple[str, ...] = ()  # names of a list's items, where it has a fixed length
    only_with: tuple[str, ...] = ()  # (another parameter, its values...) for which this one counts
    replaces: tuple[str, ...] = ()  # parameters that the window clears when this one is set
    prominent: bool = False  # the window also offers it above the view
    remembered: bool = False  # the window keeps the value for later products

    @property
    def title(self) -> str:
        return self.name.replace("_", " ").capitalize()

    def applies(self, values: dict[str, Any]) -> bool:
        """Return whether this parameter counts, given the values of the step's others."""
        return not self.only_with or values[self.only_with[0]] in self.only_with[1:]

    def accept(self, value: Any) -> Any:
        """Return a checked, immutable value from a Python value or from typed text."""
        if value is None or (isinstance(value, str) and not value.strip()):
            return self.default
        if self.kind is ParameterKind.CHOICE:
            return self._choice(value)
        if self.kind is ParameterKind.SWITCH:
            if (word := str(value).strip().lower()) not in _SWITCH_WORDS:
                raise self._refusal(value, "true or false")
            return _SWITCH_WORDS[word]
        if self.kind in (ParameterKind.FILE, ParameterKind.FOLDER):
            return self._path(value)
        if self.kind is ParameterKind.FILES:
            paths: Sequence[Any]
            if isinstance(value, str):
                paths = value.split(";")
            elif isinstance(value, list | tuple):
                paths = value
            else:
                paths = [value]
            return tuple(self._path(path) for path in paths)
        if self.kind in (ParameterKind.PEAKS, ParameterKind.TEXT):
            return str(value).strip()
        if self.kind in (ParameterKind.NUMBER, ParameterKind.INTEGER):
            return self._number(value)
        return self._list(value)

    def _path(self, value: Any) -> Location:
        if not isinstance(value, str | PathLike | Link) or "\0" in str(value):
            raise self._refusal(value, "a path")
        try:
            return absolute_location(value)
        except ProductError as error:
            raise Refusal(str(error)) from None

    def _choice(self, value: Any) -> str:
        spellings = [*zip(self.choices, self.choices, strict=True), *self.aliases]
        # The exact spelling comes first, since two choices may differ in nothing but letter case.
        for fold in (str, _folded):
            for word, choice in spellings:
                if fold(word) == fold(str(value)):
                    return choice
        raise self._refusal(value, "one of " + ", ".join(self.choices))

    def _number(self, value: Any) -> float:
        whole = self.kind in (ParameterKind.INTEGER, ParameterKind.INTEGERS, ParameterKind.REGION)
        try:
            number = float(value.replace("−", "-") if isinstance(value, str) else value)
        except (TypeError, ValueError, OverflowError):
            wanted = "a whole number" if whole else "a number, with a decimal point"
            raise self._refusal(value, wanted) from None
        if isinstance(value, bool) or not isfinite(number) or (whole and number != int(number)):
            raise self._refusal(value, "a whole number" if whole else "a finite number")
        if self.minimum is not None and number < self.minimum:
            raise self._refusal(value, f"at least {self.minimum:g}")
        if self.maximum is not None and number > self.maximum:
            raise self._refusal(value, f"at most {self.maximum:g}")
        return int(number) if whole else number

    def _list(self, value: Any) -> tuple[float, ...]:
        if isinstance(value, str):
            items = [item for item in re.split(r"[\s,;]+", value.strip("()[] ")) if item]
        else:
            items = list(value) if hasattr(value, "__iter__") else [value]
        parts = tuple(self.kind.value.split(", ")) if self.kind is ParameterKind.REGION else self.parts
        if parts and len(items) != len(parts):
            raise self._refusal(value, f"{len(parts)} numbers ({', '.join(parts)})")
        return tuple(self._number(item) for item in items)

    def _refusal(self, value: Any, wanted: str) -> Refusal:
        return Refusal(f"{self.name} must be {wanted}, not {value!r}")


def _folded(word: str) -> str:
    """Return a word without its letter case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]", "", word).casefold()


def to_json_value(value: Any) -> Any:
    """Return a parameter's value in the types that JSON has."""
    if isinstance(value, PathLike | Link):
        return str(parse_location(value))
    if hasattr(value, "tolist"):
        return value.tolist()
    return [to_json_value(item) for item in value] if isinstance(value, tuple | list | range) else value
