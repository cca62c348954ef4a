"""This module reads and writes the boxes of a JP2 file."""

import struct
from dataclasses import dataclass
from uuid import UUID

from mertools_gui.base.errors import Refusal
from mertools_gui.base.files.data_file import DataFile

SIGNATURE = b"\0\0\0\x0cjP  \r\n\x87\n"
RAW_CODESTREAM = b"\xff\x4f\xff\x51"
GEOJP2 = UUID("b14bf8bd-083d-4b43-a5ae-8cd7d5a6ce03")
HIRISE = UUID("2b0d7e97-aa2e-317d-9a33-e53161a2f7d0")
SUPERBOXES = ("jp2h", "uinf", "res ", "asoc", "jpch", "jplh", "cgrp", "ftbl")
_MAX_BOXES = 1000
_MAX_DEPTH = 8


@dataclass(frozen=True)
class Box:
    """A `Box` is one box of a JP2 file, with its byte offsets and its depth within superboxes."""

    kind: str
    offset: int
    start: int  # of the content
    end: int  # as declared, which may be past the end of the file
    depth: int = 0

    def content(self, file: DataFile, most: int = 2**20) -> bytes:
        return file.read(self.start, min(self.end - self.start, most))


def is_jpeg2000(file: DataFile) -> bool:
    """Return whether a file begins as a JP2 file or a bare codestream does."""
    return file.read(0, 12).startswith((SIGNATURE, RAW_CODESTREAM))


def read_boxes(file: DataFile) -> list[Box]:
    """Return all boxes in file order, each superbox before its children.

    A bare codestream counts as one box.
    """
    if file.read(0, 4) == RAW_CODESTREAM:
        return [Box("jp2c", 0, 0, file.size)]
    if not is_jpeg2000(file):
        raise Refusal("it does not begin as a JPEG 2000 file does")
    boxes: list[Box] = []
    _walk(file, 0, file.size, 0, boxes)
    return boxes


def _walk(file: DataFile, at: int, end: int, depth: int, boxes: list[Box]) -> None:
    while at + 8 <= min(end, file.size) and len(boxes) < _MAX_BOXES:
        head = file.read(at, 16).ljust(16, b"\0")
        length, kind, long_length = struct.unpack(">I4sQ", head)
        start = at + (16 if length == 1 else 8)
        if length == 0:
            stop = end
        elif length == 1:
            stop = at + long_length
        else:
            stop = at + length
        if stop < start:
            return
        box = Box(kind.decode("latin-1"), at, start, stop, depth)
        boxes.append(box)
        if box.kind in SUPERBOXES and depth < _MAX_DEPTH:
            _walk(file, start, stop, depth + 1, boxes)
        at = stop


def uuid_content(file: DataFile, boxes: list[Box], wanted: UUID) -> bytes | None:
    """Return what follows the identifier in the first UUID box that has it, or None."""
    for box in boxes:
        if box.kind == "uuid" and box.content(file, 16) == wanted.bytes:
            return box.content(file)[16:]
    return None


def named_label(file: DataFile) -> tuple[str, tuple[int, int, int]] | None:
    """Return the address in a JP2's URL box, and its (bands, lines, samples), or None if it lacks either."""
    if file.read(0, len(SIGNATURE)) != SIGNATURE:
        return None
    first = {box.kind: box for box in reversed(read_boxes(file))}
    if "url " not in first or "ihdr" not in first:
        return None
    address = first["url "].content(file, 1024)[4:].partition(b"\0")[0].decode("utf-8", "replace")
    lines, samples, bands = struct.unpack(">IIH", first["ihdr"].content(file, 10).ljust(10, b"\0"))
    return address.strip(), (bands, lines, samples)


def write_box(kind: str, content: bytes) -> bytes:
    """Return the bytes of a box with this four-character type and this content."""
    return struct.pack(">I4s", 8 + len(content), kind.encode()) + content
