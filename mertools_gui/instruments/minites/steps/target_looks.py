"""This module averages the looks at the internal target in groups, and holds them against the sensors."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mertools_gui.analysis.numerics.statistics import mean_of_valid
from mertools_gui.base.errors import Refusal
from mertools_gui.instruments.minites.instrument import DETECTOR_TEMPERATURE, sensor_kelvin
from mertools_gui.model.cube import Planes
from mertools_gui.model.values import Array

# Two temperatures closer than this give a response that is mostly noise.
LEAST_CONTRAST_K = 1.0


class LookSignals(NamedTuple):
    """`LookSignals` holds the looks' back-planes and (channel, look) signal."""

    planes: Planes
    signal: Array
    is_usable: Array | None
    is_tied: Array | None  # which have signs from their phase, up to one that all share


class GroupMembers(NamedTuple):
    """`GroupMembers` holds the looks of one group as they were read, before any sign was chosen."""

    signal: Array  # (channel, look)
    kelvin: Array  # (look,): the target's, or NaN


@dataclass(frozen=True)
class TargetLooks:
    """`TargetLooks` holds the internal target's signal and temperatures, in K, for each group of looks.

    Looks that follow one another with no scene between them are averaged into one.
    """

    icks: Array  # (group,)
    signal: Array  # (channel, group), with its sign
    is_tied: Array  # by its phase, to the other such groups and the scene
    kelvin: Array
    has_kelvin: Array  # False where the sensors failed, and `kelvin` is that of other groups
    sensor_gap: Array  # between the target's two sensors; 0 where there are not two
    detector_kelvin: Array  # NaN where unknown
    case_kelvin: float
    sensor_error: float  # how far `contrast` may be off
    members: tuple[GroupMembers, ...]

    @property
    def contrast(self) -> Array:
        """Return how much warmer than the detector the target reads, or NaN where that is unknown."""
        return self.kelvin - self.detector_kelvin

    @property
    def signs(self) -> Array:
        """Return the sign that each group's signal has at most of its strength."""
        return np.where(np.nansum(self.signal, axis=0) < 0, -1, 1)

    @property
    def contradicted(self) -> Array:
        """Return which groups have a sign that the sensors rule out."""
        return self.contrast * self.signs < -self.sensor_error

    @property
    def doubtful(self) -> Array:
        """Return which groups' signs the sensors do not confirm. Tied groups stand or fall together."""
        is_confirmed = self.contrast * self.signs > self.sensor_error
        are_tied_confirmed = is_confirmed[self.is_tied].any() and not self.contradicted[self.is_tied].any()
        return np.where(self.is_tied, not are_tied_confirmed, ~is_confirmed)

    @property
    def likelier_negated(self) -> Array:
        """Return which groups to negate, so that a target colder than the instrument comes out negative."""
        # Without the detector's temperature the case's gives a guess, which stays doubtful.
        has_detector = np.isfinite(self.detector_kelvin).any()
        contrast = np.nan_to_num(self.contrast if has_detector else self.kelvin - self.case_kelvin)
        contrast = np.where(contrast == 0, contrast.mean() or 1, contrast)
        agreement = contrast * np.nansum(self.signal, axis=0)
        return np.where(self.is_tied, agreement[self.is_tied].sum(), agreement) < 0


def group_looks(
    looks: LookSignals, scene_planes: Planes, kelvin: float | None, sensor_error: float
) -> TargetLooks:
    """Average the usable looks that have no scene between them.

    `kelvin` replaces the target's temperature in the telemetry. `sensor_error` is raised to the largest
    disagreement of two sensors on one part.
    """
    icks = looks.planes.physical("ICK")[:, 0]
    scene_icks = scene_planes.physical("ICK")
    groups = _groups(looks, icks, scene_icks)

    def by_group(values: Array) -> Array:
        return np.stack([mean_of_valid(values[..., group], -1) for group in groups], -1)

    def each_look(*sensors: str) -> Array:
        return np.array([sensor_kelvin(looks.planes, name, (len(icks), 1))[:, 0] for name in sensors])

    def readings(*sensors: str) -> Array:
        return by_group(each_look(*sensors))

    centres = by_group(icks)
    sensed = (
        each_look("INT_CAL_TEMP_1", "INT_CAL_TEMP_2") if kelvin is None else np.full((2, len(icks)), kelvin)
    )
    targets = by_group(sensed)
    target = mean_of_valid(targets, 0)
    known = np.isfinite(target)
    if not known.any():
        raise Refusal("the telemetry lacks the internal target's temperature; give target_temperature")
    detector = readings(DETECTOR_TEMPERATURE)[0]
    if np.isnan(detector).all():
        detector = _nearest_readings(centres, scene_icks, scene_planes)
    case = readings("CASE_TEMP_1", "CASE_TEMP_2", "MIRROR_TEMP")
    target_gap = np.nan_to_num(np.abs(targets[0] - targets[1]))
    case_gap = np.nan_to_num(np.abs(case[0] - case[1]))
    return TargetLooks(
        centres,
        by_group(looks.signal),
        np.array([looks.is_tied is not None and looks.is_tied[group].all() for group in groups]),
        np.interp(centres, centres[known], target[known]),
        known,
        target_gap,
        detector,
        float(mean_of_valid(case, (0, 1))),
        float(max(sensor_error, target_gap.max(), case_gap.max())),
        tuple(GroupMembers(looks.signal[:, group], mean_of_valid(sensed[:, group], 0)) for group in groups),
    )


def _groups(looks: LookSignals, icks: Array, scene_icks: Array) -> list[Array]:
    """Return the rows of each group of usable looks.

    A group keeps its looks that have signs, or those that do not, whichever are more.
    """
    is_usable = np.isfinite(icks) & np.isfinite(looks.signal).any(axis=0)
    usable = np.flatnonzero(is_usable if looks.is_usable is None else is_usable & looks.is_usable)
    if not len(usable):
        raise Refusal("its calibration looks are all dropouts")
    usable = usable[np.argsort(icks[usable])]
    scenes_before = np.searchsorted(np.sort(scene_icks[np.isfinite(scene_icks)]), icks[usable])
    groups = np.split(usable, np.flatnonzero(np.diff(scenes_before)) + 1)
    if (is_tied := looks.is_tied) is None:
        return groups
    return [
        group[is_tied[group]] if is_tied[group].mean() >= 0.5 else group[~is_tied[group]] for group in groups
    ]


def _nearest_readings(icks: Array, scene_icks: Array, scene_planes: Planes) -> Array:
    """Return the detector's temperature at these ICKs, from the scene's own readings, or NaN."""
    kelvin = sensor_kelvin(scene_planes, DETECTOR_TEMPERATURE, scene_icks.shape)
    known = np.isfinite(kelvin + scene_icks)
    if not known.any():
        return np.full(len(icks), np.nan)
    order = np.argsort(scene_icks[known])
    return np.interp(icks, scene_icks[known][order], kelvin[known][order])
