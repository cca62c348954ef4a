"""This module decodes the binary data types of PDS3 to native numpy arrays."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.model.values import Array

_LITTLE_ENDIAN = ("LSB", "PC", "VAX")


@dataclass(frozen=True)
class DataType:
    """A `DataType` says how to decode binary values of `size` bytes each."""

    size: int
    dtype: np.dtype[Any]  # after decoding
    byte_order: Literal["big", "little"]
    plain: np.dtype[Any] | None = None  # set where numpy can view the bytes as they are
    convert: Callable[[Array], Array] | None = None  # otherwise, from bytes along the last axis

    def view(self, buffer: Any, offset: int, shape: tuple[int, ...], strides: tuple[int, ...]) -> Array:
        """Decode values laid out in `buffer`. The result may be in the file's byte order."""
        if self.convert is None:
            return np.ndarray(shape, self.plain, buffer, offset, strides)
        raw: Array = np.ndarray((*shape, self.size), np.uint8, buffer, offset, (*strides, 1))
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            return self.convert(np.ascontiguousarray(raw)).astype(self.dtype, copy=False)

    def from_bits(self, pattern: int) -> Any:
        """Return the value whose bytes spell this integer, as in CORE_NULL = 16#FF7FFFFB#."""
        return self.view(pattern.to_bytes(self.size, self.byte_order), 0, (1,), (self.size,))[0].item()


def data_type(name: str, size: int) -> DataType:
    """Return the binary type that a label calls `name`, in `size` bytes, or raise `Refusal`."""
    words = name.upper().replace("_", " ").split()
    order: Literal["big", "little"] = "little" if words and words[0].startswith(_LITTLE_ENDIAN) else "big"
    kind = None
    if "ASCII" not in words and size > 0:
        if {"REAL", "FLOAT", "DOUBLE"} & set(words):
            kind = _real(words, size, order)
        elif "COMPLEX" in words and size % 2 == 0:
            kind = _complex(_real(words, size // 2, order))
        elif {"INTEGER", "BIT", "BOOLEAN"} & set(words) and size <= 8:
            kind = _integer("INTEGER" in words and "UNSIGNED" not in words, size, order)
    if kind is None:
        raise Refusal(f"{name or 'a missing type'} in {size} bytes is not a binary type that MER Tools knows")
    return kind


def _plain(code: str, size: int, order: Literal["big", "little"]) -> DataType:
    dtype = np.dtype(f"{code}{size}")
    return DataType(size, dtype, order, dtype.newbyteorder(">" if order == "big" else "<"))


def _integer(signed: bool, size: int, order: Literal["big", "little"]) -> DataType:
    code = "i" if signed else "u"
    if size in (1, 2, 4, 8):
        return _plain(code, size, order)

    def widen(raw: Array) -> Array:
        padded = np.zeros((*raw.shape[:-1], 8), np.uint8)
        padded[..., :size] = raw if order == "big" else raw[..., ::-1]
        return padded.view(f">{code}8")[..., 0] >> (64 - 8 * size)

    return DataType(size, np.dtype(f"{code}{4 if size < 4 else 8}"), order, convert=widen)


def _real(words: list[str], size: int, order: Literal["big", "little"]) -> DataType | None:
    convert: Callable[[Array], Array]
    if words[0].startswith("VAX") and size in (4, 8, 16):
        if size == 16:
            exponent_bits = 15
        elif words[0] == "VAXG" and size == 8:
            exponent_bits = 11
        else:
            exponent_bits = 8
        convert = partial(_vax, exponent_bits=exponent_bits)
    elif words[0] == "IBM" and size in (4, 8, 16):
        # Even 4-byte IBM reals reach 10^75.
        return DataType(size, np.dtype("f8"), order, convert=_ibm)
    elif size == 10:
        convert = partial(_extended, order=order)
    else:
        return _plain("f", size, order) if size in (4, 8) else None
    return DataType(size, np.dtype("f4" if size == 4 else "f8"), order, convert=convert)


def _complex(part: DataType | None) -> DataType | None:
    if part is None:
        return None

    def combine(raw: Array) -> Array:
        pairs = part.view(raw, 0, (raw.size // part.size,), (part.size,)).reshape(*raw.shape[:-1], 2)
        return pairs[..., 0] + 1j * pairs[..., 1]

    return DataType(2 * part.size, np.result_type(part.dtype, np.complex64), part.byte_order, convert=combine)


def _leading_bits(raw: Array) -> Array:
    """Return the first 64 bits of big-endian bytes along the last axis, zero-filled."""
    padded = np.zeros((*raw.shape[:-1], 8), np.uint8)
    padded[..., : raw.shape[-1]] = raw[..., :8]
    return padded.view(">u8")[..., 0].astype(np.uint64)


def _vax(raw: Array, exponent_bits: int) -> Array:
    """Decode VAX reals.

    They are little-endian 16-bit words, most significant first: sign, exponent, and a fraction 0.1fff…
    """
    bits = _leading_bits(raw.reshape(*raw.shape[:-1], raw.shape[-1] // 2, 2)[..., ::-1].reshape(raw.shape))
    fraction_bits = 63 - exponent_bits
    exponent = ((bits >> fraction_bits) & ((1 << exponent_bits) - 1)).astype(np.int32)
    fraction = (bits & ((1 << fraction_bits) - 1)) | (1 << fraction_bits)
    magnitude = np.ldexp(fraction.astype(float), exponent - (1 << (exponent_bits - 1)) - fraction_bits - 1)
    negative = bits >> 63 == 1
    # With a zero exponent the value is zero, or with the sign set the "reserved operand".
    return np.where(exponent == 0, np.where(negative, np.nan, 0.0), np.where(negative, -magnitude, magnitude))


def _ibm(raw: Array) -> Array:
    """Decode IBM reals: a sign, a power of 16 in excess 64, and a fraction with no hidden bit."""
    bits = _leading_bits(raw)
    exponent = ((bits >> 56) & 0x7F).astype(np.int32)
    magnitude = np.ldexp((bits & (2**56 - 1)).astype(float), 4 * (exponent - 64) - 56)
    return np.where(bits >> 63 == 1, -magnitude, magnitude)


def _extended(raw: Array, order: str) -> Array:
    """Decode IEEE 80-bit reals: a sign, 15 bits of exponent, and 64 of mantissa with no hidden bit."""
    raw = raw if order == "big" else raw[..., ::-1]
    exponent = (raw[..., 0].astype(np.int32) & 0x7F) << 8 | raw[..., 1]
    magnitude = np.ldexp(_leading_bits(raw[..., 2:]).astype(float), exponent - 16383 - 63)
    magnitude = np.where((exponent == 0x7FFF) & (_leading_bits(raw[..., 2:]) << 1 != 0), np.nan, magnitude)
    return np.where(raw[..., 0] > 127, -magnitude, magnitude)
