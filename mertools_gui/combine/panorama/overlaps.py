"""This module finds where frames see the same ground, by their camera models alone."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mertools_gui.base.progress import checkpoint
from mertools_gui.combine.panorama.layout import PanoramaLayout
from mertools_gui.model.values import Array

# Cameras farther apart than this, in metres, see too different a scene for their overlap to tell anything.
_MAX_BASELINE = 0.6
_MAX_NEIGHBOURS = 12
_CANDIDATES = 48
_MIN_POINTS = 6


class Overlap(NamedTuple):
    """An `Overlap` holds the same ground points in two frames, as 1-based (point, 2) positions.

    `first` is the frame with the finer pixels, if either is.
    """

    first: int
    second: int
    in_first: Array
    in_second: Array


def transfer_points(layout: PanoramaLayout, first: int, second: int, places: Array) -> Array:
    """Map one frame's 1-based (..., 2) positions to another's, by way of the ground plane."""
    points = layout.ground.intersect(*layout.cameras[first].ray(places[..., 0], places[..., 1]))
    return np.stack(layout.cameras[second].project(points), axis=-1)


def find_overlaps(layout: PanoramaLayout, margin: float, most: int) -> Iterator[Overlap]:
    """Yield the overlaps between frames, with up to `most` points each.

    The points lie `margin` of the coarser frame's pixels inside both frames.
    """
    apart = np.arccos((layout.axes @ layout.axes.T).clip(-1, 1))
    baselines = np.linalg.norm(layout.centres[:, None] - layout.centres, axis=-1)
    is_near = (apart < 0.75 * (layout.reaches[:, None] + layout.reaches)) & (baselines < _MAX_BASELINE)
    order = [(-layer, index) for index, layer in enumerate(layout.layers)]
    for first, (frame, camera) in enumerate(zip(layout.frames, layout.cameras, strict=True)):
        checkpoint()
        others = [
            other
            for other in np.argsort(apart[first]).tolist()
            if is_near[first, other] and order[other] > order[first]
        ]
        shares = (np.indices((_CANDIDATES, _CANDIDATES)).reshape(2, -1).T + 0.5) / _CANDIDATES
        places = shares * frame.shape + 0.5
        points = layout.ground.intersect(*camera.ray(*places.T)) if others else places
        for second in others[:_MAX_NEIGHBOURS]:
            in_second = np.stack(layout.cameras[second].project(points), axis=-1)
            first_margin = margin * layout.cameras[second].pixel_angle / camera.pixel_angle
            is_in_first = _inside(places, frame.shape, first_margin)
            is_in_second = _inside(in_second, layout.frames[second].shape, margin)
            inside = np.flatnonzero(is_in_first & is_in_second)
            if len(inside) >= _MIN_POINTS:
                chosen = np.random.default_rng(0).permutation(inside)[:most]
                yield Overlap(first, second, places[chosen], in_second[chosen])


def _inside(places: Array, shape: tuple[int, int], margin: float) -> Array:
    return np.all((places > margin + 1) & (places < np.subtract(shape, margin)), axis=1)
