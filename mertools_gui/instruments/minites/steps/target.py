"""This module pairs the scene's signal with the internal target's, interpolated to the same moments."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mertools_gui.analysis.spectra.planck import planck
from mertools_gui.base.errors import Refusal
from mertools_gui.instruments.minites.sign.evidence import SignEvidence
from mertools_gui.instruments.minites.steps.common import SpectrometerProduct, SpectrometerState
from mertools_gui.instruments.minites.steps.target_looks import LookSignals, TargetLooks, group_looks
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.values import Array

# A spectrum that dips this share of its height below zero, at this many channels, is no magnitude.
_NEGATIVE_SHARE = 0.05
_NEGATIVE_CHANNELS = 3


class TargetOptions(NamedTuple):
    """`TargetOptions` holds what the user says of the signs and of the sensors. Temperatures are in K."""

    flip: str
    kelvin: float | None  # the target's, in place of the telemetry's
    sensor_error: float


@dataclass(frozen=True)
class TargetComparison:
    """A `TargetComparison` holds the scene's signal, and the target's at the time of each spectrum.

    Arrays are (channel, line, sample).
    """

    looks: TargetLooks
    wavenumbers: Array  # (channel,)
    icks: Array  # (line, sample)
    scene: Array  # magnitudes; with an explicit flip, the values as sent
    scene_signs: Array | None  # where they need no inferring; NaN elsewhere
    sign_evidence: SignEvidence
    is_in_phase: bool = False  # the instrument's out-of-phase emission has been taken out

    def at_spectra(self, values: Array) -> Array:
        """Interpolate (..., group) values linearly in ICK, and return them as (..., line, sample)."""
        groups = len(self.looks.icks)
        position = np.interp(np.nan_to_num(self.icks), self.looks.icks, np.arange(groups))
        before = position.astype(np.intp)
        values = values.astype(np.float32)
        result = values.take(before, axis=-1)
        change = values.take(np.minimum(before + 1, groups - 1), axis=-1)
        change -= result
        change *= (position - before).astype(np.float32)
        result += change
        return result

    @cached_property
    def target_signal(self) -> Array:
        return self.at_spectra(self.looks.signal)

    @cached_property
    def target_radiance(self) -> Array:
        kelvin = np.where(np.isnan(self.icks), np.nan, self.at_spectra(self.looks.kelvin))
        return planck(self.wavenumbers.astype(np.float32)[:, None, None], kelvin.astype(np.float32))

    @property
    def doubtful_groups(self) -> Array:
        """Return which groups of looks have a sign that the sensors cannot decide."""
        if self.sign_evidence in (SignEvidence.FLIP, SignEvidence.STORED):
            return np.zeros(len(self.looks.icks), bool)
        return self.looks.doubtful

    def with_other_sign(self, groups: Array) -> "TargetComparison":
        """Return the comparison with these groups negated, and the scene too if its phase ties it to them."""
        looks = replace(self.looks, signal=np.where(groups, -self.looks.signal, self.looks.signal))
        signs = self.scene_signs
        if signs is not None and (groups & looks.is_tied).any():
            signs = -signs
        return replace(self, looks=looks, scene_signs=signs)


def compare_with_target(
    product: SpectrometerProduct, result: CubeResult, options: TargetOptions
) -> TargetComparison:
    """Average the target's looks in groups, and give each its likelier sign."""
    planes = result.planes
    cube = product.looks
    if "ICK" not in planes:
        raise Refusal(
            "the cube has no ICK back-plane, by which to place its spectra between the calibration looks"
        )
    if cube is None:
        raise Refusal(f"{product.path.name} has no table of calibration looks")
    state = result.state_as(SpectrometerState)
    signal = (cube.physical() if state.look_spectra is None else state.look_spectra)[:, :, 0]
    scene = result.data

    def compared(
        signal: Array, scene: Array, signs: Array | None, evidence: SignEvidence, is_tied: Array | None = None
    ) -> TargetComparison:
        signals = LookSignals(cube.planes, signal, state.usable_looks, is_tied)
        looks = group_looks(signals, planes, options.kelvin, options.sensor_error)
        return TargetComparison(looks, result.axis, planes.physical("ICK"), scene, signs, evidence)

    if options.flip != "auto":
        sign = np.float32(-1 if options.flip in ("scene", "both") else 1)
        signal = -signal if options.flip in ("target", "both") else signal
        return compared(signal, scene, np.broadcast_to(sign, scene.shape), SignEvidence.FLIP)
    if state.look_spectra is None and _has_stored_signs(product, scene, signal):
        stored = compared(signal, np.abs(scene), np.sign(scene), SignEvidence.STORED)
        if not stored.looks.contradicted.any():
            return stored
    if state.scene_in_phase and state.looks_in_phase:
        # An earlier step may have blanked spectra.
        values = np.where(np.isnan(scene), scene, state.scene_in_phase.values)
        signs = np.copysign(np.where(state.scene_in_phase.is_signed, np.float32(1), np.nan), values)
        looks = state.looks_in_phase
        unsigned = compared(
            looks.values[:, :, 0], np.abs(values), signs, SignEvidence.PHASE, looks.is_signed[:, 0]
        )
        if not unsigned.looks.is_tied.any():
            unsigned = replace(unsigned, scene_signs=None, sign_evidence=SignEvidence.NONE)
        unsigned = replace(unsigned, is_in_phase=True)
    else:
        unsigned = compared(np.abs(signal), np.abs(scene), None, SignEvidence.NONE)
    return unsigned.with_other_sign(unsigned.looks.likelier_negated)


def _has_stored_signs(product: SpectrometerProduct, scene: Array, looks: Array) -> bool:
    """Return whether raw spectra seem to have kept their signs. One negative value may be a bad one."""
    # Mertz's method on board leaves narrow bands negative, but loses the sign of the whole.
    if product.document.root.text("INST_CMD_PHASE_ALGORITHM_NAME").upper() in ("MERTZ", "RSS"):
        return False
    for values in (scene, looks):
        limit = -_NEGATIVE_SHARE * np.fmax.reduce(values, axis=None)
        if (
            np.fmin.reduce(values, axis=None) < limit
            and (values < limit).sum(axis=0).max() >= _NEGATIVE_CHANNELS
        ):
            return True
    return False
