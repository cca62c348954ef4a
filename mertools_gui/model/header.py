"""This module defines binary headers, decoded field by field for the inspector."""

from dataclasses import dataclass, field

from mertools_gui.base.files.data_file import DataFile

SHOWN_BYTES = 16384  # of a file at once


@dataclass(frozen=True)
class HeaderField:
    """A `HeaderField` is one decoded field of a binary header."""

    name: str
    start: int  # 0-based byte within the header
    size: int
    value: str
    meaning: str = ""
    depth: int = 0  # how many of the fields before it contain it
    is_folded: bool = False  # the fields inside it are hidden until asked for


@dataclass(frozen=True)
class Header:
    """A `Header` holds the bytes of a binary header and its decoded fields."""

    title: str
    data: bytes
    offset: int = 0  # where the data lie in their file
    fields: tuple[HeaderField, ...] = ()
    file: DataFile | None = field(default=None, compare=False)  # for fields that lie beyond `data`

    def bytes_around(self, start: int) -> tuple[bytes, int]:
        """Return some bytes that include this 0-based byte of the header, and the place of the first."""
        if self.file is None or start < len(self.data) - 256 or len(self.data) < SHOWN_BYTES:
            return self.data, 0
        first = max(min(start, self.file.size - self.offset) // 16 * 16 - 256, 0)
        return self.file.read(self.offset + first, SHOWN_BYTES), first
