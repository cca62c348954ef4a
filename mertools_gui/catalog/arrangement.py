"""This module filters, sorts and groups the entries of a listing."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from mertools_gui.base.progress import checkpoint
from mertools_gui.catalog.describe import keyword_values
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.query import FIELDS, Query, field_text, parse_number
from mertools_gui.model.findings import Findings

CHECK = "CHECK"
GROUPINGS = ("sequence", "observation", "sol", "instrument", "type", "folder")


@dataclass(frozen=True)
class ListingOptions:
    """`ListingOptions` say how a listing is filtered, sorted and grouped."""

    query: str = ""
    sort_by: str = "name"  # a field, or a label keyword
    is_descending: bool = False
    group_by: str = ""
    keywords: tuple[str, ...] = ()  # shown as columns


class Keywords:
    """`Keywords` caches the label values that have been looked up, until their product changes."""

    def __init__(self) -> None:
        self._values: dict[tuple[str, str], dict[str, str]] = {}
        self._findings: dict[tuple[str, str], Findings] = {}

    def record_check(self, entry: Entry, findings: Findings) -> None:
        """Keep an entry's findings, whose level a filter finds as the value of CHECK."""
        self._findings[entry.path, entry.stamp] = findings
        self._values[entry.path, entry.stamp] = self.known(entry) | {CHECK: findings.level.value}

    def findings(self, entry: Entry) -> Findings | None:
        return self._findings.get((entry.path, entry.stamp)) if self._findings else None

    def known(self, entry: Entry) -> dict[str, str]:
        return self._values.get((entry.path, entry.stamp), {})

    def look_up(self, entries: Sequence[Entry], keywords: Sequence[str]) -> None:
        """Read those of the keywords that are not yet known, for each entry."""
        keywords = [keyword for keyword in keywords if keyword != CHECK]
        if not keywords:
            return
        for done, entry in enumerate(entries):
            if lacking := [keyword for keyword in keywords if keyword not in self.known(entry)]:
                checkpoint(done / len(entries))
                values = dict(zip(lacking, keyword_values(entry, lacking), strict=True))
                self._values[entry.path, entry.stamp] = self.known(entry) | values

    def text(self, entry: Entry, column: str) -> str:
        if column in (*FIELDS, "folder"):
            return field_text(entry, column)
        return self.known(entry).get(column, "")


def arrange(
    entries: Sequence[Entry], options: ListingOptions, keywords: Keywords
) -> list[tuple[str, list[Entry]]]:
    """Return groups of entries, each with its title. With no grouping there is one, without a title."""
    query = Query(options.query)
    keywords.look_up(entries, list(dict.fromkeys([*options.keywords, *query.keywords])))
    if query.terms:
        kept = [entry for entry in entries if query.accepts(entry, keywords.known(entry))]
    else:
        kept = list(entries)

    def sort_key(entry: Entry, column: str) -> tuple[bool, float, str]:
        checkpoint()
        text = keywords.text(entry, column)
        number = None if column == "name" else parse_number(text)
        return number is None, number or 0.0, text.lower()

    kept.sort(key=lambda entry: sort_key(entry, options.sort_by), reverse=options.is_descending)
    if not options.group_by:
        return [("", kept)]

    if options.group_by == "observation":
        return _observations(kept)

    def group(entry: Entry) -> str:
        text = keywords.text(entry, options.group_by)
        # Sequence numbers are used again on other sols.
        if options.group_by == "sequence" and text and entry.sol is not None:
            return f"{text}, sol {entry.sol}"
        return text

    kept.sort(key=lambda entry: (sort_key(entry, options.group_by), group(entry)))
    return [
        (f"{options.group_by.capitalize()} {title}" if title else f"No {options.group_by}", list(members))
        for title, members in groupby(kept, group)
    ]


def _observations(entries: list[Entry]) -> list[tuple[str, list[Entry]]]:
    """Group entries by observation, which for a rover is one instrument's run of a sequence.

    Products that stand alone come last.
    """
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        name = entry.sequence or entry.observation
        sol = "" if entry.sol is None else f", sol {entry.sol}"
        known = entry.identity.instrument
        instrument = known.display_name if known else entry.instrument
        groups.setdefault(f"{instrument} {name}{sol}" if name else "", []).append(entry)
    several = {title: members for title, members in groups.items() if title and len(members) > 1}
    grouped = {id(entry) for members in several.values() for entry in members}
    alone = [entry for entry in entries if id(entry) not in grouped]
    if not several:
        return [("", alone)]
    if alone:
        return [*several.items(), ("Single products", alone)]
    return list(several.items())
