"""This module picks a few keywords out of a label, several times faster than a full parse."""

import re
from functools import lru_cache

from mertools_gui.base.files.text import decode_text, marked_encoding

_FIRST_READ = 32768
_FURTHER_READ = 2**20
_VALUE = re.compile(rb'[ \t]*+=\s*+("[^"]{0,400}"|\([^)]{0,400}\)|(?![\w^:]+[ \t]*=)[^\r\n]{0,400})')
_END = re.compile(rb"\nEND[ \t\r]*+(?:\n|\0|\Z)")
_FILE_NAME = re.compile(rb'[ \t]*+=[\s("\']*+([^"\'\r\n,()]*?\.\w{1,5})\s*["\',)\r\n]')
_POINTER = re.compile(rb"\^([\w:]++)")
_NOT_DATA = (b"STRUCTURE", b"DESCRIPTION", b"_DESC", b"CATALOG", b"MAP_PROJECTION")
_PLACEHOLDERS = frozenset({"N/A", "NULL", "UNK"})


class LabelSkimmer:
    """A `LabelSkimmer` searches the text at the start of a file for PDS3 keywords and pointers."""

    def __init__(self, path: str) -> None:
        with open(path, "rb", buffering=0) as stream:  # noqa: PTH123 (a Path for each of 10,000 files is slow)
            self.head = text = stream.read(_FIRST_READ)
            if marked_encoding(text):
                text = decode_text(text + stream.read(_FURTHER_READ))[0].encode()
            elif len(text) == _FIRST_READ and b"\0" not in text and not _END.search(text):
                text += stream.read(_FURTHER_READ)
        self._text = text.partition(b"\0")[0]
        self._upper = self._text.upper()

    def _keyword_ends(self, keyword: bytes) -> list[int]:
        """Return the offset of the keyword's end, wherever it is the first word of a line."""
        places = []
        upper = self._upper
        offset = upper.find(keyword)
        while offset >= 0:
            line_start = (
                max(upper.rfind(b"\n", 0, offset), upper.rfind(b"\r", max(0, offset - 80), offset)) + 1
            )
            if not upper[line_start:offset].strip(b" \t\xef\xbb\xbf"):
                places.append(offset + len(keyword))
            offset = upper.find(keyword, offset + len(keyword))
        return places

    def value(self, keyword: str) -> str:
        """Return the first value of a keyword, or of GROUP.KEYWORD, or an empty string if it has none.

        What was commanded is passed over in favour of what was done, where a label has both.
        """
        *blocks, name = _encoded(keyword)
        start = 0
        for block in blocks:
            opening = re.search(rb"(?:OBJECT|GROUP)\s*=\s*" + re.escape(block) + rb"\s", self._upper[start:])
            if opening is None:
                return ""
            start += opening.end()
        requested = ""
        for offset in self._keyword_ends(name):
            if offset > start and (match := _VALUE.match(self._text, offset)):
                value = " ".join(decode_text(match[1].partition(b"/*")[0])[0].split()).strip("\"'")
                value = "" if value.upper() in _PLACEHOLDERS else value
                if blocks or not self._is_in_request(offset):
                    return value
                requested = requested or value
        return requested

    def _is_in_request(self, offset: int) -> bool:
        """Return whether an offset lies in a group of commanded values, named *_REQUEST_PARMS."""
        mention = self._upper.rfind(b"_REQUEST_PARMS", 0, offset)
        return (
            mention >= 0
            and b"END_GROUP" not in self._upper[self._upper.rfind(b"\n", 0, mention) + 1 : mention]
        )

    def data_files(self) -> list[str]:
        """Return the file names that the pointers give, or that a COMPRESSED_FILE object does."""
        compressed = self._upper.find(b"COMPRESSED_FILE")
        if compressed >= 0:
            places = [offset for offset in self._keyword_ends(b"FILE_NAME") if offset > compressed][:1]
        else:
            places = [
                match.end() for match in _POINTER.finditer(self._upper) if not match[1].endswith(_NOT_DATA)
            ]
        matches = (_FILE_NAME.match(self._text, offset) for offset in places)
        return list(dict.fromkeys(decode_text(match[1])[0].strip() for match in matches if match))


@lru_cache(maxsize=256)
def _encoded(keyword: str) -> list[bytes]:
    return [part.strip() or b"?" for part in keyword.upper().encode(errors="replace").split(b".")]
