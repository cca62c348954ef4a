"""This module compares a label's scaling and missing value with those of a FITS header before its array."""

from contextlib import suppress
from math import isclose

import numpy as np

from mertools_gui.base.files.data_file import DataFile
from mertools_gui.model.values import ValueInfo

_BLOCK = 2880
_CARD = 80
_FIRST_CARDS = (b"SIMPLE  =", b"XTENSION=")
# A label may round what its header gives to the digits of a 32-bit float.
_TOLERANCE = 10.0 ** -np.finfo(np.float32).precision


def fits_disagreements(
    name: str, file: DataFile, offset: int, value_info: ValueInfo, dtype: np.dtype
) -> list[str]:
    """Return a note for each BSCALE, BZERO or BLANK of a FITS header that the label does not match.

    The array begins at the byte `offset`, and `value_info` and `dtype` are what its label says of it.
    """
    stated = _numbers(_cards_before(file, offset))
    notes = []
    for keyword, term, values in (
        ("BSCALE", "factor", value_info.factor),
        ("BZERO", "offset", value_info.offset),
    ):
        if keyword in stated and not all(
            isclose(value, stated[keyword], rel_tol=_TOLERANCE) for value in values
        ):
            labelled = ", ".join(f"{value:.10g}" for value in dict.fromkeys(values))
            notes.append(
                f"{name}: its FITS header has {keyword} = {stated[keyword]:.10g}, but the label's "
                f"{term} is {labelled}. The label was followed, so values differ from a FITS reader's."
            )
    blank = stated.get("BLANK")
    if isinstance(blank, int) and dtype.kind in "iu":
        # The same bits are meant, even if the label takes them as of the other sign.
        stored = np.array([blank % 2**64], np.uint64).astype(dtype)
        if value_info.flags(stored) is None and not any(
            stored[0] in pixel for pixel in value_info.missing_pixels
        ):
            notes.append(
                f"{name}: its FITS header has BLANK = {blank}, which the label does not mark as missing. "
                "The label was followed, so any such pixels count as values."
            )
    return notes


def _cards_before(file: DataFile, offset: int) -> list[bytes]:
    """Return the cards of the FITS header that ends at a byte offset, or none if no header does."""
    if offset % _BLOCK:
        return []
    cards: list[bytes] = []
    for start in range(offset - _BLOCK, -1, -_BLOCK):
        block = file.read(start, _BLOCK)
        is_last = start == offset - _BLOCK
        own = [block[at : at + _CARD] for at in range(0, len(block), _CARD)]
        if b"\0" in block or (b"END".ljust(_CARD) in own) != is_last:
            break
        cards += own
        if block.startswith(_FIRST_CARDS):
            return cards
    return []


def _numbers(cards: list[bytes]) -> dict[str, float]:
    """Return the value of each card that holds a number, by its keyword."""
    numbers: dict[str, float] = {}
    for card in cards:
        if card[8:9] == b"=":
            text = card[9:].partition(b"/")[0].strip().upper().replace(b"D", b"E")
            with suppress(ValueError):
                numbers[card[:8].decode().strip()] = (
                    int(text) if text.lstrip(b"+-").isdigit() else float(text)
                )
    return numbers
