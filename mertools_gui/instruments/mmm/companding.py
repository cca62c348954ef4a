"""This module holds the 33 tables that expand the cameras' 8-bit values to the sensor's 12 bits."""

from functools import cache

import numpy as np

from mertools_gui.model.values import Array

TABLES = 33

# Table 0, the square-root table, as the rise from each entry to the next. It starts at 0.
_SQUARE_ROOT_RISES = """
2 1 0 1 1 0 1 1 1 1 1 1 1 2 1 1 2 1 1 2 2 1 2 2 2 2 2 2 2 2 2 3 2 2 3 2 3 3 2 3 3 3 3 3 3 3 3 3 4 3
3 4 3 4 4 3 4 4 4 4 4 4 4 4 4 5 4 5 4 5 4 5 5 5 5 5 5 5 5 5 5 5 5 6 5 6 5 6 5 6 6 6 6 6 6 6 6 6 6 7
6 7 6 7 6 7 7 7 7 7 7 7 7 7 7 7 8 7 7 8 7 8 8 7 8 8 8 8 8 8 8 9 8 8 9 8 9 9 8 9 9 9 9 9 9 9 9 9 9 9
10 9 9 10 10 9 10 10 9 10 10 10 10 10 11 10 10 11 10 11 10 11 11 10 11 11 11 11 11 11 11 11 12 11 11
12 11 12 11 12 12 11 12 12 12 12 12 12 13 12 12 13 12 13 12 13 13 12 13 13 13 13 13 13 13 14 13 13
14 13 13 14 14 13 14 14 14 14 14 14 14 14 14 15 14 14 15 14 15 15 14 15 15 15 15 15 15 15 15 15 16
15 15 16 8
"""


@cache
def decompanding_table(number: int) -> Array:
    """Return the 12-bit DN for each of the 256 stored values, by table 0 to 32."""
    if number == 0:
        return np.cumsum([0, *map(int, _SQUARE_ROOT_RISES.split())])
    divisor = linear_divisor(number)
    table = np.arange(256) * divisor
    table[:255] += (divisor - 1) // 2
    return table


def linear_divisor(number: int) -> int:
    """Return what a linear table, 1 to 32, divides the DN by."""
    return (number - 1) % 16 + 1


def is_wrapping(number: int | None) -> bool:
    """Return whether a table keeps the low 8 bits, so that bright values wrap and do not saturate."""
    return number is not None and 16 < number < TABLES


def describe_table(number: int) -> str:
    """Return what a table does, in a few words."""
    if number == 0:
        return "square root"
    if number >= TABLES:
        return "not defined"
    top = "low 8 bits kept" if is_wrapping(number) else "saturating at 255"
    return f"divided by {linear_divisor(number)}, {top}"
