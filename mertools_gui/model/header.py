"""This module defines binary headers, decoded field by field for the inspector."""

from dataclasses import dataclass


@dataclass(frozen=True)
class HeaderField:
    """A `HeaderField` is one decoded field of a binary header."""

    name: str
    start: int  # 0-based byte within the header
    size: int
    value: str
    meaning: str = ""


@dataclass(frozen=True)
class Header:
    """A `Header` holds the bytes of a binary header and its decoded fields."""

    title: str
    data: bytes
    offset: int = 0  # where the data lie in their file
    fields: tuple[HeaderField, ...] = ()
