"""This module reads and writes the marker segments of a JPEG 2000 codestream and of its tile-parts."""

import struct
from dataclasses import dataclass, field
from typing import NamedTuple

from mertools_gui.base import limits
from mertools_gui.base.errors import Refusal, Unsupported
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.progress import checkpoint
from mertools_gui.formats.jp2.rectangle import Rectangle

SOC = 0xFF4F
SIZ = 0xFF51
COD = 0xFF52
COC = 0xFF53
TLM = 0xFF55
PLM = 0xFF57
PLT = 0xFF58
QCD = 0xFF5C
QCC = 0xFF5D
RGN = 0xFF5E
POC = 0xFF5F
PPM = 0xFF60
PPT = 0xFF61
COM = 0xFF64
SOT = 0xFF90
SOD = 0xFF93
EOC = 0xFFD9
PROGRESSIONS = ("LRCP", "RLCP", "RPCL", "PCRL", "CPRL")
_MAX_SEGMENTS = 4096
_MAX_TILES = 65535
_MAX_TILE_PARTS = 2**18


class Segment(NamedTuple):
    """A `Segment` is a marker, its byte offset in the file, and the bytes that follow its length."""

    marker: int
    offset: int
    body: bytes


@dataclass(frozen=True)
class Coding:
    """A `Coding` holds the coding parameters of the COD segment."""

    flags: int
    progression: str
    layers: int
    component_transform: bool
    levels: int  # of decomposition
    block: tuple[int, int]  # height and width, as powers of two
    block_style: int
    reversible: bool
    precincts: tuple[tuple[int, int], ...]  # likewise, for each resolution from the coarsest

    @property
    def empty_packet(self) -> bytes:
        return b"\0\xff\x92" if self.flags & 4 else b"\0"

    def cell(self, resolution: int) -> tuple[int, int]:
        """Return the height and width that one code-block of each subband covers, as powers of two."""
        height, width = self.precincts[resolution]
        halved = int(resolution > 0)
        return min(self.block[0] + halved, height), min(self.block[1] + halved, width)

    def segment(self) -> bytes:
        """Return the bytes of a COD segment with these parameters and explicit precinct sizes."""
        body = struct.pack(
            ">BBHBBBBBB",
            self.flags | 1,
            PROGRESSIONS.index(self.progression),
            self.layers,
            self.component_transform,
            self.levels,
            self.block[1] - 2,
            self.block[0] - 2,
            self.block_style,
            self.reversible,
        )
        return write_segment(COD, body + bytes(height << 4 | width for height, width in self.precincts))


@dataclass
class TilePart:
    """A `TilePart` holds the byte offsets and the header segments of one tile-part."""

    offset: int
    start: int  # of the packets
    end: int  # as declared
    segments: list[Segment]
    is_open_ended: bool  # it declares no length, and so runs to the end


