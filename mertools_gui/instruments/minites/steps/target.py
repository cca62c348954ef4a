"""This module pairs the scene's signal with the internal target's, interpolated to the same moments."""

from dataclasses import dataclass

import numpy as np

from mertools_gui.analysis.numerics.statistics import mean_of_valid
from mertools_gui.analysis.spectra.planck import planck
from mertools_gui.base.errors import Refusal
from mertools_gui.instruments.minites.instrument import DETECTOR_TEMPERATURE, valid_temperatures
from mertools_gui.instruments.minites.sign.evidence import SignEvidence
from mertools_gui.instruments.minites.steps.common import (
    SpectrometerProduct,
    SpectrometerState,
    wavenumbers,
)
from mertools_gui.model.cube import Cube, Planes
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.values import Array

# Two temperatures closer than this give a response that is mostly noise, and no sign.
LEAST_CONTRAST_K = 1.0
_SENSORS_DISAGREE_K = 5.0
# A spectrum that dips this share of its height below zero is no magnitude.
_NEGATIVE_SHARE = 0.05


@dataclass(frozen=True)
class TargetLooks:
    """`TargetLooks` holds the internal target's signal and temperatures for each group of looks.

    Looks that follow one another with no scene between them are averaged into one.
    """

    icks: Array  # (group,)
    signal: Array  # (channel, group), with its sign
    kelvin: Array
    detector_kelvin: Array  # NaN where unknown


@dataclass(frozen=True)
class TargetComparison:
    """A `TargetComparison` holds the scene's signal, and the target's at the time of each spectrum.

    Arrays are (channel, line, sample).
    """

    looks: TargetLooks
    scene: Array  # magnitudes; with an explicit flip, the values as sent
    scene_signs: Array | None  # where they need no inferring; NaN elsewhere
    sign_evidence: SignEvidence
    target_signal: Array
    target_radiance: Array
    notes: tuple[str, ...] = ()

    @property
    def is_target_sign_unknown(self) -> bool:
        """Return whether the target's sign is a guess, for want of a detector that is warmer or colder."""
        contrast = np.abs(self.looks.kelvin - self.looks.detector_kelvin)
        return (
            self.sign_evidence not in (SignEvidence.FLIP, SignEvidence.STORED)
            and not (contrast >= LEAST_CONTRAST_K).any()
        )


def compare_with_target(
    product: SpectrometerProduct,
    result: CubeResult,
    flip: str,
    kelvin: float | None,
    is_reversed: bool = False,
) -> TargetComparison:
    """Give the target's signal its sign, and interpolate it linearly in ICK to each spectrum.

    `kelvin` replaces the target's temperature in the telemetry. `is_reversed` gives the target the other sign
    than the one that its temperature suggests.
    """
    planes = result.planes
    cube = product.looks
    if "ICK" not in planes:
        raise Refusal(
            "the cube has no ICK back-plane, by which to place its spectra between the calibration looks"
        )
    if cube is None:
        raise Refusal(f"{product.path.name} has no table of calibration looks")
    icks = planes.physical("ICK")
    state = result.state_as(SpectrometerState)
    signal = (cube.physical() if state.look_spectra is None else state.look_spectra)[:, :, 0]
    scene = result.data
    sign_evidence = _sign_evidence(product, state, flip, scene, signal)
    scene_signs = None
    if sign_evidence is SignEvidence.FLIP:
        if flip in ("target", "both"):
            signal = -signal
        scene_signs = np.broadcast_to(np.float32(-1 if flip in ("scene", "both") else 1), scene.shape)
    elif sign_evidence is SignEvidence.STORED:
        scene_signs = np.sign(scene)
        scene = np.abs(scene)
    else:
        scene = np.abs(scene)
        signal = np.abs(signal)
    if sign_evidence is SignEvidence.PHASE and state.look_signs is not None:
        signal = signal * state.look_signs[:, :, 0]
    looks, notes = _group_looks(cube, signal, icks, kelvin, planes)
    if sign_evidence in (SignEvidence.PHASE, SignEvidence.NONE):
        sign = _target_sign(looks, cube.planes, is_shared=sign_evidence is SignEvidence.PHASE)
        if is_reversed:
            sign = -sign
        looks.signal[...] *= sign
        if sign_evidence is SignEvidence.PHASE and state.scene_signs is not None:
            scene_signs = state.scene_signs * np.float32(sign[0])

    position = np.interp(np.nan_to_num(icks), looks.icks, np.arange(len(looks.icks)))
    before = position.astype(np.intp)
    after = np.minimum(before + 1, len(looks.icks) - 1)
    share = (position - before).astype(np.float32)
    grouped = looks.signal.astype(np.float32)
    target = grouped.take(before, axis=1)
    target += (grouped.take(after, axis=1) - target) * share
    temperature = np.where(np.isnan(icks), np.nan, np.interp(icks, looks.icks, looks.kelvin))
    radiance = planck(wavenumbers(result).astype(np.float32), temperature.astype(np.float32))
    return TargetComparison(looks, scene, scene_signs, sign_evidence, target, radiance, notes)


