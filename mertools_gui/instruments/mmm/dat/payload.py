"""This module finds the mini-header in a .DAT file, and the encoded pixels that follow it."""

from mertools_gui.base.errors import Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.notes import Notes
from mertools_gui.instruments.mmm.dat import mini_header


class Payload:
    """A `Payload` is the part of a .DAT file after its mini-header. Offsets count from its own start."""

    def __init__(self, file: DataFile, header_offset: int = 0) -> None:
        self._file = file
        self.path = file.path
        self.start = header_offset + mini_header.SIZE
        self.size = file.size - self.start

    def read(self, offset: int, size: int) -> bytes:
        return self._file.read(self.start + offset, size)


def find_mini_header(file: DataFile, stated: int, notes: Notes) -> tuple[int, bytes]:
    """Return the mini-header's offset and bytes: from where the label says, or else from the file's start."""
    for offset in dict.fromkeys((stated, 0)):
        data = file.read(offset, mini_header.SIZE)
        if len(data) == mini_header.SIZE and mini_header.has_mini_header(data):
            if offset != stated:
                notes.add(
                    f"^MINIHEADER_TABLE points to byte {stated + 1:,}, but the mini-header is at byte 1."
                )
            return offset, data
    if stated:
        raise Refusal(f"{file.path.name} has no whole mini-header at byte {stated + 1:,}; download it again")
    raise Refusal(f"{file.path.name} does not begin with a whole mini-header; download it again")
