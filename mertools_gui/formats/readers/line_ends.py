"""This module finds a text table in a file whose line ends are no longer those that its label counted."""

import codecs
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.text import decode_text
from mertools_gui.base.notes import LayoutNote, RoutineNote
from mertools_gui.base.progress import checkpoint
from mertools_gui.formats.readers.rows import find_lines

_SCAN_BYTES = 2**20
_NEARBY_BYTES = 2**16
_CR = 13
_LF = 10


class TextTableLayout(NamedTuple):
    """`TextTableLayout` holds what a label says of a text table. Offsets are 0-based bytes."""

    offset: int
    end: int | None = None  # where the next object begins
    rows: int | None = None
    stride: int | None = None  # a row's bytes, with its line end, where all are alike
    line_end_bytes: int = 2


class TextTableLocation(NamedTuple):
    """A `TextTableLocation` says where a text table really lies. Offsets are 0-based bytes."""

    offset: int
    end: int | None
    remark: str = ""


def locate_text(file: DataFile, table: TextTableLayout) -> TextTableLocation:
    """Find a table whose file may have gained or lost carriage returns, or gained a byte-order mark.

    The offset is worked out for each way in which the file may have been changed. Of those that fall at
    the start of a line, the one that best agrees with the label stands.
    """
    head = file.read(0, 3)
    mark = len(head) if head == codecs.BOM_UTF8 else 0
    stated = TextTableLocation(table.offset, table.end)
    if table.offset and head[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) and _is_wide_text(file):
        raise Refusal(f"{file.path.name} was saved as UTF-16, which moves the table; save it as ASCII")
    if table.end is not None and table.end == file.size:
        table = table._replace(end=None)
    if not table.offset and table.end is None:
        return TextTableLocation(mark, None)
    if b"\0" in file.read(0, min(table.offset, _NEARBY_BYTES)):
        return stated
    actual, counted = _line_end_bytes(file, table)
    if not actual or (actual == counted and not mark and _line_prefix(file, table.offset) == b""):
        return stated
    readings = [stated] if table.offset or not mark else []
    for size in (counted, 3 - counted):
        end = None if table.end is None else _moved(file, table.end, mark, size)
        moved = TextTableLocation(_moved(file, table.offset, mark, size), end)
        readings.insert(0 if size == counted else len(readings), moved)
    possible = [candidate for candidate in dict.fromkeys(readings) if _starts_a_line(file, candidate.offset)]
    if not possible:
        return _by_row_count(file, table) or stated._replace(remark=_mid_line_remark(file, table))
    best = possible[0]
    if len(possible) > 1:
        best = max(possible, key=lambda candidate: _agreement(file, candidate, table))
    if best.offset in (table.offset, table.offset + mark):
        return best
    remark = f"the line ends of {file.path.name} were changed, so it begins at byte {best.offset + 1:,}"
    return best._replace(remark=RoutineNote(f"{remark}, and not at {table.offset + 1:,}"))


def moved_offset(file: DataFile, offset: int, moves: Mapping[int, int]) -> int:
    """Return where a label's offset now lies, given `moves` from other old offsets to their new ones."""
    if offset in moves or not moves:
        return moves.get(offset, offset)
    mark = len(codecs.BOM_UTF8) if file.read(0, 3) == codecs.BOM_UTF8 else 0
    last = max(moves)
    for size in (2, 1):
        if _moved(file, last, mark, size) == moves[last]:
            return _moved(file, offset, mark, size)
    return offset


def _is_wide_text(file: DataFile) -> bool:
    return decode_text(file.read(0, 18))[0].isascii()


def _line_end_bytes(file: DataFile, table: TextTableLayout) -> tuple[int, int]:
    """Return the size of the line ends near the table (0 for none), and of those that the label counted."""
    nearby = file.read(max(min(table.offset, file.size) - _NEARBY_BYTES, 0), 2 * _NEARBY_BYTES)
    actual = 2 if b"\r\n" in nearby else int(b"\n" in nearby or b"\r" in nearby)
    lines = file.read(table.offset, min(3 * (table.stride or 0) + 6, _SCAN_BYTES)).splitlines()
    if table.stride and len(lines) > 2:
        spare = table.stride - len(lines[1])
        return actual, spare if spare in (1, 2) else table.line_end_bytes
    return actual, table.line_end_bytes


def _moved(file: DataFile, offset: int, mark: int, size: int) -> int:
    """Return the place of the byte that lay at `offset` when each line end took `size` bytes."""
    start = mark
    counted = 0
    while start < file.size:
        checkpoint()
        data = file.read(start, _SCAN_BYTES)
        if data.endswith(b"\r") and file.read(start + len(data), 1) == b"\n":
            data += b"\n"
        chunk = np.frombuffer(data, np.uint8)
        sizes = np.where((chunk == _CR) | (chunk == _LF), size, 1)
        sizes[:-1][(chunk[:-1] == _CR) & (chunk[1:] == _LF)] = 0
        reached = counted + np.cumsum(sizes)
        if reached[-1] >= offset:
            return start + int(np.searchsorted(reached, offset)) + (offset > counted)
        start += len(data)
        counted = int(reached[-1])
    return file.size


def _line_prefix(file: DataFile, offset: int) -> bytes | None:
    """Return what precedes `offset` on its line; None within a line end, or past the file's."""
    start = max(offset - _NEARBY_BYTES, 0)
    data = file.read(start, offset - start + 1)
    if offset >= file.size or data.endswith(b"\r\n"):
        return None
    data = data[:-1].removeprefix(codecs.BOM_UTF8)
    return data[max(data.rfind(b"\n"), data.rfind(b"\r")) + 1 :]


def _starts_a_line(file: DataFile, offset: int) -> bool:
    """An attached label is padded with blanks up to its table."""
    before = _line_prefix(file, offset)
    return before is not None and before.strip() in (b"", b"END")


def _agreement(file: DataFile, place: TextTableLocation, table: TextTableLayout) -> tuple[bool, ...]:
    """Score a place by how well it agrees with the label, with the weightiest test first."""
    lengths = find_lines(file, place.offset, place.end)[1]
    has_whole_first_row = bool(table.stride and len(lengths) and table.stride - lengths[0] in (1, 2))
    is_even = bool(table.stride and len(lengths) > 1 and lengths[0] == lengths[1])
    ends_a_line = place.end is None or place.end >= file.size or _starts_a_line(file, place.end)
    return has_whole_first_row, is_even, len(lengths) == table.rows, ends_a_line


def _by_row_count(file: DataFile, table: TextTableLayout) -> TextTableLocation | None:
    """Find a delimited table under a heading that was edited, as the last lines of its file."""
    if table.stride or table.end is not None or not table.rows:
        return None
    starts = find_lines(file, 0)[0]
    if len(starts) <= table.rows:
        return None
    start = int(starts[-table.rows])
    # It must begin on the line that the offset falls in, or on the next.
    if np.searchsorted(starts, start) - np.searchsorted(starts, table.offset) not in (-1, 0):
        return None
    remark = f"the label's offset falls within a line, so it was read from byte {start + 1:,}"
    return TextTableLocation(start, None, LayoutNote(remark))


def _mid_line_remark(file: DataFile, table: TextTableLayout) -> str:
    """Return a remark if the table begins in mid-line, unless its rows are whole all the same."""
    before = _line_prefix(file, table.offset)
    first = file.read(table.offset, min(table.stride or 0, _SCAN_BYTES))
    if before is None or len(before) == table.offset or first.endswith((b"\r", b"\n")):
        return ""
    return LayoutNote("the label's offset falls within a line, so the first row may be cut or out of place")
