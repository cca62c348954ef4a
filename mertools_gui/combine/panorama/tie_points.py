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
_MIN_TIES = 5
_MAX_PATCHES = 8_000
_MAX_TIES = 150


def find_tie_points(layout: PanoramaLayout, spacing: int) -> list[Overlap]:
    """Return the overlaps that could be matched, with their tie points.

    A patch's pixels lie `spacing` of the coarser frame's apart, and it finds shifts of up to a third of its
    size.
    """
    max_points = min(_MAX_TIES, max(2 * _MIN_TIES, _MAX_PATCHES // (4 * len(layout.frames))))
    overlaps = list(find_overlaps(layout, 0.6 * _PATCH * spacing, max_points))
    # For each frame, the patches to cut from it: their overlap and side, their middles, and their axes.
    wanted: dict[int, list[tuple[tuple[int, int], Array, Array, float]]] = defaultdict(list)
    axes = []
    for number, (first, second, in_first, in_second) in enumerate(overlaps):
        angle = spacing * layout.cameras[second].pixel_angle
        first_axes = np.eye(2) * angle / layout.cameras[first].pixel_angle
        axes.append(
            transfer_points(layout, first, second, in_first[:, None] + first_axes) - in_second[:, None]
        )
        wanted[first].append(((number, 0), in_first, first_axes[None], angle))
        wanted[second].append(((number, 1), in_second, axes[-1], angle))
    offsets = (np.indices((_PATCH, _PATCH)).reshape(2, -1).T - (_PATCH - 1) / 2).astype(np.float32)
    patches: dict[tuple[int, int], Array] = {}

    def cut_from(index: int) -> None:
        frame = layout.frames[index]
        grey = cache(frame.grey)
        for key, middles, patch_axes, angle in wanted[index]:
            level = frame.level_for(angle)
            places = np.nan_to_num(to_level(middles[:, None] + offsets @ patch_axes, level)).astype(
                np.float32
            )
            values = sample_bordered(grey(level), places[..., 0].copy(), places[..., 1].copy())
            patches[key] = values.reshape(-1, _PATCH, _PATCH)

    # Frame by frame, so that each is decoded once.
    map_on_cores(cut_from, sorted(wanted))
    ties = []
    for number, (first, second, in_first, in_second) in enumerate(overlaps):
        shifts = correlate_patches(patches.pop((number, 0)), patches.pop((number, 1)))
        moved = in_second + np.einsum("pi,pij->pj", shifts, axes[number])
        is_matched = np.isfinite(moved).all(axis=1)
        if is_matched.sum() >= max(_MIN_TIES, len(is_matched) / 5):
            ties.append(Overlap(first, second, in_first[is_matched], moved[is_matched]))
    return ties
