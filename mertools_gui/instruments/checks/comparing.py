"""This module holds what the checks share: comparing two sources of the same facts."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mertools_gui.model.findings import Finding, Keyword, Level, Span, Untested

Outcomes = Iterator[Finding | Untested]


def listed(words: Iterable[str]) -> str:
    """Join words as in "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


class Claim(NamedTuple):
    """A `Claim` is one fact as the label gives it, and as another source does. None or "" is silence."""

    what: str
    in_label: object
    elsewhere: object
    keyword: Keyword | None = None
    span: Span | None = None
    tolerance: float = 0
    level: Level = Level.WARNING  # if they differ

    @property
    def is_testable(self) -> bool:
        return self.in_label not in (None, "") and self.elsewhere not in (None, "")

    @property
    def holds(self) -> bool:
        if isinstance(self.in_label, int | float) and isinstance(self.elsewhere, int | float):
            return abs(self.in_label - self.elsewhere) <= self.tolerance
        return str(self.in_label).upper() == str(self.elsewhere).upper()


def compare(subject: str, source: str, claims: Iterable[Claim]) -> Iterator[Finding]:
    """Yield a finding for each fact on which the label and `source` differ, and one for all that agree."""
    testable = [claim for claim in claims if claim.is_testable]
    for claim in testable:
        if not claim.holds:
            message = (
                f"The label gives the {claim.what} as {claim.in_label}, but {source} as {claim.elsewhere}."
            )
            yield Finding(claim.level, subject, message, claim.keyword, claim.span)
    if agreed := [claim for claim in testable if claim.holds]:
        message = f"The label agrees with {source} on the {listed(claim.what for claim in agreed)}."
        yield Finding(Level.PASSED, subject, message, agreed[0].keyword, agreed[0].span)
