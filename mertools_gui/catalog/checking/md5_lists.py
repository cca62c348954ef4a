"""This module recognises a list of MD5 digests by its name, and reads its lines."""

import re
from pathlib import Path
from typing import NamedTuple

from mertools_gui.base.files.archives import without_compression
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.text import decode_text
from mertools_gui.catalog.index_rows import route_parts
from mertools_gui.formats.companions import is_plain_name

_NAME = re.compile(r".*\.md5|.*(?:md5|checksum)[^.]*(?:\.(?:txt|tab|lst|sum|csv|log))?", re.IGNORECASE)
# As md5sum and PDS's CHECKSUM.TAB write a line, and as BSD's md5 does.
_LINES = (
    re.compile(r'\s*"?(?P<digest>[0-9a-fA-F]{32})"?[\s,]+\*?"?(?P<route>[^"]*?)\s*"?\s*'),
    re.compile(r"MD5 \((?P<route>.+)\) = (?P<digest>[0-9a-fA-F]{32})\s*"),
)
_LIKE_A_DIGEST = re.compile(r"\b[0-9a-fA-F]{20,}\b")
_DRIVE = re.compile(r"^[A-Za-z]:")
_MOST_BYTES = 2**28


class ListedFile(NamedTuple):
    """A `ListedFile` is a line of a list: the parts of a path, of which none leads upward, and its digest."""

    parts: list[str]
    digest: str


def has_list_name(name: str) -> bool:
    return bool(_NAME.fullmatch(without_compression(name)))


def read_lines(path: Path) -> list[str]:
    return decode_text(DataFile(path).read(0, _MOST_BYTES))[0].splitlines()


def _match(line: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(line) for pattern in _LINES)), None)


def parse_line(line: str) -> ListedFile | None:
    match = _match(line)
    parts = route_parts(_DRIVE.sub("", match["route"])) if match else []
    if match and parts and all(map(is_plain_name, parts)):
        return ListedFile(parts, match["digest"].lower())
    return None


def is_spoilt(line: str) -> bool:
    """Return whether a line was meant to give a digest, unlike a heading, but cannot be read."""
    return bool(_LIKE_A_DIGEST.search(line)) and not _match(line)


def is_md5_list(path: Path) -> bool:
    return has_list_name(path.name) and path.is_file() and any(map(parse_line, read_lines(path)))
