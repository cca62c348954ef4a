"""This module fills and thins polygons, which are (vertex, 2) arrays of (line, sample) of any length."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from mertools_gui.base.progress import checkpoint
from mertools_gui.model.values import Array

_CROSSINGS_AT_ONCE = 2**16
MOST_DRAWN = 2000


def inside_polygon(vertices: Array, line: Array, sample: Array) -> Array:
    """Say which places of a grid are inside, by the even-odd rule. `line` and `sample` broadcast together.

    This is a scanline fill: its time is that of the grid, plus that of each crossing of a line by an edge.
    """
    lines, rows = np.unique(line, return_inverse=True)
    samples, columns = np.unique(sample, return_inverse=True)
    crossings = _count_crossings(vertices, lines.astype(float), samples)
    # A line is crossed an even number of times, so those to the left tell as much as those to the right.
    np.cumsum(crossings, axis=1, dtype=np.uint8, out=crossings)
    crossings &= 1
    return crossings.view(bool)[rows.reshape(np.shape(line)), columns.reshape(np.shape(sample))]


def _count_crossings(vertices: Array, lines: Array, samples: Array) -> Array:
    """Count, modulo 256, the edges that cross each line just before each sample, and after the last."""
    start_line, start_sample = vertices.T
    end_line, end_sample = np.roll(vertices, -1, axis=0).T
    rise = end_line - start_line
    run = end_sample - start_sample
    first_row = np.searchsorted(lines, np.minimum(start_line, end_line))
    counts = np.searchsorted(lines, np.maximum(start_line, end_line)) - first_row
    before = np.cumsum(counts) - counts
    cuts = np.unique(np.searchsorted(before, np.arange(0, counts.sum(), _CROSSINGS_AT_ONCE)))
    crossings = np.zeros((len(lines), len(samples) + 1), np.uint8)
    samples_before = _counter(samples)
    for first, last in pairwise([*cuts, len(vertices)]):
        checkpoint()
        edges = slice(first, last)
        repeats = counts[edges]
        row = np.repeat(first_row[edges] - (np.cumsum(repeats) - repeats), repeats)
        row += np.arange(len(row))
        place = lines[row] - np.repeat(start_line[edges], repeats)
        place *= np.repeat(run[edges], repeats)
        place /= np.repeat(rise[edges], repeats)
        place += np.repeat(start_sample[edges], repeats)
        np.add.at(crossings.ravel(), row * crossings.shape[1] + samples_before(place), np.uint8(1))
    return crossings


def _counter(samples: Array) -> Callable[[Array], Array]:
    """Make a function that counts the samples below each place. For whole pixels, a table beats a search."""
    if samples.dtype.kind != "i" or not len(samples):
        return lambda places: np.searchsorted(samples, places)
    first = int(samples[0])
    table = np.searchsorted(samples, np.arange(first, int(samples[-1]) + 2))
    return lambda places: table.take(np.ceil(places).astype(np.int64) - first, mode="clip")


def vertices_to_draw(vertices: Array, least: tuple[float, float], greatest: tuple[float, float]) -> Array:
    """Choose at most MOST_DRAWN vertices, by index, that outline the polygon within a box of (line, sample).

    Where few enough bear on the box, the outline within it is exact. Otherwise they are spread evenly.
    """
    if len(vertices) <= MOST_DRAWN:
        return np.arange(len(vertices))
    # A vertex that lies beyond the same sides of the box as both its neighbours changes nothing within it.
    sides = np.packbits(np.hstack([vertices < least, vertices > greatest]), axis=1)[:, 0]
    is_idle = (sides != 0) & (sides == np.roll(sides, 1)) & (sides == np.roll(sides, -1))
    is_idle[0] = False
    kept = np.flatnonzero(~is_idle)
    if len(kept) <= MOST_DRAWN:
        return kept
    # Those beyond the box lead the outline round it, and so are the last to be left out.
    beyond = kept[sides[kept] != 0]
    beyond = _spread(beyond, MOST_DRAWN // 2)
    return np.union1d(beyond, _spread(kept[sides[kept] == 0], MOST_DRAWN - len(beyond)))


def _spread(indices: Array, most: int) -> Array:
    """Return at most `most` of the indices, evenly spaced."""
    return indices[np.linspace(0, len(indices) - 1, min(most, len(indices))).astype(int)]
