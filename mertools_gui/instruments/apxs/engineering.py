"""This module decodes the 2 KB engineering block, with its circular log of commands."""

import re
from dataclasses import dataclass

from mertools_gui.instruments.apxs import layout
from mertools_gui.model.header import Header, HeaderField
from mertools_gui.model.table import ArrayTable, Table

_UNIT_GAIN = 0x8000


@dataclass(frozen=True)
class LogBook:
    """A `LogBook` is the instrument's circular log of commands, unrolled."""

    last: int | None  # the 0-based place in the log of the newest command
    reading: str  # how the address was read
    entries: bytes  # oldest first, where `last` is known


def read_log_book(block: bytes) -> LogBook:
    """Read the log book from the engineering block.

    The address of its newest entry is typed big-endian but described as little-endian, so the reading that
    lies in the log is taken.
    """
    log = block[layout.LOG_START :]
    address = block[layout.LOG_ADDRESS_START : layout.LOG_ADDRESS_START + 2]
    positions = {
        order: int.from_bytes(address[::step]) - layout.MEMORY_ADDRESS - layout.LOG_START
        for order, step in (("little-endian", -1), ("big-endian", 1))
    }
    inside = [order for order, position in positions.items() if 0 <= position < len(log)]
    if not inside:
        return LogBook(None, "neither byte order points into the log book, so its order is unknown", log)
    last = positions[inside[0]]
    doubt = ""
    if len({positions[order] for order in inside}) > 1:
        doubt = "; the big-endian reading also lies in the log book"
    return LogBook(last, f"read as {inside[0]}{doubt}", log[last + 1 :] + log[: last + 1])


def command_log(book: LogBook) -> Table:
    """Return a table of the commands and power-ups in the log book.

    Two zeros mark a power-up. A longer run of them is memory that was never written.
    """
    first = 0 if book.last is None else book.last + 1
    entries = book.entries if book.last is not None else book.entries.rstrip(b"\0")
    matches = list(re.finditer(rb"\0{2,}|.", entries, re.S))
    # In a run of zeros, only the last two are the power-up.
    starts = [max(match.start(), match.end() - 2) for match in matches]
    return ArrayTable.of(
        {
            "Order": range(1, len(matches) + 1),
            "Byte": [layout.LOG_START + 1 + (first + start) % layout.LOG_BYTES for start in starts],
            "Opcode": ["00 00" if len(match[0]) > 1 else match[0].hex().upper() for match in matches],
            "Event": ["Power-up" if len(match[0]) > 1 else "Command" for match in matches],
        }
    )


def describe_engineering(block: bytes, offset: int) -> Header:
    """Return the engineering block, which starts at byte `offset` of its file, as a decoded header."""

    def word(start: int) -> int:
        return int.from_bytes(block[start : start + 2])

    fields = []
    for index, detector in enumerate(layout.DETECTORS.values()):
        gain = word(4 * index)
        slope = word(4 * index + 2)
        compensation = "Temperature compensation is " + ("on" if slope else "off")
        fields.append(
            HeaderField(f"{detector.title} gain", 4 * index, 2, f"0x{gain:04X}", f"× {gain / _UNIT_GAIN:.5f}")
        )
        fields.append(
            HeaderField(f"{detector.title} linear term", 4 * index + 2, 2, f"0x{slope:04X}", compensation)
        )
    ticks = int.from_bytes(block[23:25], "little")
    book = read_log_book(block)
    hours = ticks * layout.SECONDS_PER_TICK / 3600
    newest = "" if book.last is None else f"Newest command at byte {layout.LOG_START + book.last + 1}; "
    events = list(command_log(book)["Event"])
    address = block[layout.LOG_ADDRESS_START : layout.LOG_ADDRESS_START + 2].hex(" ").upper()
    tally = f"Commands: {events.count('Command')}; power-ups: {events.count('Power-up')}"
    fields += [
        HeaderField("Cycle interval", 12, 1, str(block[12]), "Minutes for each measurement"),
        HeaderField("Uptime", 23, 2, str(ticks), f"{hours:.2f} hours since power-up or reset"),
        HeaderField("Log-book address", layout.LOG_ADDRESS_START, 2, address, newest + book.reading),
        HeaderField("Log book", layout.LOG_START, layout.LOG_BYTES, "", tally),
    ]
    return Header("Engineering block", block, offset, tuple(fields))
