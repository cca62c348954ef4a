"""This module parses a VICAR label into the same tree that a PDS3 label makes."""

import re
from functools import lru_cache
from typing import Any

from pvl import Quantity

from mertools_gui.base import limits
from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.model.label import Block, LabelDocument, Statement, as_constant, as_text, build_block

_SIZE = re.compile(rb"LBLSIZE\s*=\s*(\d{1,9})")
_SINGLE = r"'(?:[^']|'')*+'|[^\s,()']++"
_ITEM = re.compile(rf"(?<![\w:])([\w:]++)\s*+=\s*+(\((?:[^)']|'[^']*+')*+\)|{_SINGLE})")
_SINGLES = re.compile(_SINGLE)
_INTEGER = re.compile(r"[+-]?\d{1,30}")
_UNIT = "__UNIT"


def _text_at(file: DataFile, offset: int) -> tuple[str, int] | None:
    """Return the text and the size in bytes of the label at an offset, if one begins there."""
    if not (match := _SIZE.match(file.read(offset, 40))):
        return None
    if (size := int(match[1])) > limits.LABEL_BYTES:
        raise ProductError(file.path, f"its label is longer than the {limits.LABEL_BYTES >> 20} MB allowed")
    return file.read(offset, size).partition(b"\0")[0].decode("latin-1"), size


def _value(text: str) -> Any:
    if text.startswith("("):
        return list(map(_single_value, _SINGLES.findall(text, 1, len(text) - 1)))
    return _single_value(text)


# The frames of a folder repeat most of each other's values.
@lru_cache(maxsize=4096)
def _single_value(text: str) -> Any:
    if text.startswith("'"):
        return text[1:-1].replace("''", "'")
    if _INTEGER.fullmatch(text):
        return int(text)
    number = as_constant(text.upper().replace("D", "E"))
    return text if number is None else number


def system_word(system: Block, name: str) -> str:
    """Return a word of the system label in upper case, without the blanks that old programs pad it with."""
    return as_text(system.text(name).strip().upper())


def read_vicar_label(file: DataFile, offset: int = 0) -> LabelDocument | None:
    """Read the VICAR label at a byte offset, with any continuation at the file's end, or return None."""
    if (first := _text_at(file, offset)) is None:
        return None
    text, size = first
    document = _parse(text)
    if document.root.integer("EOL"):
        system = document.root
        lines = system.integer("NL") or 0
        records_per_line = system.integer("NS" if system_word(system, "ORG") == "BIP" else "NB") or 1
        records = (system.integer("NLB") or 0) + lines * records_per_line
        end = offset + size + records * (system.integer("RECSIZE") or 0)
        if 0 <= end < file.size and (rest := _text_at(file, end)):
            continuation = _SIZE.sub(b"", rest[0].encode("latin-1"), 1).decode("latin-1")
            return _parse(f"{text} {continuation}")
        document.notes.append("its continuation at the end of the file is missing")
    return document


def _parse(text: str) -> LabelDocument:
    """Parse a label into a document whose text has one item a line."""
    root = group = Block()
    lines = []
    start = 0
    for name, spelling in _ITEM.findall(text):
        value = _value(spelling)
        earlier = group.children[-1] if group.children else None
        if name in ("PROPERTY", "TASK"):
            group = Block("GROUP", str(value) if name == "PROPERTY" else f"TASK_{value}", start)
            root.children.append(group)
        elif isinstance(earlier, Statement) and name == earlier.name + _UNIT and isinstance(value, str):
            earlier.value = Quantity(earlier.value, value)
            earlier.spelling = f"{earlier.spelling} <{value}>"
        else:
            group.children.append(Statement(name, value, spelling, start))
        lines.append(f"{name}={spelling}")
        start += len(lines[-1]) + 1
    return LabelDocument("\n".join(lines), root, translate=_pds3_terms)


def _pds3_terms(root: Block) -> Block:
    """Arrange the properties as PDS3 groups, with the identification and the tasks at the top level."""
    terms = Block()
    for group in root.blocks():
        is_top = group.name.upper() == "IDENTIFICATION" or group.name.startswith("TASK_")
        if is_top:
            terms.children.extend(group.children)
        else:
            terms.children.append(group)
    if root.blocks("SURFACE_PROJECTION_PARMS"):
        terms.children.append(build_block("IMAGE", LINES=root.integer("NL"), LINE_SAMPLES=root.integer("NS")))
    return terms
