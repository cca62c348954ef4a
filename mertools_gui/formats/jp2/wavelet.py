"""This module does the reversible 5/3 wavelet and component transforms, on arrays whose origin is even.

Coefficients are kept interleaved: low-pass at even positions, high-pass at odd ones.
"""

import numpy as np

from mertools_gui.model.values import Array


def _neighbour_sums(values: Array, count: int, of_odd: bool) -> Array:
    """Return, for `count` positions, the sum of the two neighbours among `values`, mirrored at the ends."""
    sums = np.empty_like(values, shape=(count, *values.shape[1:]))
    first = 0 if of_odd else 1
    inner = len(values) - 1
    np.add(values[:-1], values[1:], out=sums[first : first + inner])
    if not of_odd:
        sums[0] = 2 * values[0]
    if first + inner < count:
        sums[-1] = 2 * values[-1]
    return sums


def _predicted(even: Array, count: int) -> Array:
    sums = _neighbour_sums(even, count, of_odd=True)
    sums >>= 1
    return sums


def _update(odd: Array, count: int) -> Array:
    sums = _neighbour_sums(odd, count, of_odd=False)
    sums += 2
    sums >>= 2
    return sums


def forward_53(plane: Array) -> None:
    """Apply one level of the forward 5/3 transform to a 2-D array, in place, by lifting."""
    for view in (plane, plane.T):
        even, odd = view[::2], view[1::2]
        if len(odd):
            odd -= _predicted(even, len(odd))
            even += _update(odd, len(even))


def inverse_53(plane: Array) -> None:
    """Apply one level of the inverse 5/3 transform to a 2-D array, in place, by lifting.

    Two samples at an edge that is not the image's come out wrong.
    """
    for view in (plane.T, plane):
        even, odd = view[::2], view[1::2]
        if len(odd):
            even -= _update(odd, len(even))
            odd += _predicted(even, len(odd))


def undo_component_transform(planes: Array) -> None:
    """Turn luminance and two differences back into the first three bands, in place (the inverse RCT)."""
    green = planes[0] - ((planes[1] + planes[2]) >> 2)
    planes[0], planes[2] = planes[2] + green, planes[1] + green
    planes[1] = green
