"""This module decodes one word or quoted text of a label, to the same value that pvl gives."""

import re
from datetime import UTC, date, datetime, timedelta
from functools import cache, lru_cache
from typing import Any

import pvl

CONTINUATION = re.compile(r"-[\n\r\f]\s*")
_WHITESPACE = " \t\n\r\v\f"
_SPACES = re.compile(r"[ \t\n\r\v\f]+")
_WORDS = {"NULL": None, "TRUE": True, "FALSE": False}
_NUMBER_WORDS = frozenset({"INF", "NAN", "INFINITY"})
_BASED = re.compile(r"([+-]?)([2-9]|1[0-6])#([+-]?)([0-9A-Fa-f]+)#")
_COMMON_TIME = re.compile(
    r"(\d{4})-(?:(\d\d)-(\d\d)|(\d{3}))(?:T(\d\d):(\d\d)(?::(\d\d?)(?:\.(\d{1,6}))?)?)?Z?", re.ASCII
)
_POSSIBLE_TIME = re.compile(r"[\d:.TWZtz+-]{2,64}|\d{4}-?(?:\d\d-?\d\d|W\d\d-?\d?|\d{3}).[\d:.Zz+-]{1,40}")


def decode_quoted(text: str) -> str:
    """Return the text between quotes, with continued words joined and white space folded."""
    if not text.isprintable():
        text = re.sub(r"-\v[ \t\n\r\v\f]*", "", CONTINUATION.sub("", text))
    elif "  " not in text:
        return text.strip(" ")
    return _SPACES.sub(" ", text.strip(_WHITESPACE))


@lru_cache(maxsize=4096)
def decode_word(word: str) -> Any:
    """Return the number, date, time, boolean or None that an unquoted word spells, or else the word."""
    if word[0].isalpha():
        upper = word.upper()
        return float(word) if upper in _NUMBER_WORDS and word.isascii() else _WORDS.get(upper, word)
    try:
        if "." in word:
            return float(word)
        return int(word)
    except ValueError:
        return _decode_unusual(word)


def _decode_unusual(word: str) -> Any:
    try:
        if match := _COMMON_TIME.fullmatch(word):
            return _common_time(match)
        if match := _BASED.fullmatch(word):
            return int(match[1] + match[3] + match[4], int(match[2]))
        return float(word)
    except (ValueError, OverflowError):
        pass
    if _POSSIBLE_TIME.fullmatch(word):
        # Rare spellings of a time are left to pvl, which is slow but is the definition.
        try:
            return _pvl_decoder().decode_datetime(word)
        except (ValueError, TypeError, OverflowError):
            pass
    return word


def _common_time(match: re.Match[str]) -> date | datetime:
    year, month, day, day_of_year, hour, minute, second, fraction = match.groups()
    if day_of_year is None:
        when = date(int(year), int(month), int(day))
    else:
        when = date(int(year), 1, 1) + timedelta(int(day_of_year) - 1)
        if when.year != int(year):
            raise ValueError(match[0])
    if hour is None:
        return when
    microsecond = int(fraction.ljust(6, "0")) if fraction else 0
    return datetime(
        when.year, when.month, when.day, int(hour), int(minute), int(second or 0), microsecond, UTC
    )


@cache
def _pvl_decoder() -> Any:
    return pvl.decoder.OmniDecoder(grammar=pvl.grammar.OmniGrammar())
