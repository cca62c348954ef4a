"""This module makes the tree of a JPEG 2000 file's boxes and marker segments, reading only their headers."""

import struct
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from io import BytesIO, RawIOBase
from typing import Any

import numpy as np

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.formatting import format_bytes
from mertools_gui.base.progress import checkpoint
from mertools_gui.formats.jp2.boxes import GEOJP2, SUPERBOXES, Box, read_boxes
from mertools_gui.formats.jp2.describe.box_fields import BOX_MEANINGS, box_fields, uuid_field
from mertools_gui.formats.jp2.describe.parsers import Parsers, glymur_parsers
from mertools_gui.formats.jp2.describe.segment_fields import segment_fields, segment_heading
from mertools_gui.model.header import SHOWN_BYTES, Header, HeaderField

_MAX_BOX_BYTES = 2**20
_MAX_SEGMENTS = 2000
_MAX_HEADER_BYTES = 2**20
_MAX_TILE_PARTS = 100
_MAX_REMOTE_TILE_PARTS = 4  # each costs a request
# What glymur raises for damaged bytes.
_DAMAGE = (struct.error, ValueError, LookupError, ArithmeticError, RuntimeError, TypeError, SyntaxError)


class _Enough(Exception):
    """This stops glymur when as much of a codestream has been read as is worth listing."""


def describe_jp2(file: DataFile) -> Header:
    """Return a `Header` with every box, and the marker segments inside the first codestream."""
    fields: list[HeaderField] = []
    try:
        boxes = read_boxes(file)
        with glymur_parsers() as parsers:
            stream = next((box for box in boxes if box.kind == "jp2c"), None)
            for box in boxes:
                checkpoint()
                inner = _segments(file, box, parsers) if box is stream else _box_contents(file, box, parsers)
                fields += _indented([_box_heading(file, box, parsers), *_indented(inner, 1)], box.depth)
    except Refusal as refusal:
        raise ProductError(file.path, str(refusal)) from None
    return Header("JP2 boxes and markers", file.read(0, SHOWN_BYTES), 0, tuple(fields), file)


def _indented(fields: Iterable[HeaderField], levels: int) -> list[HeaderField]:
    return [replace(field, depth=field.depth + levels) for field in fields]


def _box_heading(file: DataFile, box: Box, parsers: Parsers) -> HeaderField:
    kind = parsers.boxes.get(box.kind)
    size = box.end - box.offset
    meaning = BOX_MEANINGS.get(box.kind, "")
    if box.end > file.size:
        meaning = f"Cut short: the file holds {format_bytes(file.size - box.offset)} of it"
    # A bare codestream has no box around it.
    code = f" ({ascii(box.kind.strip())[1:-1]})" if box.start > box.offset else ""
    name = f"{kind.longname if kind else 'Unknown box'}{code}"
    return HeaderField(name, box.offset, size, format_bytes(size), meaning)


def _warnings(parsers: Parsers, start: int, size: int) -> list[HeaderField]:
    """Return a field for each thing that glymur has warned of since this was last called."""
    fields = [HeaderField("Warning", start, size, "", text) for text in dict.fromkeys(parsers.complaints)]
    parsers.complaints.clear()
    return fields[:10]


def _box_contents(file: DataFile, box: Box, parsers: Parsers) -> list[HeaderField]:
    """Return the fields of one box. Each is parsed alone, so that a damaged one costs only its own fields."""
    size = box.end - box.start
    if box.kind in (*SUPERBOXES, "jp2c", "free") or box.kind not in parsers.boxes:
        return []
    content = box.content(file, _MAX_BOX_BYTES if size <= _MAX_BOX_BYTES else 16)
    try:
        if box.kind == "uuid" and not _is_sound_geotiff(content):
            return [uuid_field(box.start, content[:16])]
        if size > _MAX_BOX_BYTES:
            return [HeaderField("Not decoded", box.start, size, "", "Too large for a header")]
        stream = BytesIO(bytes(8) + content)
        stream.seek(8)
        fields = list(box_fields(parsers.boxes[box.kind].parse(stream, 0, 8 + size), box.start, size))
    except _DAMAGE as error:
        fields = [HeaderField("Damaged", box.start, size, "", f"It cannot be decoded: {error}")]
    return [*fields, *_warnings(parsers, box.start, size)]


