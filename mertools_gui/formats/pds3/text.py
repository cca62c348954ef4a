"""This module reads HISTORY, HEADER and TEXT objects."""

import re

from mertools_gui.base import limits
from mertools_gui.base.errors import CutShort, Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.text import decode_text
from mertools_gui.base.notes import Notes, TruncationNote
from mertools_gui.formats.pds3.label.parser import parse_label
from mertools_gui.model.label import LabelDocument
from mertools_gui.model.text import Text

_SNIFF_BYTES = 4096
_LINE_END = re.compile(r"\r{0,2}\n|\r")
_CONTROL = re.compile(r"[\0-\x08\x0e-\x1f]")
_VICAR_ITEM = re.compile(r"\w++\s*+=\s*+(?:'(?:[^']|'')*+'|\((?:[^)']|'[^']*+')*+\)|\S++)|\S++")


def read_text_object(name: str, file: DataFile, offset: int, size: int, notes: Notes) -> Text:
    """Return the text in `size` bytes at an offset of a file. It is read when first needed."""
    if offset >= file.size:
        raise CutShort(f"it should begin at byte {offset + 1:,}, past the end of {file.path.name}")
    if offset + size > file.size:
        share = f"{file.path.name} holds {file.size - offset:,} of its {size:,} bytes"
        notes.add(TruncationNote(f"{name} is cut short: {share}."))
    if min(size, file.size - offset) > limits.TEXT_BYTES:
        notes.add(f"Only the first {limits.TEXT_BYTES >> 20} MB of {name} are shown.")
    return Text(lambda: _display_text(file.read(offset, min(size, limits.TEXT_BYTES))), _as_tree)


def read_text_after_label(file: DataFile, label: LabelDocument, notes: Notes) -> Text | None:
    """Return the text that follows END, as in a volume's ERRATA.TXT, or None if there is none.

    The label of such a file has no pointer, and as a rule describes a TEXT object.
    """
    label_lines = len(_LINE_END.split(label.text.rstrip()))

    def after_label(size: int) -> str:
        lines = _LINE_END.split(decode_text(file.read(0, size))[0].rstrip("\0\x1a \t\r\n"))
        return "\n".join(line.rstrip() for line in lines[label_lines:]).lstrip("\n")

    # Four bytes are the most that a character of the label can have taken.
    start = after_label(4 * len(label.text) + _SNIFF_BYTES)
    if not label.root.blocks("TEXT") and (not start or _CONTROL.search(start)):
        return None
    if file.size > limits.TEXT_BYTES:
        notes.add(f"Only the first {limits.TEXT_BYTES >> 20} MB of the text are shown.")
    return Text(lambda: after_label(limits.TEXT_BYTES).replace("\0", " "))


def _as_tree(text: str) -> LabelDocument | None:
    try:
        document = parse_label(text)
    except Refusal:
        return None
    return document if document.root.blocks() else None


def _display_text(data: bytes) -> str:
    text = decode_text(data.rstrip(b"\0 "))[0].replace("\0", " ").replace("\r\n", "\n")
    # A VICAR label is one long line.
    return "\n".join(_VICAR_ITEM.findall(text)) if text.startswith("LBLSIZE") else text
