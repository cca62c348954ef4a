"""One row of a folder's listing."""

from typing import NamedTuple

from mertools_gui.base.location import Location, parse_location, spells_link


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
    def folder_location(self) -> Location:
        return parse_location(self.folder)

    @property
    def location(self) -> Location:
        """Where the file to open lies."""
        return self.folder_location / self.files[0]

    @property
    def path(self) -> str:
        """Its location as text, which for a local file is much quicker to make."""
        return str(self.location) if spells_link(self.folder) else f"{self.folder}/{self.files[0]}"

    @property
    def name(self) -> str:
        return self.files[0].rpartition(".")[0] or self.files[0]
