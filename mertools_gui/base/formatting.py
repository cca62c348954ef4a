"""This module formats numbers and lists as people read them."""

from collections.abc import Iterable
from math import ceil, floor, log10
from typing import Any

import numpy as np


def format_count(count: int, noun: str, plural: str | None = None) -> str:
    """Return a count with its noun, such as '1 line' or '1,024 lines'."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def format_number(value: Any, digits: int = 6) -> str:
    """Format integers in full, and reals to `digits` significant figures."""
    if isinstance(value, float | np.floating):
        return f"{value:.{digits}g}"
    return str(value)


def sentence_case(text: str) -> str:
    """Return a text with its first letter in upper case and the rest unchanged."""
    return text[:1].upper() + text[1:]


def with_unit(text: str, unit: str) -> str:
    """Return a text followed by its unit, if it has one."""
    return f"{text} {unit}" if unit else text


def axis_title(name: str, unit: str) -> str:
    """Return 'name (unit)', or the name alone if the unit adds nothing."""
    return f"{name} ({unit})" if unit and unit != name else name


def format_bytes(size: float) -> str:
    """Format a size in bytes with a decimal prefix, such as '1.5 MB'."""
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 1000 or unit == "GB":
            break
        size /= 1000
    return f"{size:.0f} {unit}" if unit == "bytes" or size >= 100 else f"{size:.1f} {unit}"


def format_ranges(numbers: Iterable[int], most: int = 8) -> str:
    """Format ascending integers as at most `most` runs, such as '1–8, 17, 33–40'."""
    runs: list[list[int]] = []
    for value in numbers:
        if runs and value == runs[-1][1] + 1:
            runs[-1][1] = value
        else:
            runs.append([value, value])
    parts = [str(first) if first == last else f"{first}–{last}" for first, last in runs[:most]]
    return ", ".join(parts) + (" and more" if len(runs) > most else "")


def format_lat_lon(latitude: float, longitude: float) -> str:
    """Format a latitude and an east longitude, both in degrees."""
    return f"{abs(latitude):.6f}° {'S' if latitude < 0 else 'N'}  {longitude:.6f}° E"


_ASCII = str.maketrans(
    {"⁻": "-", "¹": "1", "²": "2", "₂": "2", "µ": "u", "°": "deg", "×": "x", "–": "-", "−": "-"}
    | {"α": "a", "β": "b", "ℓ": "l", "χ": "chi", "σ": "sigma"}
)


def ascii_text(text: str) -> str:
    """Transliterate a text to ASCII, for formats and fonts that have nothing else."""
    return text.translate(_ASCII).encode("ascii", "backslashreplace").decode()


def format_length(metres: float) -> str:
    """Format a length in metres, or in kilometres from 1,000 m up."""
    return f"{metres / 1000:.5g} km" if metres >= 1000 else f"{metres:.4g} m"


def round_ticks(low: float, high: float, most: int, whole: bool = False) -> list[float]:
    """Return up to about `most` round numbers from `low` to `high`; only integers if `whole`."""
    if not 1e-300 < high - low < 1e307 or high - low < 1e-14 * abs(high):
        return []
    power = 10.0 ** floor(log10((high - low) / most))
    steps = (power * factor for factor in (1, 2, 5, 10) if high - low <= most * power * factor * 1.001)
    step = max(next(steps), float(whole))
    return [step * multiple for multiple in range(ceil(low / step), floor(high / step) + 1)]
