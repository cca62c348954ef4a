"""What was missing, damaged, tolerated or assumed."""

from collections.abc import Iterable


class Notes(list[str]):
    """A list of sentences, each of which stands once. Reading data can add to it."""

    def add(self, note: str) -> None:
        if note not in self:
            self.append(note)

    def add_all(self, notes: Iterable[str]) -> None:
        for note in notes:
            self.add(note)
