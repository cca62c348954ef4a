"""This module puts the boxes that glymur has parsed into words, and says which bytes each field takes."""

from collections.abc import Iterator
from typing import Any
from uuid import UUID

from mertools_gui.formats.jp2.boxes import GEOJP2, HIRISE
from mertools_gui.model.header import HeaderField

BOX_MEANINGS = {
    "jP  ": "Marks the file as JPEG 2000",
    "ftyp": "Which readers can open it",
    "jp2h": "The image's size and colours",
    "uinf": "Whose file it is, and where its label is",
    "uuid": "Data outside the standard",
    "jp2c": "The compressed image",
    "free": "Unused room",
}
_UUIDS = {HIRISE: "A HiRISE product", GEOJP2: "GeoJP2: a map projection, as GeoTIFF tags"}
_METHODS = {1: "By number", 2: "By a restricted ICC profile", 3: "By an ICC profile", 4: "A vendor's own"}
_COLOUR_SPACES = {16: "sRGB", 17: "Greyscale", 18: "sYCC"}
_MOST_CHARACTERS = 300
_MOST_TAGS = 64
_NOT_CONTENT = ("box", "box_id", "length", "offset", "longname")


def box_fields(box: Any, start: int, size: int) -> Iterator[HeaderField]:
    """Yield the fields of a box whose content takes `size` bytes from the offset `start`."""

    def field(name: str, at: int, length: int, value: object, meaning: str = "") -> HeaderField:
        return HeaderField(name, start + at, length, _short(value), meaning)

    match box.box_id:
        case "jP  ":
            yield field("Signature", 0, 4, bytes(box.signature).hex(" ").upper())
        case "ftyp":
            yield field("Brand", 0, 4, box.brand)
            yield field("Minor version", 4, 4, box.minor_version)
            yield field("Compatible with", 8, size - 8, box.compatibility_list)
        case "ihdr":
            yield field("Lines", 0, 4, box.height)
            yield field("Samples", 4, 4, box.width)
            yield field("Bands", 8, 2, box.num_components)
            yield field("Bits", 10, 1, box.bits_per_component, _signedness(box))
            yield field("Compression", 11, 1, box.compression, "JPEG 2000" * (box.compression == 7))
            yield field("Colour space unknown", 12, 1, box.colorspace_unknown)
            yield field("Rights box present", 13, 1, box.ip_provided)
        case "colr":
            yield field("Method", 0, 1, box.method, _METHODS.get(box.method, "Not defined"))
            yield field("Precedence", 1, 1, box.precedence)
            yield field("Approximation", 2, 1, box.approximation)
            if box.colorspace is not None:
                yield field("Colour space", 3, 4, box.colorspace, _COLOUR_SPACES.get(box.colorspace, ""))
        case "ulst":
            for index, identifier in enumerate(box.ulst[:_MOST_TAGS]):
                yield uuid_field(start + 2 + 16 * index, identifier.bytes)
        case "url ":
            yield field("URL", 4, size - 4, box.url, "In a HiRISE product, the name of its label")
        case "uuid":
            yield uuid_field(start, box.uuid.bytes)
            for name, value in list((box.data or {}).items())[:_MOST_TAGS]:
                yield field(str(name), 16, size - 16, value)
        case "xml ":
            yield field("Root element", 0, size, "" if box.xml is None else box.xml.getroot().tag)
        case _:
            for name, value in vars(box).items():
                if name not in _NOT_CONTENT and not name.startswith("_"):
                    yield field(name.replace("_", " ").capitalize(), 0, size, value)


def uuid_field(start: int, data: bytes) -> HeaderField:
    """Return the field of the 16-byte identifier at an offset."""
    identifier = UUID(bytes=data)
    return HeaderField("Identifier", start, 16, str(identifier), _UUIDS.get(identifier, "Not a known one"))


def _signedness(header: Any) -> str:
    if header.signed and header.bits_per_component == 128:
        return "The bands differ; see the bpcc box"
    return "Signed" if header.signed else "Unsigned"


def _short(value: Any) -> str:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, bool):
        return "Yes" if value else "No"
    is_list = isinstance(value, list | tuple)
    text = ", ".join(map(str, value[:_MOST_CHARACTERS])) if is_list else str(value)
    return text[:_MOST_CHARACTERS] + "…" * (len(text) > _MOST_CHARACTERS)
