"""This module describes the boxes and the main header of a JPEG 2000 file for the inspector."""

import struct
from collections.abc import Iterator
from uuid import UUID

from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.formatting import format_bytes, format_count
from mertools_gui.formats.jp2 import codestream as markers
from mertools_gui.formats.jp2.boxes import GEOJP2, HIRISE, Box
from mertools_gui.formats.jp2.codestream import Codestream, Segment
from mertools_gui.formats.jp2.packets import lists_packet_lengths, packet_count
from mertools_gui.model.header import Header, HeaderField

_SHOWN_BYTES = 16384
_BOXES = {
    "jP  ": "Signature",
    "ftyp": "File type",
    "jp2h": "Header",
    "ihdr": "Image header",
    "colr": "Colour space",
    "bpcc": "Bits of each band",
    "cdef": "Channel definitions",
    "res ": "Resolution",
    "uinf": "UUID information",
    "ulst": "UUID list",
    "url ": "Location of the label",
    "uuid": "UUID data",
    "xml ": "XML",
    "asoc": "Association",
    "jp2c": "Codestream",
}
_UUIDS = {HIRISE: "HiRISE", GEOJP2: "GeoJP2 map projection"}
_COLOUR_SPACES = {16: "sRGB", 17: "greyscale", 18: "sYCC"}
_ORDER_WORDS = {"L": "layer", "R": "resolution", "C": "component", "P": "position"}
_OTHER_SEGMENTS = {
    markers.COC: ("COC", "Coding of one band"),
    markers.QCC: ("QCC", "Quantisation of one band"),
    markers.TLM: ("TLM", "Lengths of the tile-parts"),
    markers.PLM: ("PLM", "Lengths of the packets"),
    markers.POC: ("POC", "Changes of progression order"),
    markers.PPM: ("PPM", "Packed packet headers"),
    markers.RGN: ("RGN", "Region of interest"),
}


def describe_boxes(file: DataFile, boxes: list[Box]) -> Header:
    """Return a `Header` with one field for each box."""
    fields = tuple(
        HeaderField(
            "  " * box.depth + _BOXES.get(box.kind, "Box"),
            box.offset,
            box.end - box.offset,
            box.kind.strip(),
            _describe_box(file, box),
        )
        for box in boxes
    )
    last = max((box.start for box in boxes), default=0) + 64
    return Header("JP2 boxes", file.read(0, min(last, _SHOWN_BYTES)), 0, fields)


def _describe_box(file: DataFile, box: Box) -> str:
    content = box.content(file, 1024)
    if box.kind == "ihdr" and len(content) >= 11:
        lines, samples, bands, depth = struct.unpack_from(">IIHB", content)
        bits = (depth & 127) + 1
        return f"{lines:,} lines × {samples:,} samples, {format_count(bands, 'band')} of {bits} bits"
    if box.kind == "colr" and content[:1] == b"\1":
        return _COLOUR_SPACES.get(int.from_bytes(content[3:7]), "another enumerated space")
    if box.kind in ("ulst", "uuid"):
        listed = content[2:] if box.kind == "ulst" else content[:16]
        identifiers = [UUID(bytes=listed[at : at + 16]) for at in range(0, len(listed) - 15, 16)]
        return "; ".join(f"{_UUIDS.get(identifier, 'Unknown')}: {identifier}" for identifier in identifiers)
    if box.kind in ("ftyp", "url "):
        return (content[:4] if box.kind == "ftyp" else content[4:]).decode("utf-8", "replace").strip("\0 ")
    return format_bytes(box.end - box.start)


def describe_codestream(stream: Codestream) -> Header:
    """Return a `Header` with the fields of the main header and a summary of the tile-parts."""
    origin = stream.segments[0].offset - 2
    fields = [
        HeaderField(name, segment.offset - origin + start, size, str(value), meaning)
        for segment in stream.segments
        for name, start, size, value, meaning in _segment_fields(stream, segment)
    ]
    parts = [part for tile in stream.parts.values() for part in tile]
    if parts:
        first = parts[0].offset - origin
        indexed = "listed in PLT segments" if lists_packet_lengths(parts) else "not listed"
        fields.append(HeaderField("Tile-parts", first, 12, str(len(parts)), "SOT segments"))
        size = parts[0].start - parts[0].offset - 12
        fields.append(
            HeaderField(
                "Packets",
                first + 12,
                size,
                str(packet_count(stream, 0)),
                f"In the first tile; lengths {indexed}",
            )
        )
    end = parts[0].start if parts else stream.segments[-1].offset + 64
    return Header(
        "Codestream", stream.file.read(origin, min(end - origin, _SHOWN_BYTES)), origin, tuple(fields)
    )


def _segment_fields(stream: Codestream, segment: Segment) -> Iterator[tuple[str, int, int, object, str]]:
    """Yield the (name, byte offset in the segment, size, value, explanation) of each field."""
    coding = stream.coding
    segment_bytes = len(segment.body) + 4
    if segment.marker == markers.SIZ:
        lines, samples = stream.area.shape
        rows, columns = stream.tile_grid
        yield "Size", 6, 8, f"{lines} × {samples}", "Lines × samples"
        yield "Origin", 14, 8, f"{stream.area.top}, {stream.area.left}", "On the reference grid"
        yield (
            "Tile size",
            22,
            8,
            "{} × {}".format(*stream.first_tile.shape),
            format_count(rows * columns, "tile"),
        )
        yield "Bands", 38, 2, len(stream.components), ""
        yield "Bits", 40, segment_bytes - 40, stream.bits, "Signed" if stream.signed else "Unsigned"
    elif segment.marker == markers.COD:
        yield (
            "Progression",
            5,
            1,
            coding.progression,
            "By " + ", ".join(_ORDER_WORDS[c] for c in coding.progression),
        )
        yield "Quality layers", 6, 2, coding.layers, ""
        yield (
            "Component transform",
            8,
            1,
            int(coding.component_transform),
            "Used" if coding.component_transform else "Not used",
        )
        yield "Decompositions", 9, 1, coding.levels, format_count(coding.levels + 1, "resolution")
        yield "Code-blocks", 10, 2, _power_size(coding.block), ""
        yield (
            "Code-block style",
            12,
            1,
            f"0x{coding.block_style:02X}",
            "" if coding.block_style else "Default",
        )
        yield (
            "Wavelet",
            13,
            1,
            int(coding.reversible),
            "Reversible 5/3" if coding.reversible else "Irreversible 9/7 (lossy)",
        )
        sizes = ", ".join(dict.fromkeys(map(_power_size, coding.precincts)))
        yield (
            "Precincts",
            14,
            segment_bytes - 14,
            sizes,
            "" if coding.flags & 1 else "One for each resolution",
        )
    elif segment.marker == markers.QCD and segment.body:
        style = {0: "None", 1: "Scalar, derived", 2: "Scalar"}.get(segment.body[0] & 31, "Unknown")
        yield (
            "Quantisation",
            4,
            segment_bytes - 4,
            segment.body[0] & 31,
            f"{style}; {format_count(segment.body[0] >> 5, 'guard bit')}",
        )
    elif segment.marker == markers.COM:
        yield "Comment", 6, segment_bytes - 6, "", segment.body[2:202].decode("latin-1")
    else:
        name, meaning = _OTHER_SEGMENTS.get(segment.marker, (f"0x{segment.marker:04X}", ""))
        yield name, 0, segment_bytes, format_bytes(segment_bytes), meaning


def _power_size(exponents: tuple[int, int]) -> str:
    return f"{1 << exponents[0]} × {1 << exponents[1]}"
