"""This module finds tie points, the same spot in two frames, by correlating small patches."""

from collections import defaultdict
from functools import cache

import numpy as np

from mertools_gui.analysis.numerics.correlation import correlate_patches
from mertools_gui.analysis.numerics.resampling import sample_bordered
from mertools_gui.base.parallel import map_on_cores
from mertools_gui.combine.frames import to_level
from mertools_gui.combine.panorama.layout import PanoramaLayout
from mertools_gui.combine.panorama.overlaps import Overlap, find_overlaps, transfer_points
from mertools_gui.model.values import Array

_PATCH = 32
_LEAST_TIES = 5
_MOST_PATCHES = 8_000
_MOST_TIES = 150


def find_tie_points(layout: PanoramaLayout, spacing: int) -> list[Overlap]:
    """Return the overlaps that could be matched, with their tie points.

    A patch's pixels lie `spacing` of the coarser frame's apart, and it finds shifts of up to a third of its
    size.
    """
    most = min(_MOST_TIES, max(2 * _LEAST_TIES, _MOST_PATCHES // (4 * len(layout.frames))))
    overlaps = list(find_overlaps(layout, 0.6 * _PATCH * spacing, most))
    # For each frame, the patches to cut from it: their overlap and side, their middles, and their axes.
    wanted: dict[int, list[tuple[tuple[int, int], Array, Array, float]]] = defaultdict(list)
    axes = []
    for number, (first, second, here, there) in enumerate(overlaps):
        angle = spacing * layout.cameras[second].pixel_angle
        own = np.eye(2) * angle / layout.cameras[first].pixel_angle
        axes.append(transfer_points(layout, first, second, here[:, None] + own) - there[:, None])
        wanted[first].append(((number, 0), here, own[None], angle))
        wanted[second].append(((number, 1), there, axes[-1], angle))
    offsets = (np.indices((_PATCH, _PATCH)).reshape(2, -1).T - (_PATCH - 1) / 2).astype(np.float32)
    patches: dict[tuple[int, int], Array] = {}

    def cut_from(index: int) -> None:
        frame = layout.frames[index]
        grey = cache(frame.grey)
        for key, middles, own_axes, angle in wanted[index]:
            level = frame.level_for(angle)
            places = np.nan_to_num(to_level(middles[:, None] + offsets @ own_axes, level)).astype(np.float32)
            values = sample_bordered(grey(level), places[..., 0].copy(), places[..., 1].copy())
            patches[key] = values.reshape(-1, _PATCH, _PATCH)

    # Frame by frame, so that each is decoded once.
    map_on_cores(cut_from, sorted(wanted))
    ties = []
    for number, (first, second, here, there) in enumerate(overlaps):
        shifts = correlate_patches(patches.pop((number, 0)), patches.pop((number, 1)))
        moved = there + np.einsum("pi,pij->pj", shifts, axes[number])
        found = np.isfinite(moved).all(axis=1)
        if found.sum() >= max(_LEAST_TIES, len(found) / 5):
            ties.append(Overlap(first, second, here[found], moved[found]))
    return ties
