"""This module reads the bits of a packet header, and the passes and lengths in it (ISO 15444-1, B.10).

Bits are held as text, which Python searches and converts faster than it shifts integers. Reading past their
end raises IndexError or ValueError.
"""

from bisect import bisect_left
from collections.abc import Sequence
from functools import cache

import numpy as np

from mertools_gui.model.values import Array

MIN_LENGTH_WIDTH = 3
MAX_LENGTH_WIDTH = 32
_MIN_BULK_BYTES = 1024
_BYPASS = 1
_TERMINATE_ALL = 4
SEVERAL_RUNS = _BYPASS | _TERMINATE_ALL

# The code for each number of coding passes.
PASS_CODES = {
    1: "0",
    2: "10",
    **{passes: f"11{passes - 3:02b}" for passes in range(3, 6)},
    **{passes: f"1111{passes - 6:05b}" for passes in range(6, 37)},
    **{passes: f"111111111{passes - 37:07b}" for passes in range(37, 165)},
}
_SHORT_CODE = 9
# For any nine bits but all ones, the passes that they begin with and the length of that code.
_SHORT_CODES = {
    f"{int(code, 2) << _SHORT_CODE - len(code) | rest:09b}": (passes, len(code))
    for passes, code in PASS_CODES.items()
    if len(code) <= _SHORT_CODE
    for rest in range(1 << _SHORT_CODE - len(code))
}


class DamagedHeader(Exception):
    """This is raised where a packet header is impossible or cut short."""


class HeaderBits:
    """`HeaderBits` holds as `text` the bits of some bytes, less the one that is stuffed after each FF."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._stuffed: Sequence[int]
        # A code is looked up by more bits than it may have, so a few zeros are added.
        if len(data) < _MIN_BULK_BYTES:
            self._stuffed, self.text = _unstuff(data + bytes(2))
        else:
            self._stuffed, self.text = _unstuff_in_bulk(data + bytes(2))
        self.size = len(self.text) - 16

    def byte_count(self, bits: int) -> int:
        """Return the size of a header of so many bits, which never ends with FF."""
        if bits > self.size:
            raise IndexError
        count = (bits + bisect_left(self._stuffed, bits) + 7) // 8
        return count + (self._data[count - 1] == 255)


def _unstuff(data: bytes) -> tuple[Sequence[int], str]:
    """Return the places in the text at which a bit was dropped, and the text."""
    raw = f"{int.from_bytes(data):0{8 * len(data)}b}"
    stuffed: list[int] = []
    pieces = []
    start = after = 0
    while after := data.find(255, after) + 1:
        pieces.append(raw[start : 8 * after])
        stuffed.append(8 * after - len(stuffed))
        start = 8 * after + 1
    return stuffed, "".join(pieces) + raw[start:]


def _unstuff_in_bulk(data: bytes) -> tuple[Sequence[int], str]:
    raw = np.frombuffer(data, np.uint8)
    stuffed = 8 * np.flatnonzero(raw == 255) + 8
    digits = np.unpackbits(raw)
    digits += ord("0")
    digits[stuffed] = 0
    return (stuffed - np.arange(len(stuffed))).data, digits.tobytes().replace(b"\0", b"").decode()


def read_passes(text: str, at: int) -> tuple[int, int, int]:
    """Return a code-block's new passes, the bits by which its lengths widen, and where those begin."""
    if code := _SHORT_CODES.get(text[at : at + _SHORT_CODE]):
        passes = code[0]
        at += code[1]
    else:
        passes = 37 + int(text[at + _SHORT_CODE : at + 16], 2)
        at += 16
    end = text.index("0", at)
    return passes, end - at, end + 1


def split_into_runs(done: int, passes: int, style: int) -> list[int]:
    """Return the number of new passes in each run.

    A run ends wherever the coder is terminated, and has its own length.
    """
    if not style & SEVERAL_RUNS:
        return [passes]
    if style & _TERMINATE_ALL:
        return [1] * passes
    runs = []
    end = done + passes
    while done < end:
        # After the first ten passes, two raw ones and one coded one take turns.
        run = 10 - done if done < 10 else 1 + (done % 3 == 1)
        runs.append(min(run, end - done))
        done += run
    return runs


@cache
def _tables() -> tuple[Array, Array, bytes]:
    """Return, for any 16 bits, the passes that they begin with, that code's size, and `entry_sizes`."""
    codes = sorted(PASS_CODES.items(), key=lambda item: item[1])
    shares = [1 << 16 - len(code) for _, code in codes]
    passes = np.repeat([count for count, _ in codes], shares)
    used = np.repeat([len(code) for _, code in codes], shares)
    growth = _leading_ones(np.arange(2**16) << used & 0xFFFF, 16)
    sizes = np.where(used + growth < 16, used + 2 * growth + np.frexp(passes)[1], 0)
    return passes.astype(np.uint8), used.astype(np.uint8), sizes.astype(np.uint8).tobytes()


def _leading_ones(values: Array, width: int) -> Array:
    return width - np.frexp((1 << width) - 1 - values)[1]


class BulkEntries:
    """`BulkEntries` reads the passes and lengths of thousands of code-blocks of one run each, all at once.

    The entry at bit `at` takes `entry_sizes[ahead[at]]` bits beside its block's width so far, unless that is
    0, as it is where 16 bits do not tell.
    """

    def __init__(self, text: str) -> None:
        packed = np.packbits(np.frombuffer(text.encode(), np.uint8) & 1)
        padded = packed.tobytes() + bytes(8)
        self._words = np.ndarray(len(packed), ">i8", padded, strides=(1,))
        leading = np.ndarray(len(packed), ">u4", padded, strides=(1,)).astype(np.uint32)
        ahead = np.empty((len(packed), 8), np.uint16)
        for bit in range(8):
            ahead[:, bit] = leading >> 16 - bit
        self.ahead = ahead.ravel().data
        self._passes, self._used, self.entry_sizes = _tables()

    def read(self, starts: Array, widths: Array) -> tuple[Array, Array, Array]:
        """Return the passes, new widths and lengths in the entries that start at these bits."""
        code = self._field(starts, 16)
        passes = self._passes[code].astype(np.int64)
        at = starts + self._used[code]
        growth = _leading_ones(self._field(at, 32), 32)
        widths = widths + growth
        if widths.max(initial=0) > MAX_LENGTH_WIDTH:
            raise DamagedHeader
        return passes, widths, self._field(at + growth + 1, widths + np.frexp(passes)[1] - 1)

    def _field(self, at: Array, width: Array | int) -> Array:
        shifted = self._words[at >> 3] >> (64 - (at & 7) - width)
        return shifted & ((np.int64(1) << width) - 1)
