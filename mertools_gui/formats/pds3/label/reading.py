"""This module reads the label at the start of a file, in any encoding, without the data after it."""

import codecs
import re

from mertools_gui.base import limits
from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.text import decode_text, marked_encoding
from mertools_gui.base.notes import RoutineNote
from mertools_gui.formats.pds3.label.parser import LabelParser
from mertools_gui.model.label import LabelDocument

_SNIFF_BYTES = 8192
_FIRST_READ = 65536
_OPENING = re.compile(
    r"(?:\s++|/\*.*?\*/|#[^\r\n]*+)*+(?:CCSD|NJPL|(?!LBLSIZE)\^?[A-Za-z][\w:]*+\s*+=)", re.S
)
_PDS_KEYWORD = re.compile(r"(?:PDS_VERSION_ID|ODL_VERSION_ID|RECORD_TYPE|OBJECT|SFDU_LABEL|\^\w+\s*=)", re.I)
# A FITS header has the same form, and may have an OBJECT card.
_FITS = re.compile(rb"SIMPLE\s*=\s*[TF]\b|XTENSION\s*=")
_END = re.compile(r"\sEND\b(?!_)", re.I)
_TOO_LONG = f"its label is longer than the {limits.LABEL_BYTES >> 20} MB allowed"
_BANNER_THEN_LABEL = re.compile(r"(?:[^\r\n\x00<]*+[\r\n]++){1,5}?\s*PDS_VERSION_ID\s*=", re.I)


def starts_with_label(file: DataFile) -> bool:
    """Return whether a file begins with a PDS3 label."""
    return looks_like_label(file.read(0, _SNIFF_BYTES))


def looks_like_label(head: bytes) -> bool:
    """Return whether these bytes begin a PDS3 label. Content decides, since extensions are unreliable."""
    if head.startswith(b"PDS_VERSION_ID "):
        return True
    if _FITS.match(head):
        return False
    text = decode_text(_unwrap_records(head[:_SNIFF_BYTES]))[0]
    return bool((_OPENING.match(text) and _PDS_KEYWORD.search(text)) or _BANNER_THEN_LABEL.match(text))


def read_label(file: DataFile, is_fragment: bool = False) -> LabelDocument:
    """Parse the label that opens `file`. A fragment, such as a format file, needs no END."""
    try:
        document, ended, encoding = _read_growing(file)
    except Refusal as refusal:
        raise ProductError(file.path, str(refusal)) from None
    if encoding != "ASCII":
        document.notes.append(f"it is not plain ASCII, and was read as {encoding}")
    if not ended and not is_fragment:
        document.notes.append(RoutineNote("it has no END statement"))
    return document


def _read_growing(file: DataFile) -> tuple[LabelDocument, bool, str]:
    """Parse ever more of a file, and return its label, whether END was met, and its encoding."""
    size = _FIRST_READ
    while True:
        data = _unwrap_records(file.read(0, size))
        is_wide = marked_encoding(data) is not None
        # Latin-1 keeps one character a byte, so the label's end can be found before its encoding is known.
        if is_wide:
            text, encoding = decode_text(data)
        else:
            text = data.removeprefix(codecs.BOM_UTF8).decode("latin-1")
            encoding = ""
        text, binary, _ = text.partition("\0")
        if limits.LABEL_BYTES == size < file.size and not binary and not _END.search(text):
            raise Refusal(_TOO_LONG)
        if not binary and (longer := _size_with_end(file, size, text)) > size:
            size = longer
            continue
        parser = LabelParser(text)
        document = parser.parse()
        if size >= file.size or binary or not parser.wants_more:
            break
        if size >= limits.LABEL_BYTES:
            if parser.ended and len(document.text) < len(text):
                break
            raise Refusal(_TOO_LONG)
        size = min(size * 16, limits.LABEL_BYTES)
    if not is_wide:
        text, encoding = decode_text(document.text.encode("latin-1"))
        if encoding != "ASCII":
            document = LabelParser(text).parse()
    return document, parser.ended, encoding


def _size_with_end(file: DataFile, size: int, text: str) -> int:
    """Return the first size of read that holds an END, or else `size`.

    A long label is thus parsed only once.
    """
    longer = size
    while longer < file.size or longer > size:
        if _END.search(text):
            return longer
        if longer >= min(file.size, limits.LABEL_BYTES) or "\0" in text:
            break
        longer = min(longer * 16, limits.LABEL_BYTES)
        text = file.read(0, longer).decode("latin-1")
    return size


def _unwrap_records(data: bytes) -> bytes:
    """Turn variable-length records, as on the Voyager and Viking discs, into lines."""
    if data[1:2] != b"\0" or not data[2:].startswith((b"CCSD", b"NJPL", b"PDS_")):
        return data
    lines = []
    at = 0
    while at + 2 <= len(data):
        length = int.from_bytes(data[at : at + 2], "little")
        lines.append(data[at + 2 : at + 2 + length])
        at += 2 + length + length % 2
    return b"\r\n".join(lines)
