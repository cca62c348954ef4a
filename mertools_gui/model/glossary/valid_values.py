"""This module defines the values that a specification allows a keyword."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pvl import Quantity

from mertools_gui.model.label import PLACEHOLDER_SIZE, as_constant, as_number

_NO_VALUE = frozenset({"", "N/A", "NA", "NULL", "UNK"})


@dataclass(frozen=True)
class ValidValues:
    """`ValidValues` are a closed list, or a range of numbers with both ends included."""

    one_of: tuple[str | int | float, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    is_integer: bool = False
    unit: str = ""  # of the numbers; a value in any other unit is not judged

    @cached_property
    def _keys(self) -> frozenset[str]:
        return frozenset(map(code_key, self.one_of))

    def accepts(self, value: Any) -> bool:
        """Return whether a label's value, or each item of it, is valid. So are N/A, NULL and UNK."""
        if isinstance(value, list | frozenset):
            return all(map(self.accepts, value))
        if isinstance(value, Quantity):
            is_comparable = not self.unit or value.units.lower() == self.unit.lower()
            return not is_comparable or self.accepts(value.value)
        if value is None or value in _NO_VALUE or value in self.one_of:
            return True
        key, number = code_key(value), as_constant(value)
        if key in _NO_VALUE or abs(number or 0) >= PLACEHOLDER_SIZE:
            return True
        if self.one_of:
            return key in self._keys
        if number is None or (self.is_integer and number != int(number)):
            return False
        is_too_low = self.minimum is not None and number < self.minimum
        is_too_high = self.maximum is not None and number > self.maximum
        return not (is_too_low or is_too_high)

    def __str__(self) -> str:
        """Return the values in words, such as "a whole number from 0 to 7"."""
        if self.one_of:
            *others, last = map(str, self.one_of)
            words = f"{', '.join(others)} or {last}" if others else last
        else:
            words = "a whole number" if self.is_integer else "a number"
            if self.minimum is not None:
                words += f" from {self.minimum:g}"
            if self.maximum is not None:
                words += f" {'up to' if self.minimum is None else 'to'} {self.maximum:g}"
        return f"{words} {self.unit}".strip()


def code_key(value: Any) -> str:
    """Return one spelling for all the ways in which labels write a value: 3, 3.0 and "03", or on and ON."""
    number = as_number(value)
    if number is not None:
        return f"{number:.15g}"
    return " ".join(str(value).upper().replace("_", " ").split())
