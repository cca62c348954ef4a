"""This module does one level of the 5/3 and 9/7 wavelets, and the component transforms (ISO 15444-1, F, G).

An area's coefficients are held as four planes, in the order LL, HL, LH, HH. They cover `halved(area)`, and
are the area's samples with even or odd rows and columns. Each lifting step is then a sum of whole planes.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import numpy as np

from mertools_gui.formats.jp2.rectangle import Rectangle
from mertools_gui.model.values import Array

# A step changes samples in place, given their two neighbours. Each reaches one sample further.
Step = Callable[[Array, Array, Array], None]

_LOW_GAIN = 1.230174104914001
# The standard's is 1 / _LOW_GAIN, 33 parts in a million more. This is OpenJPEG's, and so GDAL's and glymur's,
# with whose pixels the standard's would disagree by up to 4 DN in 16 bits.
_HIGH_GAIN = 13318 / 2**14


def _update(combine: np.ufunc, even: Array, before: Array, after: Array) -> None:
    sums = before + after
    sums += 2
    sums >>= 2
    combine(even, sums, out=even)


def _predict(combine: np.ufunc, odd: Array, before: Array, after: Array) -> None:
    sums = before + after
    sums >>= 1
    combine(odd, sums, out=odd)


def _subtract(weight: float, values: Array, before: Array, after: Array) -> None:
    sums = before + after
    sums *= weight
    values -= sums


def _spread(lost: Array, before: Array, after: Array) -> None:
    lost |= before
    lost |= after


# The steps of an inverse transform change even and odd samples in turn.
INVERSE_53: Sequence[Step] = (partial(_update, np.subtract), partial(_predict, np.add))
INVERSE_97: Sequence[Step] = tuple(
    partial(_subtract, weight)
    for weight in (0.443506852043971, 0.882911075530934, -0.052980118572961, -1.586134342059924)
)
_FORWARD_53 = (partial(_predict, np.subtract), partial(_update, np.add))


def spreading(steps: Sequence[Step]) -> Sequence[Step]:
    """Return steps that spread a mask of coefficients to the samples which `steps` would make from them."""
    return [_spread] * len(steps)


def halved(area: Rectangle) -> Rectangle:
    """Return the rectangle that the four planes of an area cover."""
    return area.cells(1, 1)


def gains_97(extent: Rectangle) -> Array:
    """Return the factors by which the inverse 9/7 transform first scales the four planes of a resolution."""
    down, across = ((_LOW_GAIN, _HIGH_GAIN) if size > 1 else (1, 1) for size in extent.shape)
    return np.outer(down, across).ravel()


def analyse_53(samples: Array, area: Rectangle) -> Array:
    """Return the planes of the forward 5/3 transform of an area.

    A side of one sample must be at an even place.
    """
    reach = area.padded(len(_FORWARD_53))
    planes = np.empty((4, *halved(reach).shape), samples.dtype)
    for in_planes, in_samples in _interleaving(area.shape, area.top & 1, area.left & 1, len(_FORWARD_53)):
        planes[in_planes] = samples[in_samples]
    _mirror(planes, reach, area)
    for axis in (0, 1):
        if area.shape[axis] > 1:
            _lift(planes, axis, _FORWARD_53, first=1)
    return planes[:, *halved(area).slices(halved(reach))]


def synthesise(planes: Array, steps: Sequence[Step], area: Rectangle, extent: Rectangle, out: Array) -> None:
    """Fill `out` with the samples of an area of a resolution, by an inverse transform that spoils `planes`.

    The planes are those of `area.padded(len(steps))`, and need be filled only within the extent.
    """
    reach = area.padded(len(steps))
    _mirror(planes, reach, extent)
    for axis in (1, 0):
        if extent.shape[axis] > 1:
            _lift(planes, axis, steps, first=0)
        elif extent[axis] % 2 and planes.dtype != bool:
            # A lone high-pass sample is stored doubled.
            np.divide(planes, 2, out=planes, casting="unsafe")
    for in_planes, in_samples in _interleaving(area.shape, area.top & 1, area.left & 1, len(steps)):
        out[in_samples] = planes[in_planes]


@lru_cache(maxsize=256)
def _interleaving(
    shape: tuple[int, int], odd_top: int, odd_left: int, margin: int
) -> list[tuple[tuple[int, slice, slice], tuple[slice, slice]]]:
    """Return where each quarter of an area's samples is in the planes of it and its margin, and in it."""
    area = Rectangle(odd_top, odd_left, odd_top + shape[0], odd_left + shape[1])
    top, left, bottom, right = area
    quarters = []
    for plane, (down, across) in enumerate(((0, 0), (0, 1), (1, 0), (1, 1))):
        part = Rectangle(top - down, left - across, bottom - down, right - across).reduced(1)
        in_planes = plane, *part.slices(halved(area.padded(margin)))
        quarters.append((in_planes, np.s_[top ^ down :: 2, left ^ across :: 2]))
    return quarters


def _mirror(planes: Array, reach: Rectangle, extent: Rectangle) -> None:
    """Fill the planes of `reach` beyond the edges of `extent`, by reflection in those edges."""
    grid = planes.reshape(2, 2, *planes.shape[1:])
    for axis, lines in enumerate((grid.transpose(0, 2, 1, 3), grid.transpose(1, 3, 0, 2))):
        start, stop = extent[axis], extent[axis + 2]
        origin = reach[axis] >> 1
        if period := 2 * (stop - start - 1):
            for at in (*range(reach[axis], start), *range(stop, reach[axis + 2])):
                source = start + min((at - start) % period, (start - at) % period)
                lines[at & 1, (at >> 1) - origin] = lines[at & 1, (source >> 1) - origin]


def _lift(planes: Array, axis: int, steps: Sequence[Step], first: int) -> None:
    """Apply steps along an axis, starting on the samples of parity `first`.

    Rows are run together for speed, which spoils only the margins.
    """
    flat = planes.reshape(2, 2, -1)
    even, odd = (flat[:, 0], flat[:, 1]) if axis else flat
    shift = 1 if axis else planes.shape[2]
    for number, step in enumerate(steps, first):
        if number % 2:
            step(odd[:, :-shift], even[:, :-shift], even[:, shift:])
        else:
            step(even[:, shift:], odd[:, :-shift], odd[:, shift:])


def undo_reversible_colour(luminance: Array, blue: Array, red: Array) -> list[Array]:
    """Return the first three bands, from luminance and two differences (the inverse RCT)."""
    green = luminance - ((blue + red) >> 2)
    return [red + green, green, blue + green]


def undo_irreversible_colour(luminance: Array, blue: Array, red: Array) -> list[Array]:
    """Return the first three bands, from luminance and two differences (the inverse ICT)."""
    return [luminance + 1.402 * red, luminance - 0.34413 * blue - 0.71414 * red, luminance + 1.772 * blue]