def _is_sound_geotiff(content: bytes) -> bool:
    """Return whether a UUID box holds a GeoTIFF whose tags could fit in it.

    glymur sets memory aside for whatever count a tag gives, which in a damaged one can be gigabytes.
    """
    tiff = content[16:]
    order = "<" if tiff.startswith(b"II") else ">"
    with suppress(struct.error):
        version, at = struct.unpack_from(f"{order}HI", tiff, 2)
        (count,) = struct.unpack_from(f"{order}H", tiff, at)
        tags = [struct.unpack_from(f"{order}HHI", tiff, at + 2 + 12 * index) for index in range(count)]
        # The Exif and GPS tags lead to further lists of tags.
        is_plain = all(items <= len(tiff) and tag not in (34665, 34853) for tag, _, items in tags)
        return content.startswith(GEOJP2.bytes) and version == 42 and is_plain
    return False


class _HeaderReader:
    """This serves glymur a codestream's headers and none of its packets, up to a limit."""

    def __init__(self, source: RawIOBase, codestream: Any, most_parts: int) -> None:
        self.seek = source.seek
        self.tell = source.tell
        self._source = source
        self._codestream = codestream
        self._most_parts = most_parts
        self._parts = 0
        self._bytes = 0
        self._seen = 0

    def read(self, size: int) -> bytes:
        checkpoint()
        segments = self._codestream.segment
        is_after_data_marker = bool(segments) and segments[-1].marker_id == "SOD"
        if is_after_data_marker and size != 2 and self.tell() == segments[-1].offset + 2:
            return b""  # glymur would search all the packets for their optional markers
        self._parts += sum(segment.marker_id == "SOT" for segment in segments[self._seen :])
        self._seen = len(segments)
        self._bytes += size
        if size < 0:
            raise ValueError("a segment gives an impossible length")
        if self._parts > self._most_parts or len(segments) > _MAX_SEGMENTS or self._bytes > _MAX_HEADER_BYTES:
            raise _Enough
        return self._source.read(size)


def _parse_codestream(file: DataFile, box: Box, parsers: Parsers) -> tuple[list[Any], HeaderField | None]:
    """Return glymur's segments, and a field that says why they stop early, if they do."""
    # Made in two steps, because what was parsed before any damage is kept only on the object.
    codestream = parsers.codestream.__new__(parsers.codestream)
    most_parts = _MAX_REMOTE_TILE_PARTS if file.is_remote else _MAX_TILE_PARTS
    with file.opened() as source, np.errstate(over="ignore"):
        source.seek(box.start)
        reader = _HeaderReader(source, codestream, most_parts)
        try:
            codestream.__init__(reader, min(box.end, file.size) - box.start, header_only=False)
        except _Enough:
            # A tile-part that was only just begun is left out with the rest.
            is_begun = codestream.segment[-1].marker_id == "SOT"
            at = codestream.segment.pop().offset if is_begun else source.tell()
            why = "The list stops here, so that the whole file need not be read"
            return codestream.segment, HeaderField("Not listed", at, max(box.end - at, 1), "", why)
        except _DAMAGE as error:
            if source.tell() >= file.size:
                why = "The file ends before the codestream does"
                return codestream.segment, HeaderField("Cut short", file.size - 1, 1, "", why)
            why = f"No more can be decoded: {error}"
            return codestream.segment, HeaderField("Damaged", max(source.tell() - 2, 0), 2, "", why)
    return codestream.segment, None


def _segments(file: DataFile, box: Box, parsers: Parsers) -> Iterator[HeaderField]:
    """Yield each marker segment with its fields. A tile-part's lie under its SOT, folded after the first."""
    if file.read(box.start, 2) != b"\xff\x4f":
        yield HeaderField("Damaged", box.start, 2, "", "It does not begin with a start marker")
        return
    segments, ending = _parse_codestream(file, box, parsers)
    parts = 0
    for segment in segments:
        parts += segment.marker_id == "SOT"
        heading = segment_heading(segment)
        if segment.marker_id == "SOT":
            heading = replace(heading, is_folded=parts > 1)
        if segment.marker_id in ("COD", "COC"):
            segment.data = file.read(segment.offset, segment.length + 2)
        try:
            fields = list(segment_fields(segment))
        except _DAMAGE:
            fields = [HeaderField("Damaged", heading.start, heading.size, "", "It cannot be decoded")]
        is_in_part = parts > 0 and segment.marker_id not in ("SOT", "EOC")
        yield from _indented([heading, *_indented(fields, 1)], int(is_in_part))
    yield from filter(None, [ending])
    yield from _warnings(parsers, box.start, 2)
