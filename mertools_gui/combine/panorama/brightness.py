"""This module evens out a panorama's brightness for display.

It fits a gain and a slope for each frame, and the vignetting of each camera.
"""

from dataclasses import dataclass

import numpy as np

from mertools_gui.analysis.numerics.resampling import sample_bordered
from mertools_gui.base.parallel import map_on_cores
from mertools_gui.combine.frames import CameraFrame, to_level
from mertools_gui.combine.panorama.layout import PanoramaLayout
from mertools_gui.combine.panorama.overlaps import find_overlaps
from mertools_gui.model.values import Array

# How firmly each term is held to zero, against one point of an overlap.
_PENALTIES = np.array([1e-3, 2.0, 2.0, 0.2, 0.5])
_FRAME_TERMS = 3  # the rest belong to the camera
_POINTS = 200
_ROUNDS = 4
_USUAL_MISFIT = 0.03


def _terms(shape: tuple[int, int], lines: Array, samples: Array) -> Array:
    """Return the model's terms along a new last axis: a constant, two slopes and two radial terms."""
    down, across = (
        (2 * at / size - 1).clip(-1.1, 1.1) for at, size in zip((lines, samples), shape, strict=True)
    )
    radius = (down**2 + across**2) / 2
    return np.stack([np.ones_like(down), down, across, radius, radius**2], axis=-1)


@dataclass(frozen=True, eq=False)
class BrightnessModel:
    """A `BrightnessModel` gives each frame a gain that varies smoothly across it."""

    shapes: list[tuple[int, int]]
    weights: Array  # (frame, term), of the gain's logarithm

    def gain(self, index: int, lines: Array, samples: Array) -> Array:
        """Return the gain of frame `index` at 1-based lines and samples."""
        return np.exp(_terms(self.shapes[index], lines, samples) @ self.weights[index])


def _brightness(frame: CameraFrame, places: Array) -> Array:
    """Return the logarithm of a frame's smoothed brightness at 1-based (point, 2) positions."""
    level = frame.level_for(frame.camera.pixel_angle * (1 << frame.small_level))
    values = sample_bordered(frame.values(level), *to_level(places.T, level).astype(np.float32))
    with np.errstate(all="ignore"):
        return np.log(values[: frame.calibration.bands].mean(axis=0) * np.mean(frame.calibration.gains))


def match_brightness(layout: PanoramaLayout) -> BrightnessModel:
    """Fit the gains that make the overlaps agree, by iteratively reweighted least squares (Huber)."""
    frames = layout.frames
    map_on_cores(lambda frame: frame.calibration, frames)
    kinds = list(dict.fromkeys(frame.kind for frame in frames))
    shared = _FRAME_TERMS * len(frames) + 2 * np.array([kinds.index(frame.kind) for frame in frames])
    unknowns = np.column_stack(
        [np.arange(_FRAME_TERMS * len(frames)).reshape(-1, _FRAME_TERMS), shared, shared + 1]
    )
    equations = []
    for first, second, in_first, in_second in find_overlaps(layout, 0, _POINTS):
        wanted = _brightness(frames[second], in_second) - _brightness(frames[first], in_first)
        terms = np.hstack(
            [_terms(frames[first].shape, *in_first.T), -_terms(frames[second].shape, *in_second.T)]
        )
        known = np.isfinite(wanted)
        equations.append((np.r_[unknowns[first], unknowns[second]], terms[known], wanted[known]))
    penalties, solution = np.zeros((2, unknowns.max() + 1))
    penalties[unknowns] = _PENALTIES
    for iteration in range(_ROUNDS):
        normal = np.diag(penalties)
        sums = np.zeros(len(penalties))
        for indices, terms, wanted in equations:
            misfit = np.abs(wanted - terms @ solution[indices]) if iteration else np.zeros(len(wanted))
            weighted = terms.T * (_USUAL_MISFIT / np.maximum(misfit, _USUAL_MISFIT))
            np.add.at(normal, np.ix_(indices, indices), weighted @ terms)
            np.add.at(sums, indices, weighted @ wanted)
        solution = np.linalg.solve(normal, sums)
    return BrightnessModel([frame.shape for frame in frames], solution[unknowns])
