"""This module registers every filter, of either eye, onto the same pixels."""

from collections.abc import Sequence
from dataclasses import replace
from math import dist
from typing import NamedTuple

import numpy as np

from mertools_gui.analysis.numerics.correlation import shifts_on_grid
from mertools_gui.analysis.numerics.likeness import Verdict, compare_pictures
from mertools_gui.base.errors import Refusal
from mertools_gui.base.progress import checkpoint
from mertools_gui.combine.stereo.pairing import match_stereo_pair, resample_antialiased
from mertools_gui.model.capabilities import FilterBand
from mertools_gui.model.geometry.camera import CameraModel
from mertools_gui.model.geometry.view_geometry import ViewGeometry
from mertools_gui.model.identity import Eye
from mertools_gui.model.values import Array

_PATCH = 64
_PATCHES = 10
_MIN_PATCHES = 4
_MOST_DISAGREEMENT = 1.5  # pixels
# Where filters are matched best: rocks show most contrast there.
_BEST_NANOMETRES = 750


class RegisteredBand(NamedTuple):
    """A `RegisteredBand` holds a band's (line, sample) values on the stack's pixels."""

    values: Array
    saturated: Array | None
    remark: str = ""


def reference_bands(bands: Sequence[FilterBand]) -> list[FilterBand]:
    """Return the band that each eye's others are aligned to, the left eye's first."""
    left, right = ([band for band in bands if band.eye == eye] for eye in Eye)
    if not (left and right):
        return [min(bands, key=lambda band: abs(band.wavelength - _BEST_NANOMETRES))]

    def cost(pair: list[FilterBand]) -> float:
        return abs(pair[0].wavelength - pair[1].wavelength) + abs(pair[0].wavelength - _BEST_NANOMETRES) / 50

    return min(([first, second] for first in left for second in right), key=cost)


def shared_area(bands: Sequence[FilterBand]) -> tuple[Array, Array]:
    """Return the corner on the sensor and the size, each as (line, sample), of the area in all bands."""
    first = np.max([band.origin for band in bands], axis=0)
    size = np.min([np.add(band.origin, band.values.shape) for band in bands], axis=0) - first
    if min(size) <= 0:
        raise Refusal("the images share no part of the sensor")
    return first, size


def crop_band(band: FilterBand, first: Array, size: Array) -> RegisteredBand:
    """Cut a band to the area that has this corner on the sensor, and this size."""
    part = tuple(map(slice, first - band.origin, first - band.origin + size))
    return RegisteredBand(band.values[part], None if band.saturated is None else band.saturated[part])


def cropped_view_geometry(band: FilterBand, first: Array) -> ViewGeometry | None:
    """Return the band's view geometry, for pixels that start at this corner of the sensor."""
    if band.view_geometry is None:
        return None
    camera = band.view_geometry.ray_model
    if not isinstance(camera, CameraModel):
        return None
    down, across = first - band.origin
    ray_model = replace(
        camera,
        horizontal=camera.horizontal - across * camera.axis,
        vertical=camera.vertical - down * camera.axis,
    )
    return ViewGeometry(ray_model, band.view_geometry.pose, band.view_geometry.ground)


def _checked_drift(first: Array, second: Array) -> Array | None:
    """Return `_fit_drift`'s shift where the coarse detail bears it out, and otherwise that detail's own.

    The fine match can lock onto the detector's fixed pattern, which does not move with the scene.
    """
    likeness = compare_pictures(first, second)
    if likeness.verdict is Verdict.DIFFERS:
        return None
    drift = _fit_drift(first, second)
    if likeness.verdict is Verdict.UNDECIDED:
        return drift
    coarse = likeness.shift
    if drift is not None and dist(_shift_at_middle(drift, first.shape), coarse) < _MOST_DISAGREEMENT:
        return drift
    return np.vstack([coarse, np.zeros((2, 2))])


def _shift_at_middle(drift: Array, shape: tuple[int, ...]) -> Array:
    return np.array([1, *np.divide(shape, 2)]) @ drift


