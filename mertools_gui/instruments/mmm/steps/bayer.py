"""This module interpolates a Bayer mosaic to three bands.

Each method works on the four half-size planes, in strips small enough to stay in the processor's
cache. `offsets` says where red, the two greens and blue first occur. Edges are mirrored.
"""

from collections.abc import Callable, Sequence

import numpy as np

from mertools_gui.base.parallel import map_on_cores
from mertools_gui.model.values import Array

Offsets = Sequence[tuple[int, int]]
# near(down, across): the neighbour at that offset of every pixel of one Bayer position.
Near = Callable[[int, int], Array]
_STRIP = 128


def _malvar_at_colour(near: Near) -> tuple[Array, Array]:
    """Return green and the opposite colour at a red or blue pixel (appendix D)."""
    # How far the pixel stands above its own colour's neighbours, which corrects the bilinear value.
    detail = near(-2, 0) + near(2, 0)
    detail += near(0, -2)
    detail += near(0, 2)
    detail *= -0.25
    detail += near(0, 0)
    green, opposite = _bilinear_at_colour(near)
    detail *= 0.5
    green += detail
    detail *= 1.5
    opposite += detail
    return green, opposite


def _malvar_at_green(near: Near) -> tuple[Array, Array]:
    """Return the colour of the row and the colour of the column at a green pixel."""
    shared = _diagonals(near)
    shared *= -0.125
    shared += 0.625 * near(0, 0)
    far_across = near(0, -2) + near(0, 2)
    far_down = near(-2, 0) + near(2, 0)
    far_across *= 0.0625
    far_down *= 0.0625
    of_row, of_column = _bilinear_at_green(near)
    for value, along, other in ((of_row, far_across, far_down), (of_column, far_down, far_across)):
        value += shared
        value += other
        value -= along
        value -= along
    return of_row, of_column


def _diagonals(near: Near) -> Array:
    """Return the sum of the four diagonal neighbours."""
    total = near(-1, -1) + near(-1, 1)
    total += near(1, -1)
    total += near(1, 1)
    return total


def _bilinear_at_colour(near: Near) -> tuple[Array, Array]:
    green = near(-1, 0) + near(1, 0)
    opposite = _diagonals(near)
    green += near(0, -1)
    green += near(0, 1)
    green *= 0.25
    opposite *= 0.25
    return green, opposite


def _bilinear_at_green(near: Near) -> tuple[Array, Array]:
    of_row = near(0, -1) + near(0, 1)
    of_column = near(-1, 0) + near(1, 0)
    of_row *= 0.5
    of_column *= 0.5
    return of_row, of_column


def _interpolate(
    mosaic: Array,
    offsets: Offsets,
    at_colour: Callable[[Near], tuple[Array, Array]],
    at_green: Callable[[Near], tuple[Array, Array]],
) -> Array:
    """Demosaic by one rule for the red and blue pixels and another for the green ones."""
    lines, samples = mosaic.shape
    out = np.empty((3, lines + lines % 2, samples + samples % 2), np.float32)
    rows = np.pad(np.arange(lines), (2, 4 + lines % 2), mode="reflect")
    width = out.shape[2] // 2 + 2
    # For each Bayer position: its rule, then the bands of its own value and of the rule's two.
    rules = ((at_colour, (0, 1, 2)), (at_green, (1, 0, 2)), (at_green, (1, 2, 0)), (at_colour, (2, 1, 0)))

    def do_strip(top: int) -> None:
        height = min(_STRIP, out.shape[1] - top)
        strip = np.pad(mosaic[rows[top : top + height + 6]], ((0, 0), (2, 2 + samples % 2)), mode="reflect")
        # Flat planes make every neighbour a contiguous run; what wraps round the ends is cut off below.
        planes = [[strip[r::2, c::2].astype(np.float32).ravel() for c in (0, 1)] for r in (0, 1)]
        for (row, column), (rule, bands) in zip(offsets, rules, strict=True):

            def near(down: int, across: int, row: int = row, column: int = column) -> Array:
                r, c = row + down + 2, column + across + 2
                start = r // 2 * width + c // 2
                return planes[r % 2][c % 2][start : start + height // 2 * width]

            for band, values in zip(bands, (near(0, 0), *rule(near)), strict=True):
                out[band, top + row : top + height : 2, column::2] = values.reshape(-1, width)[:, :-2]

    map_on_cores(do_strip, range(0, out.shape[1], _STRIP))
    return out[:, :lines, :samples]


def malvar(mosaic: Array, offsets: Offsets) -> Array:
    """Demosaic a (line, sample) array to (3, line, sample) by the Malvar-He-Cutler method."""
    return _interpolate(mosaic, offsets, _malvar_at_colour, _malvar_at_green)


def bilinear(mosaic: Array, offsets: Offsets) -> Array:
    """Demosaic a (line, sample) array to (3, line, sample) by bilinear interpolation."""
    return _interpolate(mosaic, offsets, _bilinear_at_colour, _bilinear_at_green)


def split_bayer_planes(mosaic: Array, offsets: Offsets) -> Array:
    """Return the four Bayer planes of a mosaic, as (4, lines // 2, samples // 2)."""
    lines, samples = mosaic.shape[0] // 2, mosaic.shape[1] // 2
    return np.stack([mosaic[row::2, column::2][:lines, :samples] for row, column in offsets])
