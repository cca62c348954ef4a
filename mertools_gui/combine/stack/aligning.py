"""Bringing every filter, of either eye, onto the same pixels."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mertools_gui.analysis.correlation import shifts_on_grid
from mertools_gui.base.errors import Refusal
from mertools_gui.base.progress import checkpoint
from mertools_gui.combine.stereo.pairing import pair, reduced_to
from mertools_gui.model.capabilities import FilterBand
from mertools_gui.model.geometry.camera import Camera
from mertools_gui.model.geometry.outlook import Outlook
from mertools_gui.model.identity import Eye
from mertools_gui.model.values import Array

_PATCH, _PATCHES, _LEAST_PATCHES = 64, 10, 4
# Where filters are matched best: rocks show most contrast there.
_BEST_NANOMETRES = 750


class Placed(NamedTuple):
    values: Array
    saturated: Array | None
    remark: str = ""


def references_of(bands: Sequence[FilterBand]) -> list[FilterBand]:
    """The band that each eye's others are aligned to: the left's, then the right's if there are two."""
    left, right = ([band for band in bands if band.eye == eye] for eye in Eye)
    if not (left and right):
        return [min(bands, key=lambda band: abs(band.wavelength - _BEST_NANOMETRES))]

    def unlikeness(two: list[FilterBand]) -> float:
        return abs(two[0].wavelength - two[1].wavelength) + abs(two[0].wavelength - _BEST_NANOMETRES) / 50

    return min(([first, second] for first in left for second in right), key=unlikeness)


def shared_area(bands: Sequence[FilterBand]) -> tuple[Array, Array]:
    """Its corner on the sensor, and its size."""
    first = np.max([band.origin for band in bands], axis=0)
    size = np.min([np.add(band.origin, band.values.shape) for band in bands], axis=0) - first
    if min(size) <= 0:
        raise Refusal("the images share no part of the sensor")
    return first, size


def cropped(band: FilterBand, first: Array, size: Array) -> Placed:
    part = tuple(map(slice, first - band.origin, first - band.origin + size))
    return Placed(band.values[part], None if band.saturated is None else band.saturated[part])


def shifted_outlook(band: FilterBand, first: Array) -> Outlook | None:
    """The band's, for pixels that start at this corner of the sensor."""
    if band.outlook is None or not isinstance(camera := band.outlook.sight, Camera):
        return None
    down, across = first - band.origin
    sight = replace(
        camera,
        horizontal=camera.horizontal - across * camera.axis,
        vertical=camera.vertical - down * camera.axis,
    )
    return Outlook(sight, band.outlook.station, band.outlook.ground)


def _drift(first: Array, second: Array) -> Array | None:
    """The (3, 2) terms in 1, line and sample of the shift from one picture to the other."""
    size = min(_PATCH, min(first.shape) // 4 * 2)
    if size < 8:
        return None
    tops, lefts = (np.linspace(2, own - size - 2, _PATCHES).astype(int) for own in first.shape)
    shifts = shifts_on_grid(first, second, tops, lefts, size)
    middles = np.stack(np.meshgrid(tops, lefts, indexing="ij"), axis=-1).reshape(-1, 2) + (size - 1) / 2
    if (known := np.isfinite(shifts[:, 0])).sum() < _LEAST_PATCHES:
        return None
    terms, shifts = np.column_stack([np.ones(known.sum()), middles[known]]), shifts[known]
    drift = np.vstack([np.median(shifts, axis=0), np.zeros((2, 2))])
    holds = np.diag([0, *np.square(first.shape) / 100])  # few patches leave the slopes at zero
    for _ in range(4):
        misfit = np.hypot(*(shifts - terms @ drift).T)
        weighted = terms.T / (1 + (misfit / 0.3) ** 2)
        drift = np.linalg.solve(weighted @ terms + holds, weighted @ shifts)
    return drift if np.median(misfit) < 1 else None


def _drifts(bands: Sequence[FilterBand], reference: FilterBand) -> dict[FilterBand, Array | None]:
    """Each is matched to its neighbour in wavelength, which it resembles more than it does the reference."""
    area, at = shared_area(bands), bands.index(reference)
    drifts: dict[FilterBand, Array | None] = {reference: np.zeros((3, 2))}
    for run in (bands[at + 1 :], bands[:at][::-1]):
        anchor, so_far = reference, np.zeros((3, 2))
        for band in run:
            checkpoint()
            step = _drift(cropped(anchor, *area).values, cropped(band, *area).values)
            if step is not None:
                anchor, so_far = band, so_far + step
            drifts[band] = None if step is None else so_far
    return drifts


def aligned(bands: Sequence[FilterBand]) -> tuple[dict[FilterBand, Placed], list[str]]:
    """On the pixels that the left eye's frames share, or the only eye's; with notes."""
    references, placed, notes = references_of(bands), {}, []
    eyes = [[band for band in bands if band.eye == each.eye] for each in references]
    areas = [shared_area(eye) for eye in eyes]
    lines, samples = np.indices(tuple(areas[0][1]), np.float32)
    ratio = 1.0
    for reference, eye, area in zip(references, eyes, areas, strict=True):
        if reference is not references[0]:
            lines, samples, ratio = _right_on_left(references, areas)
            share = np.isfinite(lines).mean()
            notes += (
                [f"The right eye covers only {share:.0%} of the left; its bands are blank elsewhere."]
                if share < 0.5
                else []
            )
        for band, drift in _drifts(eye, reference).items():
            checkpoint()
            if drift is None:
                notes.append(f"{band.name} has too little detail in common with the others to be aligned.")
            placed[band] = _moved(cropped(band, *area), drift, lines, samples, ratio, band is references[0])
    return placed, notes


def _right_on_left(
    references: list[FilterBand], areas: list[tuple[Array, Array]]
) -> tuple[Array, Array, float]:
    left, right = (shifted_outlook(band, area[0]) for band, area in zip(references, areas, strict=True))
    if not (left and right and isinstance(left.sight, Camera) and isinstance(right.sight, Camera)):
        raise Refusal("two eyes can be joined only by their camera models; put each frame's label beside it")
    if left.station.position != right.station.position:
        raise Refusal("the two eyes' frames are from different rover positions")
    first, second = (cropped(band, *area).values for band, area in zip(references, areas, strict=True))
    pairing = pair(first, second, (left.sight, right.sight), left.ground)
    return np.where(pairing.is_reliable, pairing.lines, np.float32(np.nan)), pairing.samples, pairing.ratio


def _moved(
    own: Placed, drift: Array | None, lines: Array, samples: Array, ratio: float, is_reference: bool
) -> Placed:
    if is_reference:
        return own
    terms = np.zeros((3, 2), np.float32) if drift is None else drift.astype(np.float32)
    down, across = (
        at + shift + by_line * lines + by_sample * samples
        for at, (shift, by_line, by_sample) in zip((lines, samples), terms.T, strict=True)
    )
    planes = (
        own.values[None]
        if own.saturated is None or not own.saturated.any()
        else np.array([own.values, own.saturated], np.float32)
    )
    values = reduced_to(planes.astype(np.float32, copy=False), down, across, ratio)
    middle = np.array([1, *np.divide(own.values.shape, 2)]) @ terms
    remark = "not aligned" if drift is None else "moved {:+z.2f}, {:+z.2f} pixels".format(*-middle)
    return Placed(values[0], values[1] > 0 if len(values) > 1 else None, remark)