def _sign_evidence(
    product: SpectrometerProduct, state: SpectrometerState, flip: str, scene: Array, looks: Array
) -> SignEvidence:
    """Return what gives the signs without inference: flip, the phase, the stored values, or nothing."""
    if flip != "auto":
        return SignEvidence.FLIP
    if state.look_spectra is not None:
        signs = state.look_signs
        is_clear = signs is not None and np.isfinite(signs).mean() > np.isfinite(looks).mean() / 2
        return SignEvidence.PHASE if is_clear else SignEvidence.NONE
    # Mertz's method on board leaves narrow bands negative, but loses the sign of the whole.
    if product.document.root.text("INST_CMD_PHASE_ALGORITHM_NAME").upper() in ("MERTZ", "RSS"):
        return SignEvidence.NONE
    for values in (scene, looks):
        if np.fmin.reduce(values, axis=None) < -_NEGATIVE_SHARE * np.fmax.reduce(values, axis=None):
            return SignEvidence.STORED
    return SignEvidence.NONE


def _target_sign(looks: TargetLooks, planes: Planes, is_shared: bool) -> Array:
    """Return ±1 for each group of looks, by whether the target is warmer than the instrument.

    With `is_shared`, where phase ties the groups together, they all get one sign.
    """
    instrument = looks.detector_kelvin
    if np.isnan(instrument).all():
        # Only a guess, which the radiance step then treats as undecided.
        instrument = mean_of_valid(_temperature(planes, "CASE_TEMP_1", "CASE_TEMP_2", "MIRROR_TEMP"), 0)
    contrast = np.nan_to_num(looks.kelvin - instrument)
    contrast = np.where(contrast == 0, contrast.mean() or 1, contrast)
    if is_shared:
        contrast = np.full(len(contrast), contrast @ np.nansum(looks.signal, axis=0))
    return np.where(contrast < 0, -1, 1)


def _group_looks(
    cube: Cube, signal: Array, scene_icks: Array, kelvin: float | None, scene_planes: Planes
) -> tuple[TargetLooks, tuple[str, ...]]:
    """Average the looks that have no scene between them, and return the groups with notes."""
    icks = cube.planes.physical("ICK")[:, 0]
    usable = np.flatnonzero(np.isfinite(icks) & np.isfinite(signal).any(axis=0))
    if not len(usable):
        raise Refusal("its calibration looks are all dropouts")
    usable = usable[np.argsort(icks[usable])]
    scenes_before = np.searchsorted(np.sort(scene_icks[np.isfinite(scene_icks)]), icks[usable])
    groups = np.split(usable, np.flatnonzero(np.diff(scenes_before)) + 1)

    def by_group(values: Array) -> Array:
        return np.stack([mean_of_valid(values[..., group], -1) for group in groups], -1)

    centres = by_group(icks)
    first = by_group(_temperature(cube.planes, "INT_CAL_TEMP_1"))
    second = by_group(_temperature(cube.planes, "INT_CAL_TEMP_2"))
    target = mean_of_valid(np.array([first, second]), 0) if kelvin is None else np.full(len(groups), kelvin)
    known = np.isfinite(target)
    if not known.any():
        raise Refusal("the telemetry lacks the internal target's temperature; give target_temperature")
    detector = by_group(_temperature(cube.planes, DETECTOR_TEMPERATURE))
    if np.isnan(detector).all() and DETECTOR_TEMPERATURE in scene_planes:
        detector[:] = mean_of_valid(valid_temperatures(scene_planes.physical(DETECTOR_TEMPERATURE)), (0, 1))
    notes = []
    gap = np.nan_to_num(np.abs(first - second)).max()
    if kelvin is None and gap > _SENSORS_DISAGREE_K:
        notes.append(f"The internal target's two sensors differ by {gap:.1f} K; their mean was used.")
    if len(groups) == 1:
        notes.append("The target was seen only once, so any drift during the observation is not corrected.")
    looks = TargetLooks(
        centres, by_group(signal), np.interp(centres, centres[known], target[known]), detector
    )
    return looks, tuple(notes)


def _temperature(planes: Planes, *sensors: str) -> Array:
    """Return, for each look, the mean in K of those sensors that give a believable value."""
    readings = [valid_temperatures(planes.physical(name)[:, 0]) for name in sensors if name in planes]
    return mean_of_valid(np.array(readings), 0) if readings else np.full(len(planes["ICK"]), np.nan)