@dataclass
class Codestream:
    """A `Codestream` holds the parsed main header, and the tile-parts of each tile by its number."""

    file: DataFile
    segments: list[Segment]
    area: Rectangle
    first_tile: Rectangle  # before it is clipped to the area
    components: list[tuple[int, int, int]]  # precision byte, and subsampling across and down
    coding: Coding
    parts: dict[int, list[TilePart]] = field(default_factory=dict)
    is_whole: bool = False

    @property
    def bits(self) -> int:
        return max(precision & 0x7F for precision, _, _ in self.components) + 1

    @property
    def signed(self) -> bool:
        return any(precision > 127 for precision, _, _ in self.components)

    @property
    def tile_grid(self) -> tuple[int, int]:
        """Return the numbers of rows and columns of tiles."""
        height, width = self.first_tile.shape
        rows = -((self.first_tile.top - self.area.bottom) // height)
        columns = -((self.first_tile.left - self.area.right) // width)
        return rows, columns

    def tile_area(self, tile: int) -> Rectangle:
        row, column = divmod(tile, self.tile_grid[1])
        height, width = self.first_tile.shape
        top, left = self.first_tile.top + row * height, self.first_tile.left + column * width
        return Rectangle(top, left, top + height, left + width).within(self.area)

    def has(self, *markers: int) -> bool:
        return any(segment.marker in markers for segment in self.segments)

    def has_regular_packets(self, tile: int) -> bool:
        """Return whether the main COD alone says how this tile's packets are laid out and ordered."""
        tile_markers = {segment.marker for part in self.parts.get(tile, []) for segment in part.segments}
        is_part_one = self.coding.block_style < 0x40
        return is_part_one and not self.has(COC, POC, PPM) and not tile_markers & {COD, COC, POC, PPT}


def write_segment(marker: int, body: bytes) -> bytes:
    """Return the bytes of a marker segment with this body."""
    return struct.pack(">HH", marker, len(body) + 2) + body


def write_codestream(
    area: Rectangle, precisions: bytes, header: bytes, packets: bytes, tile_header: bytes = b""
) -> bytes:
    """Return a codestream of one tile. `header` holds the segments that follow SIZ."""
    size = struct.pack(
        ">H8IH",
        0,
        area.right,
        area.bottom,
        area.left,
        area.top,
        area.right,
        area.bottom,
        0,
        0,
        len(precisions),
    )
    size += b"".join(bytes((precision, 1, 1)) for precision in precisions)
    start = write_segment(SOT, struct.pack(">HIBB", 0, 14 + len(tile_header) + len(packets), 0, 1))
    return b"".join(
        (b"\xff\x4f", write_segment(SIZ, size), header, start, tile_header, b"\xff\x93", packets, b"\xff\xd9")
    )


def read_codestream(file: DataFile, start: int, end: int) -> Codestream:
    """Read the headers of the codestream between two byte offsets, without decoding any pixels."""
    if file.read(start, 2) != SOC.to_bytes(2):
        raise Refusal("its codestream does not begin with a start marker")
    segments, at = _read_segments(file, start + 2, until=SOT)
    bodies = {segment.marker: segment.body for segment in segments}
    if not {SIZ, COD, QCD} <= set(bodies):
        raise Refusal("its codestream's main header is damaged or cut short; download it again")
    try:
        stream = Codestream(file, segments, *_parse_siz(bodies[SIZ]), parse_cod(bodies[COD]))
    except (struct.error, IndexError):
        raise Refusal("its codestream's SIZ or COD segment is damaged") from None
    if stream.tile_grid[0] * stream.tile_grid[1] > _MAX_TILES:
        raise Refusal(f"it declares more than the {_MAX_TILES:,} tiles that JPEG 2000 allows")
    if at is not None:
        _read_tile_parts(stream, at, end)
    return stream


def _read_segments(file: DataFile, at: int, until: int) -> tuple[list[Segment], int | None]:
    """Return the segments up to the marker `until`, and its offset, which is None if it never comes."""
    segments: list[Segment] = []
    with file.opened() as stream:
        stream.seek(at)
        while len(head := stream.read(4)) >= 2 and len(segments) < _MAX_SEGMENTS:
            marker, length = struct.unpack(">HH", head.ljust(4, b"\0"))
            if marker == until:
                return segments, at
            if marker < 0xFF30 or length < 2 or len(body := stream.read(length - 2)) < length - 2:
                break
            segments.append(Segment(marker, at, body))
            at += 2 + length
    return segments, None


def _parse_siz(body: bytes) -> tuple[Rectangle, Rectangle, list[tuple[int, int, int]]]:
    """Parse a SIZ segment into the image's area, the first tile and the components."""
    _, right, bottom, left, top, width, height, tile_left, tile_top, count = struct.unpack_from(">H8IH", body)
    area = Rectangle(top, left, bottom, right)
    components = [(body[at], body[at + 1], body[at + 2]) for at in range(36, 36 + 3 * count, 3)]
    if not (
        components
        and tile_top <= top < min(bottom, tile_top + height)
        and tile_left <= left < min(right, tile_left + width)
    ):
        raise Refusal("its codestream declares an impossible image or tile size")
    if max(area.shape) > limits.AXIS_LENGTH:
        raise Refusal(
            f"it declares {area.shape[0]:,} × {area.shape[1]:,} pixels, "
            f"past the limit of {limits.AXIS_LENGTH:,} a side"
        )
    if any(precision & 0x7F > 23 for precision, _, _ in components):
        raise Refusal("its samples have more than the 24 bits that can be decoded")
    if any((across, down) != (1, 1) for _, across, down in components):
        raise Unsupported("its bands are subsampled, which MER Tools does not decode")
    return area, Rectangle(tile_top, tile_left, tile_top + height, tile_left + width), components


def parse_cod(body: bytes) -> Coding:
    """Parse the body of a COD segment. One that is cut short raises struct.error or IndexError."""
    flags, order, layers, transform, levels, width, height, style, wavelet = struct.unpack_from(
        ">BBHBBBBBB", body
    )
    sizes = [body[10 + resolution] if flags & 1 else 0xFF for resolution in range(levels + 1)]
    precincts = tuple((size >> 4, size & 15) for size in sizes)
    if not layers or levels > 32 or width + height > 8 or not all(min(size) for size in precincts[1:]):
        raise Refusal("its codestream declares impossible coding parameters")
    block = (height + 2, width + 2)
    return Coding(
        flags, PROGRESSIONS[order], layers, bool(transform), levels, block, style, wavelet == 1, precincts
    )


def _read_tile_parts(stream: Codestream, at: int, end: int) -> None:
    file = stream.file
    tiles = stream.tile_grid[0] * stream.tile_grid[1]
    for _ in range(_MAX_TILE_PARTS):
        checkpoint()
        head = file.read(at, 12)
        if len(head) < 12 or head[:4] != b"\xff\x90\x00\x0a":
            stream.is_whole = head[:2] == EOC.to_bytes(2) or at == end == file.size
            return
        tile, length = struct.unpack_from(">HI", head, 4)
        segments, data = _read_segments(file, at + 12, until=SOD)
        # A length of zero, which a part over 4 GB must have, means "to the end".
        last = min(end, file.size)
        if length:
            stop = at + length
        elif file.read(last - 2, 2) == EOC.to_bytes(2):
            stop = last - 2
        else:
            stop = max(end, last + 1)
        if data is None or tile >= tiles or stop < data + 2:
            return
        stream.parts.setdefault(tile, []).append(TilePart(at, data + 2, stop, segments, not length))
        at = stop
