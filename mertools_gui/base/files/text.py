"""This module decodes text as people and their programs save it, in whatever encoding."""

import codecs

from mertools_gui.base import limits
from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.location import Location


def marked_encoding(data: bytes) -> str | None:
    """Return the UTF-16 or UTF-32 encoding that a byte-order mark or zero bytes show, or None."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even = data[0:16:2]
    odd = data[1:16:2]
    if len(odd) == 8 and all(even) and not any(odd):
        return "utf-16-le"
    if len(odd) == 8 and all(odd) and not any(even):
        return "utf-16-be"
    return None


def decode_text(data: bytes) -> tuple[str, str]:
    """Return the text and the name of its encoding. What is not Unicode is read as Windows-1252."""
    if encoding := marked_encoding(data):
        return data.decode(encoding, "replace"), encoding[:6].upper()
    if data.isascii():
        return data.decode("ascii"), "ASCII"
    try:
        return data.decode("utf-8-sig"), "UTF-8"
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace"), "Windows-1252"


def read_text(path: Location) -> str:
    """Read a small text file as a person may have saved it, with plain line feeds."""
    file = DataFile(path)
    if file.size > limits.TEXT_BYTES:
        raise ProductError(path, f"is larger than the {limits.TEXT_BYTES >> 20} MB allowed for a text file")
    text, _ = decode_text(file.read())
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
