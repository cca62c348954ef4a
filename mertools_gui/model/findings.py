"""This module defines what the check of a product finds."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from mertools_gui.base.choice import Choice
from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Location
from mertools_gui.model.label import Block


class Level(Choice):
    """A `Level` is how a test came out. They are listed from the worst."""

    ERROR = "error"
    WARNING = "warning"
    PASSED = "passed"

    @property
    def display_name(self) -> str:
        return {Level.ERROR: "Wrong", Level.WARNING: "Doubtful", Level.PASSED: "Passed"}[self]

    @property
    def rank(self) -> int:
        return _RANKS[self]


_RANKS = {level: rank for rank, level in enumerate(Level)}


class Keyword(NamedTuple):
    """A `Keyword` says where a statement stands in one of a product's labels."""

    name: str
    value: str  # as it is written
    start: int = 0  # in the label's text; 0 where that is not known, as in PDS4
    label: str = ""  # the label's format, if it is not the product's own


def keyword_of(block: Block, name: str, label: str = "") -> Keyword | None:
    """Return where a block has a keyword, or None if it lacks it or is only a translation."""
    statement = block.statement(name)
    if statement is None or not (statement.start or block.ignores_prefixes):
        return None
    return Keyword(statement.name, statement.spelling, statement.start, label)


class Span(NamedTuple):
    """A `Span` is a run of bytes in a file, with a 0-based offset."""

    file: Location
    offset: int
    size: int


@dataclass(frozen=True)
class Finding:
    """A `Finding` is the outcome of one test, with the keyword and the bytes that it is about."""

    level: Level
    subject: str
    message: str  # whole sentences
    keyword: Keyword | None = None
    span: Span | None = None

    def __str__(self) -> str:
        return f"{self.level.value}: {self.subject}: {self.message}"


class Untested(NamedTuple):
    """`Untested` says why a test was not made. It is never counted as a pass."""

    message: str
    needs_fetch: bool = False  # it would need a whole file from a server
    lacks_checksum: bool = False  # nothing vouches for the values


class CheckOptions(NamedTuple):
    """`CheckOptions` say how far a check may go."""

    fetch: bool = False  # whole files from a server
    decode: bool = True  # compressed camera frames


class Findings(list[Finding]):
    """`Findings` is a list with the worst first. `untested` says what could not be tested."""

    def __init__(self, outcomes: Iterable[Finding | Untested] = ()) -> None:
        distinct = list(dict.fromkeys(outcomes))
        found = (outcome for outcome in distinct if isinstance(outcome, Finding))
        super().__init__(sorted(found, key=lambda finding: finding.level.rank))
        self.untested = [outcome for outcome in distinct if isinstance(outcome, Untested)]

    @property
    def level(self) -> Level:
        return self[0].level if self else Level.PASSED

    def at(self, level: Level) -> list[Finding]:
        return [finding for finding in self if finding.level is level]

    def tally(self) -> str:
        """Return the counts in words, such as "1 error, 2 warnings, 7 passed"."""
        return tally(finding.level for finding in self)


def tally(levels: Iterable[Level]) -> str:
    """Count levels in words, and leave out those that do not occur."""
    listed = list(levels)
    errors, warnings, passes = map(listed.count, Level)
    parts = [
        errors and format_count(errors, "error"),
        warnings and format_count(warnings, "warning"),
        passes and f"{passes:,} passed",
    ]
    return ", ".join(part for part in parts if part) or "nothing tested"
