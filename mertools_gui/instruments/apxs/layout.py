"""This module describes the instrument's 32 KB of memory, with label text for files that have no label."""

from dataclasses import dataclass

SLOTS = 12
SLOT_BYTES = 2560
ENGINEERING_BYTES = 2048
MEMORY_BYTES = SLOTS * SLOT_BYTES + ENGINEERING_BYTES
FIRST_CHANNEL = 4  # channels 0–3 hold the live time, the id and two gain words
SECONDS_PER_TICK = 10
KELVIN_PER_DN = 1.442
SECONDS_PER_TEMPERATURE = 30
ID_MODULUS = 4096
LOG_START = 254  # 0-based, in the engineering block
LOG_BYTES = 1794
LOG_ADDRESS_START = 31  # 0-based, in the engineering block
MEMORY_ADDRESS = 0xF700  # of the engineering block, in the instrument


@dataclass(frozen=True)
class Detector:
    """A `Detector` describes one of the three spectra in each measurement."""

    prefix: str  # of its columns
    title: str
    channels: int  # that hold counts


DETECTORS = {
    "xray": Detector("XRAY", "X-ray", 507),
    "alpha": Detector("ALPHA1", "Alpha", 251),
    "background": Detector("ALPHA2", "Background", 251),
}

# name, byte order, first byte, bytes of an item, items, and the step between items
_Column = tuple[str, str, int, int, int, int]


def _measurement_columns() -> list[_Column]:
    columns: list[_Column] = []
    start = 1
    for detector in DETECTORS.values():
        for name, order, items in (
            ("SAMPLING_DURATION", "LSB", 1),
            ("SPECTRUM_ID", "LSB", 1),
            ("TC_GAIN", "MSB", 1),
            ("TC_LINEAR_TERM", "MSB", 1),
            ("COUNTS", "LSB", detector.channels),
            ("OVERFLOWS", "LSB", 1),
        ):
            columns.append((f"{detector.prefix}_{name}", order, start, 2, items, 2))
            start += 2 * items
    return [
        *columns,
        ("WEB_TEMPERATURE", "LSB", start, 1, 256, 2),
        ("SENSOR_TEMPERATURE", "LSB", start + 1, 1, 256, 2),
    ]


def _engineering_columns() -> list[_Column]:
    words = [
        f"{detector.prefix}_{word}"
        for detector in DETECTORS.values()
        for word in ("TC_GAIN", "TC_LINEAR_TERM")
    ]
    return [
        *((name, "MSB", 1 + 2 * index, 2, 1, 2) for index, name in enumerate(words)),
        ("CYCLE_INTERVAL", "MSB", 13, 1, 1, 1),
        ("SPARE", "MSB", 14, 1, 1, 1),
        ("RESERVED", "MSB", 15, 1, 9, 1),
        ("UPTIME", "LSB", 24, 2, 1, 2),
        ("RESERVED", "MSB", 26, 1, 6, 1),
        ("LOG_BOOK_ADDRESS", "MSB", LOG_ADDRESS_START + 1, 2, 1, 2),
        ("RESERVED", "MSB", 34, 1, 221, 1),
        ("LOG_BOOK", "MSB", LOG_START + 1, 1, LOG_BYTES, 1),
    ]


def table_objects() -> str:
    """Return the PDS3 OBJECT statements of the measurement table and the engineering table."""
    lines = []
    for table, rows, size, columns in (
        ("MEASUREMENT_TABLE", SLOTS, SLOT_BYTES, _measurement_columns()),
        ("ENGINEERING_TABLE", 1, ENGINEERING_BYTES, _engineering_columns()),
    ):
        lines += [
            f"OBJECT = {table}",
            "  INTERCHANGE_FORMAT = BINARY",
            f"  ROWS = {rows}",
            f"  ROW_BYTES = {size}",
        ]
        for name, order, start, item_bytes, items, step in columns:
            lines += ["  OBJECT = COLUMN", f"    NAME = {name}", f"    DATA_TYPE = {order}_UNSIGNED_INTEGER"]
            lines += [f"    START_BYTE = {start}", f"    BYTES = {item_bytes + (items - 1) * step}"]
            if items > 1:
                lines += [
                    f"    ITEMS = {items}",
                    f"    ITEM_BYTES = {item_bytes}",
                    f"    ITEM_OFFSET = {step}",
                ]
            lines.append("  END_OBJECT = COLUMN")
        lines.append(f"END_OBJECT = {table}")
    return "\n".join(lines)
