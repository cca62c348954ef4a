"""Numbers and lists as people read them."""

from collections.abc import Iterable
from typing import Any

import numpy as np


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def number(value: Any, digits: int = 6) -> str:
    """Integers in full, reals to `digits` significant figures."""
    if isinstance(value, float | np.floating):
        return f"{value:.{digits}g}"
    return str(value)


def with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}" if unit else text


def axis_title(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit and unit != name else name


def byte_size(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 1000 or unit == "GB":
            break
        size /= 1000
    return f"{size:.0f} {unit}" if unit == "bytes" or size >= 100 else f"{size:.1f} {unit}"


def ranges(numbers: Iterable[int], most: int = 8) -> str:
    """Ascending integers as runs: '1–8, 17, 33–40'."""
    runs: list[list[int]] = []
    for value in numbers:
        if runs and value == runs[-1][1] + 1:
            runs[-1][1] = value
        else:
            runs.append([value, value])
    parts = [str(first) if first == last else f"{first}–{last}" for first, last in runs[:most]]
    return ", ".join(parts) + (" and more" if len(runs) > most else "")


def place(latitude: float, longitude: float) -> str:
    return f"{abs(latitude):.6f}° {'S' if latitude < 0 else 'N'}  {longitude:.6f}° E"


_ASCII = str.maketrans(
    {"⁻": "-", "¹": "1", "²": "2", "₂": "2", "µ": "u", "°": "deg", "×": "x", "–": "-", "−": "-"}
    | {"α": "a", "β": "b", "ℓ": "l", "χ": "chi", "σ": "sigma"}
)


def ascii_text(text: str) -> str:
    """For formats and fonts that have nothing else."""
    return text.translate(_ASCII).encode("ascii", "backslashreplace").decode()
