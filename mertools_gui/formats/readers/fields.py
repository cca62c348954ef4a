"""This module turns the bytes of table fields into values."""

import re
from dataclasses import dataclass
from typing import cast

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.formats.readers.datatypes import DataType, data_type
from mertools_gui.model.joining import integer_column
from mertools_gui.model.values import Array

NO_NUMBER = "{name} holds words such as {example!r}, which are NaN as numbers; table.text() keeps them"
PADDING = ' "\t\r\n'  # around a field's text
_TEXT_TYPES = ("CHARACTER", "DATE", "TIME", "STRING", "ASCII")
_LARGEST_INTEGER = 10**308  # beyond this, not even a float holds it
_BASES = {"BASE2": 2, "BASE8": 8, "BASE16": 16}
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])(?:[dD]|(?=[+-]\d+$))")
_ZERO_FRACTION = re.compile(r"(?<=\d)\.0*$")
_PLACEHOLDER = re.compile(r"|N/?A|NULL|UNK|UNKNOWN|NONE|NAN|-+|\*+", re.I)


@dataclass(frozen=True)
class FieldType:
    """A `FieldType` says how a field is stored.

    Its form is "binary" (with a `DataType`), "integer" or "real" (written as text), "text" or "bytes".
    """

    form: str
    binary: DataType | None = None
    base: int = 10
    encoding: str = "latin-1"


def field_type(name: str, size: int, in_ascii_table: bool) -> FieldType:
    """Return the field type that a label calls `name`. An unknown binary type is read as plain bytes."""
    upper = name.upper().replace(" ", "_")
    if in_ascii_table or upper.startswith("ASCII"):
        if "INTEGER" in upper or "NUMERIC_BASE" in upper:
            return FieldType("integer", base=_BASES.get(upper.rpartition("_")[2], 10))
        return FieldType("real" if "REAL" in upper or "FLOAT" in upper else "text")
    if upper.startswith("EBCDIC"):
        return FieldType("text", encoding="cp500")
    if upper in _TEXT_TYPES:
        return FieldType("text")
    try:
        return FieldType("binary", data_type(name, size))
    except Refusal:
        return FieldType("bytes")


def decode_fields(raw: Array, kind: FieldType) -> tuple[Array, str | None]:
    """Return the values in an array of byte strings, and an example of any that was no number.

    Such a field reads as NaN, or is masked among integers too long for floats.
    """
    if kind.form == "text":
        return _text(raw, kind.encoding), None
    if kind.base == 10:
        try:
            return raw.astype(np.int64 if kind.form == "integer" else float), None
        except (ValueError, OverflowError):
            pass
    texts = _text(raw, kind.encoding).ravel().tolist()
    numbers = [_number(text, kind) for text in texts]
    faults = (text for text, number in zip(texts, numbers, strict=True) if number is None)
    example = next((text for text in faults if not _PLACEHOLDER.fullmatch(text)), None)
    if kind.form == "integer" and not any(isinstance(number, float) for number in numbers):
        return integer_column(cast("list[int | None]", numbers)).reshape(raw.shape), example
    return np.array(numbers, float).reshape(raw.shape), example


def _text(raw: Array, encoding: str) -> Array:
    codes = np.ascontiguousarray(raw).view(np.uint8)
    if encoding == "latin-1" and codes.max(initial=0) < 128:
        # Widening the bytes is many times faster than decoding each string.
        text = codes.astype(np.uint32).view(f"U{raw.itemsize}").reshape(raw.shape)
    else:
        try:
            text = np.strings.decode(raw, "utf-8" if encoding == "latin-1" else encoding)
        except UnicodeDecodeError:
            text = np.strings.decode(raw, encoding)
    return np.strings.strip(text, PADDING)


def _number(text: str, kind: FieldType) -> float | None:
    text = text.strip(", ")
    try:
        if kind.form == "integer":
            whole = int(_ZERO_FRACTION.sub("", text), kind.base)
            if abs(whole) < _LARGEST_INTEGER:
                return whole
    except ValueError:
        pass
    try:
        real = float(_FORTRAN_EXPONENT.sub("e", text, count=1))
    except ValueError:
        return None
    return None if np.isnan(real) else real


def extract_bits(raw: Array, start: int, count: int, signed: bool) -> Array:
    """Extract a bit field from big-endian bytes along the last axis. Bit 0 is the first byte's highest."""
    covering_bytes = raw[..., start // 8 : (start + count + 7) // 8]
    first_bit = start % 8
    bits = np.unpackbits(covering_bytes, axis=-1)[..., first_bit : first_bit + count]
    padded = np.zeros((*bits.shape[:-1], 64), np.uint8)
    padded[..., :count] = bits
    code = "i" if signed else "u"
    value = np.packbits(padded, axis=-1).view(f">{code}8")[..., 0] >> (64 - count)
    item_bytes = next(size for size in (1, 2, 4, 8) if 8 * size >= count)
    return value.astype(f"{code}{item_bytes}")
