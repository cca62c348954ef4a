"""One row of a folder's listing."""

from typing import NamedTuple


class Entry(NamedTuple):
    """Plain strings, since a folder can hold tens of thousands."""

    folder: str
    files: tuple[str, ...]  # the one to open comes first
    stamp: str  # changes when any of the files does
    instrument: str = ""
    sol: int | None = None
    type: str = ""
    time: str = ""
    sequence: str = ""
    observation: str = ""
    target: str = ""
    problem: str = ""  # why it, or its data, cannot be read
    filter: str = ""  # the eye and the number, as in L2

    @property
    def path(self) -> str:
        return f"{self.folder}/{self.files[0]}"

    @property
    def name(self) -> str:
        return self.files[0].rpartition(".")[0] or self.files[0]
