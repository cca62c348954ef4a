"""This module tests that a label's times are in a possible order."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from mertools_gui.instruments.checks.comparing import Outcomes
from mertools_gui.model.findings import Finding, Level, keyword_of
from mertools_gui.model.label import Block

_TIME = re.compile(r"(\d{4})-(?:(\d\d)-(\d\d)|(\d{3}))T(\d\d):(\d\d)(?::(\d\d(?:\.\d*)?))?Z?")
_CLOCK = re.compile(r"(?:\d+/)?(\d+)(?:[.:-]\d+)?")
# Each must not come after the other.
_ORDER = (
    ("START_TIME", "STOP_TIME"),
    ("START_TIME", "EARTH_RECEIVED_START_TIME"),
    ("EARTH_RECEIVED_START_TIME", "EARTH_RECEIVED_STOP_TIME"),
    ("EARTH_RECEIVED_START_TIME", "PRODUCT_CREATION_TIME"),
    ("START_TIME", "PRODUCT_CREATION_TIME"),
    ("SPACECRAFT_CLOCK_START_COUNT", "SPACECRAFT_CLOCK_STOP_COUNT"),
)
_SLACK_SECONDS = 1  # some are rounded


def parse_time(text: str) -> float | None:
    """Return the seconds since 1970 of a time with a month and day, or a day of the year; or else None."""
    if match := _TIME.fullmatch(text.strip()):
        year, month, day, day_of_year, hour, minute, second = match.groups()
        with suppress(ValueError, OverflowError):
            date = datetime(int(year), int(month or 1), int(day or 1), int(hour), int(minute), tzinfo=UTC)
            return (date + timedelta(int(day_of_year or 1) - 1)).timestamp() + float(second or 0)
    return None


def clock_count(text: str) -> int | None:
    """Return the whole seconds of a spacecraft clock's reading, or None if it is not one."""
    match = _CLOCK.fullmatch(text.strip())
    return int(match[1]) if match else None


def check_times(root: Block) -> Outcomes:
    """Test that the observation starts before it stops, then reaches Earth, and then becomes a product."""
    blocks = [root, *root.blocks("TIME_PARAMETERS")]
    holders = {name: next((b for b in blocks if b.text(name)), root) for pair in _ORDER for name in pair}
    texts = {name: block.text(name) for name, block in holders.items()}
    seconds = {name: parse_time(text) or clock_count(text) for name, text in texts.items()}
    tested = [(first, second) for first, second in _ORDER if seconds[first] and seconds[second]]
    faults = [pair for pair in tested if (seconds[pair[0]] or 0) > (seconds[pair[1]] or 0) + _SLACK_SECONDS]
    for first, second in faults:
        message = f"{second} ({texts[second]}) is before {first} ({texts[first]})."
        yield Finding(Level.WARNING, "Times", message, keyword_of(holders[second], second))
    if tested and not faults:
        count = len({name for pair in tested for name in pair})
        keyword = keyword_of(holders[tested[0][0]], tested[0][0])
        yield Finding(Level.PASSED, "Times", f"The label's {count} times are in order.", keyword)
