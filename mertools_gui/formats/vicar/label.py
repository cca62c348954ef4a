"""A VICAR label, with any continuation at the file's end, as the same tree that a PDS3 label makes."""

import re
from typing import Any

from pvl import Quantity

from mertools_gui.base import limits
from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.model.label import Block, LabelDocument, Statement, as_number

_SIZE = re.compile(rb"LBLSIZE\s*=\s*(\d{1,9})")
_SINGLE = r"'(?:[^']|'')*+'|[^\s,()']++"
_ITEM = re.compile(rf"(?<![\w:])([\w:]++)\s*+=\s*+(\((?:[^)']|'[^']*+')*+\)|{_SINGLE})")
_UNIT = "__UNIT"


def _text_at(file: DataFile, offset: int) -> tuple[str, int] | None:
    if not (match := _SIZE.match(file.read(offset, 40))):
        return None
    if (size := int(match[1])) > limits.LABEL_BYTES:
        raise ProductError(file.path, f"its label is longer than the {limits.LABEL_BYTES >> 20} MB allowed")
    return file.read(offset, size).partition(b"\0")[0].decode("latin-1"), size


def _value(text: str) -> Any:
    if text.startswith("("):
        return [_value(item) for item in re.findall(_SINGLE, text[1:-1])]
    if text.startswith("'"):
        return text[1:-1].replace("''", "'")
    if re.fullmatch(r"[+-]?\d{1,30}", text):
        return int(text)
    number = as_number(text.upper().replace("D", "E"))
    return text if number is None else number


def read_vicar_label(file: DataFile, offset: int = 0) -> LabelDocument | None:
    if (first := _text_at(file, offset)) is None:
        return None
    document = _parse(first[0])
    if document.root.integer("EOL"):
        system = document.root
        counts = {"BSQ": ("NL", "NB"), "BIL": ("NL", "NB"), "BIP": ("NL", "NS")}.get(
            system.text("ORG"), ("NL", "NB")
        )
        records = (system.integer("NLB") or 0) + (system.integer(counts[0]) or 0) * (
            system.integer(counts[1]) or 1
        )
        end = offset + first[1] + records * (system.integer("RECSIZE") or 0)
        if 0 <= end < file.size and (rest := _text_at(file, end)):
            return _parse(f"{first[0]} {_SIZE.sub(b'', rest[0].encode('latin-1'), 1).decode('latin-1')}")
        document.notes.append("its continuation at the end of the file is missing")
    return document


def _parse(text: str) -> LabelDocument:
    """The document's text has one item a line."""
    root = group = Block()
    lines, start = [], 0
    for name, spelling in _ITEM.findall(text):
        value = _value(spelling)
        earlier = group.children[-1] if group.children else None
        if name in ("PROPERTY", "TASK"):
            group = Block("GROUP", str(value) if name == "PROPERTY" else f"TASK_{value}", start)
            root.children.append(group)
        elif isinstance(earlier, Statement) and name == earlier.name + _UNIT and isinstance(value, str):
            earlier.value, earlier.spelling = Quantity(earlier.value, value), f"{earlier.spelling} <{value}>"
        else:
            group.children.append(Statement(name, value, spelling, start))
        lines.append(f"{name}={spelling}")
        start += len(lines[-1]) + 1
    return LabelDocument("\n".join(lines), root, translate=_pds3_terms)


def _pds3_terms(root: Block) -> Block:
    """The properties are PDS3's groups, but for the identification, which lies at its top."""
    terms = Block()
    for group in root.blocks():
        is_top = group.name.upper() == "IDENTIFICATION" or group.name.startswith("TASK_")
        terms.children += group.children if is_top else [group]
    return terms
