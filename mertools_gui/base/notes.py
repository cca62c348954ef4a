"""What was missing, damaged, tolerated or assumed."""

import re
from collections.abc import Iterable

_ROUTINE = re.compile(
    r"was expanded to be read\.$|^The label was saved as|its expanded form|slower path"
    r"|read for the first window|^FILE_RECORDS ×|COLUMNS says|still in the Bayer pattern"
    r"|^Label: it has no END"
)


class Notes(list[str]):
    """A list of sentences, each of which stands once. Reading data can add to it."""

    def add(self, note: str) -> None:
        if note not in self:
            self.append(note)

    def add_all(self, notes: Iterable[str]) -> None:
        for note in notes:
            self.add(note)


def needs_no_action(note: str) -> bool:
    """Whether it only says how a file was read, and bears on no value."""
    return bool(_ROUTINE.search(note))
