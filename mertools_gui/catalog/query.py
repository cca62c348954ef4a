"""This module filters entries by typed text, such as: mastcam sol:900-950 type:EDR FILTER_NUMBER>0."""

import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from mertools_gui.base.files.names import name_key
from mertools_gui.catalog.entry import Entry

FIELDS = (
    "name",
    "instrument",
    "sol",
    "type",
    "time",
    "sequence",
    "observation",
    "target",
    "problem",
    "filter",
)
_TERM = re.compile(
    r'(?:([A-Za-z^][\w.]*(?::[A-Za-z_][\w.]*(?=\s*[=<>]))?)\s*(>=|<=|!=|[=<>]|:)\s*)?(?:"([^"]*)"?|(\S+))'
)
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?=\s*(?:<|$))")
_RANGE = re.compile(r"(-?\d+(?:\.\d+)?)[-–](-?\d+(?:\.\d+)?)")
_ORDERINGS: dict[str, Callable[..., bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def parse_number(text: str) -> float | None:
    """Return the number in a value such as 100.0 <ms>, or None if it is not one."""
    match = _NUMBER.match(text)
    return float(match[0]) if match else None


@dataclass(frozen=True)
class Term:
    """A `Term` is one condition of a query, such as sol>900 or a bare word."""

    key: str  # a field in lower case, a label keyword in upper case, or empty for any field
    comparison: str
    wanted: str

    def accepts(self, value: str) -> bool:
        if self.comparison == "!=":
            return not Term(self.key, "=", self.wanted).accepts(value)
        number = parse_number(value) if self.key else None
        wanted = parse_number(self.wanted) if self.key else None
        if self.comparison in _ORDERINGS:
            if wanted is not None:
                return number is not None and _ORDERINGS[self.comparison](number, wanted)
            return bool(value) and _ORDERINGS[self.comparison](value.lower(), self.wanted)
        if number is not None and (span := _RANGE.fullmatch(self.wanted)):
            return float(span[1]) <= number <= float(span[2])
        if number is not None and wanted is not None:
            return number == wanted
        return self.wanted in name_key(value)


class Query:
    """A `Query` is a list of terms, all of which an entry must satisfy."""

    def __init__(self, text: str) -> None:
        self.terms = [
            Term(key.lower() if key.lower() in FIELDS else key.upper(), comparison, name_key(quoted or word))
            for key, comparison, quoted, word in _TERM.findall(text)
        ]
        self.keywords = [term.key for term in self.terms if term.key and term.key not in FIELDS]

    def accepts(self, entry: Entry, keywords: Mapping[str, str]) -> bool:
        for term in self.terms:
            if not term.key:
                value = " ".join(
                    [entry.files[0], *(field_text(entry, field) for field in FIELDS[1:]), *keywords.values()]
                )
            else:
                value = field_text(entry, term.key) if term.key in FIELDS else keywords.get(term.key, "")
            if not term.accepts(value):
                return False
        return True


def field_text(entry: Entry, field: str) -> str:
    """Return an entry's field as text, which is empty where the field is None."""
    value = getattr(entry, field)
    return "" if value is None else str(value)
