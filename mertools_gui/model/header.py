"""Binary headers, decoded field by field for the inspector."""

from dataclasses import dataclass


@dataclass(frozen=True)
class HeaderField:
    name: str
    start: int  # 0-based byte within the header
    size: int
    value: str
    meaning: str = ""


@dataclass(frozen=True)
class Header:
    title: str
    data: bytes
    offset: int = 0  # where the data lie in their file
    fields: tuple[HeaderField, ...] = ()
