"""This module says which image of a focus stack a range map's value stands for (table 4.4-6)."""

import numpy as np

_VALUES = {
    2: (255, 127),
    3: (255, 170, 84),
    4: (255, 191, 127, 63),
    5: (255, 204, 153, 102, 51),
    6: (255, 212, 170, 127, 84, 42),
    7: (255, 218, 182, 145, 109, 72, 36),
    8: (255, 223, 191, 159, 127, 95, 63, 31),
}


def stack_position(value: float, depth: int) -> float | None:
    """Return the 1-based number of the image in best focus, or None for a stack of an unknown depth.

    It lies between two images where the camera interpolated.
    """
    if depth not in _VALUES:
        return None
    return float(np.interp(value, _VALUES[depth][::-1], range(depth, 0, -1)))


def describe_range(value: float, depth: int | None, first_id: int | None) -> str:
    """Return in words which image of the stack is in focus at a range map's value."""
    position = stack_position(value, depth or 0)
    if position is None:
        return "stack depth unknown"
    source = f" (product id {first_id + round(position) - 1})" if first_id else ""
    return f"in focus in image {position:.3g} of {depth}{source}"