def _fit_drift(first: Array, second: Array) -> Array | None:
    """Fit an affine shift from one picture to the other, or return None if they do not match.

    The result is (3, 2): the terms in 1, line and sample of the shift in line and in sample.
    """
    size = min(_PATCH, min(first.shape) // 4 * 2)
    if size < 8:
        return None
    tops, lefts = (np.linspace(2, extent - size - 2, _PATCHES).astype(int) for extent in first.shape)
    shifts = shifts_on_grid(first, second, tops, lefts, size)
    middles = np.stack(np.meshgrid(tops, lefts, indexing="ij"), axis=-1).reshape(-1, 2) + (size - 1) / 2
    known = np.isfinite(shifts[:, 0])
    if known.sum() < _MIN_PATCHES:
        return None
    terms = np.column_stack([np.ones(known.sum()), middles[known]])
    shifts = shifts[known]
    drift = np.vstack([np.median(shifts, axis=0), np.zeros((2, 2))])
    penalties = np.diag([0, *np.square(first.shape) / 100])  # few patches leave the slopes at zero
    for _ in range(4):
        misfit = np.hypot(*(shifts - terms @ drift).T)
        weighted = terms.T / (1 + (misfit / 0.3) ** 2)
        drift = np.linalg.solve(weighted @ terms + penalties, weighted @ shifts)
    return drift if np.median(misfit) < 1 else None


def _fit_drifts(bands: Sequence[FilterBand], reference: FilterBand) -> dict[FilterBand, Array | None]:
    """Return each band's affine shift from the reference, or None where it cannot be matched.

    Each is matched to its neighbour in wavelength, which it resembles more than it does the reference.
    """
    area = shared_area(bands)
    reference_index = bands.index(reference)
    drifts: dict[FilterBand, Array | None] = {reference: np.zeros((3, 2))}
    for run in (bands[reference_index + 1 :], bands[:reference_index][::-1]):
        anchor = reference
        total = np.zeros((3, 2))
        for band in run:
            checkpoint()
            step = _checked_drift(crop_band(anchor, *area).values, crop_band(band, *area).values)
            if step is not None:
                anchor = band
                total = total + step
            drifts[band] = None if step is None else total
    return drifts


def register_bands(bands: Sequence[FilterBand]) -> tuple[dict[FilterBand, RegisteredBand], list[str]]:
    """Resample the bands onto the pixels that the left or only eye's frames share, and return notes too."""
    references = reference_bands(bands)
    placed = {}
    notes = []
    eyes = [[band for band in bands if band.eye == eye_reference.eye] for eye_reference in references]
    areas = [shared_area(eye) for eye in eyes]
    lines, samples = np.indices(tuple(areas[0][1]), np.float32)
    ratio = 1.0
    for reference, eye, area in zip(references, eyes, areas, strict=True):
        if reference is not references[0]:
            lines, samples, ratio = _right_on_left(references, areas)
            share = np.isfinite(lines).mean()
            if share < 0.5:
                notes.append(
                    f"The right eye covers only {share:.0%} of the left; its bands are blank elsewhere."
                )
        for band, drift in _fit_drifts(eye, reference).items():
            checkpoint()
            if drift is None:
                notes.append(f"{band.name} has too little detail in common with the others to be aligned.")
            placed[band] = _resample_band(
                crop_band(band, *area), drift, lines, samples, ratio, band is references[0]
            )
    return placed, notes


def _right_on_left(
    references: list[FilterBand], areas: list[tuple[Array, Array]]
) -> tuple[Array, Array, float]:
    """Return each left pixel's 0-based line and sample in the right eye, and the ratio of pixel sizes."""
    left, right = (cropped_view_geometry(band, area[0]) for band, area in zip(references, areas, strict=True))
    if not (
        left
        and right
        and isinstance(left.ray_model, CameraModel)
        and isinstance(right.ray_model, CameraModel)
    ):
        raise Refusal("two eyes can be joined only by their camera models; put each frame's label beside it")
    if left.pose.position != right.pose.position:
        raise Refusal("the two eyes' frames are from different rover positions")
    first, second = (crop_band(band, *area).values for band, area in zip(references, areas, strict=True))
    pairing = match_stereo_pair(first, second, (left.ray_model, right.ray_model), left.ground)
    return np.where(pairing.is_reliable, pairing.lines, np.float32(np.nan)), pairing.samples, pairing.ratio


def _resample_band(
    band: RegisteredBand, drift: Array | None, lines: Array, samples: Array, ratio: float, is_reference: bool
) -> RegisteredBand:
    """Resample a band at these 0-based positions plus its drift. The reference is left as it is."""
    if is_reference:
        return band
    terms = np.zeros((3, 2), np.float32) if drift is None else drift.astype(np.float32)
    down, across = (
        position + shift + by_line * lines + by_sample * samples
        for position, (shift, by_line, by_sample) in zip((lines, samples), terms.T, strict=True)
    )
    if band.saturated is None or not band.saturated.any():
        planes = band.values[None]
    else:
        planes = np.array([band.values, band.saturated], np.float32)
    values = resample_antialiased(planes.astype(np.float32, copy=False), down, across, ratio)
    middle = _shift_at_middle(terms, band.values.shape)
    remark = "not aligned" if drift is None else "moved {:+z.2f}, {:+z.2f} pixels".format(*-middle)
    return RegisteredBand(values[0], values[1] > 0 if len(values) > 1 else None, remark)
