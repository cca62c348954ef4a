"""This module bounds the error of each calibrated spectrum, from the evidence that the observation holds.

The work is done on the means of a few bins of channels, so arrays are (bin, line, sample). Noise, spikes and
undecided signs are not counted.
"""

from enum import Enum

import numpy as np

from mertools_gui.analysis.numerics.statistics import mean_of_valid
from mertools_gui.analysis.spectra.planck import brightness_temperature, planck
from mertools_gui.instruments.minites.instrument import DETECTOR_TEMPERATURE, co2_channels, sensor_kelvin
from mertools_gui.instruments.minites.sign.candidates import bin_weights
from mertools_gui.instruments.minites.sign.evidence import SignEvidence
from mertools_gui.instruments.minites.steps.common import SpectrometerState
from mertools_gui.instruments.minites.steps.signed_radiance import SignedRadiance, SignHints
from mertools_gui.instruments.minites.steps.target_looks import LEAST_CONTRAST_K
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.values import Array

_SPAN = (430.0, 1250.0)  # cm⁻¹: where the signal is strong
# Brightness temperature means little for a radiance below this share of the target's, as the sky's can be.
_LEAST_RADIANCE = 0.25
_BENDING_SHARE = 0.3  # of a magnitude, from which emission out of phase spoils its shape


class ErrorCause(Enum):
    """An `ErrorCause` is a reason why a radiance may be off. Its value completes "because…"."""

    ESTIMATE = "the estimated response rests on the sensors"
    RESPONSE = "the response does not agree with the calibration looks"
    SENSORS = "the internal target's two sensors disagree"
    DRIFT = "the detector's temperature strayed from that of the calibration looks"
    PHASE = "the instrument's phase is uncertain"
    HIDDEN_PHASE = "the target's signal is more than the sensors explain, as emission out of phase makes it"
    ARCHIVE = "the archived RDR differs"


class _Bins:
    """`_Bins` averages runs of channels within the span, or anywhere if the response covers none of it."""

    def __init__(self, wavenumbers: Array, response: Array) -> None:
        usable = np.isfinite(response)
        in_span = (wavenumbers > _SPAN[0]) & (wavenumbers < _SPAN[1]) & ~co2_channels(wavenumbers)
        self._runs = [np.flatnonzero(row) for row in bin_weights(usable & in_span)] or [
            np.flatnonzero(usable)
        ]
        self.centres = self(wavenumbers)

    def __call__(self, values: Array) -> Array:
        return np.array([values[run].mean(axis=0) for run in self._runs])


def calibration_errors(
    raw: CubeResult, signed: SignedRadiance, hints: SignHints
) -> tuple[Array, dict[ErrorCause, Array]]:
    """Return how far each (line, sample) spectrum's brightness temperature may be off in K, and why.

    `raw` holds the raw spectra. The figure is that of the worst bin. Each cause's (line, sample) part is in
    units of radiance. The archive is direct evidence, so where there is one, it replaces the other causes.
    """
    comparison = signed.comparison
    bins = _Bins(comparison.wavenumbers, signed.response.values)
    radiance = bins(signed.values)
    errors = _internal_errors(raw, signed, bins, radiance, hints.is_estimated)
    errors = {cause: np.nan_to_num(error) for cause, error in errors.items()}
    if hints.archived is not None:
        miss = np.abs(radiance - bins(hints.archived))
        errors = {cause: np.where(np.isnan(miss), error, 0) for cause, error in errors.items()}
        errors[ErrorCause.ARCHIVE] = np.nan_to_num(miss)
    centres = bins.centres[:, None, None]
    level = np.maximum(radiance, _LEAST_RADIANCE * planck(centres, comparison.looks.kelvin.mean()))
    moved = level + sum(errors.values())
    kelvin = brightness_temperature(centres, moved) - brightness_temperature(centres, level)
    return np.fmax.reduce(kelvin, axis=0), {cause: error.mean(axis=0) for cause, error in errors.items()}


def _internal_errors(
    raw: CubeResult, signed: SignedRadiance, bins: _Bins, radiance: Array, is_estimated: bool
) -> dict[ErrorCause, Array]:
    """Return each cause's error in radiance, as the EDR itself shows it. NaN means none."""
    comparison = signed.comparison
    looks = comparison.looks
    centres = bins.centres[:, None]
    # These three are (bin, group).
    measured = bins(looks.signal / signed.response.values[:, None])
    sensed = planck(centres, looks.kelvin) - planck(centres, looks.detector_kelvin)
    per_kelvin = planck(centres, looks.kelvin + 0.5) - planck(centres, looks.kelvin - 0.5)
    kelvin_step = comparison.at_spectra(per_kelvin)
    from_target = radiance - bins(comparison.target_radiance)
    detector = sensor_kelvin(raw.planes, DETECTOR_TEMPERATURE, comparison.icks.shape)
    interpolated = comparison.at_spectra(looks.detector_kelvin)
    errors = {
        ErrorCause.SENSORS: kelvin_step * comparison.at_spectra(looks.sensor_gap / 2),
        ErrorCause.DRIFT: np.abs(
            planck(centres[..., None], detector) - planck(centres[..., None], interpolated)
        ),
    }
    if is_estimated:
        share = looks.sensor_error / np.nanmax(np.abs(looks.contrast))
        # An estimate makes the target a perfect black body, and so flatters any magnitude that is like it.
        least = looks.sensor_error * kelvin_step * (signed.evidence == SignEvidence.GREY_BODY)
        errors[ErrorCause.ESTIMATE] = np.maximum(np.abs(from_target) * share, least)
    else:
        # What the sensors' error cannot account for is the response's.
        beyond = np.abs(np.abs(measured) - np.abs(sensed)) - looks.sensor_error * per_kelvin
        shares = np.nan_to_num(beyond.clip(0) / np.maximum(np.abs(measured), LEAST_CONTRAST_K * per_kelvin))
        share = np.median(shares, axis=1)[:, None, None] + signed.response.error
        errors[ErrorCause.RESPONSE] = np.abs(from_target) * share
    state = raw.state_as(SpectrometerState)
    target = comparison.at_spectra(measured)
    if comparison.is_in_phase and state.scene_in_phase and state.look_spectra is not None:
        gain = np.abs(bins(signed.response.values))[:, None, None]
        look_size = bins(np.abs(mean_of_valid(state.look_spectra, 1)))[..., None]
        doubt = state.scene_in_phase.error * np.abs(bins(raw.data)) + state.phase_error * look_size
        errors[ErrorCause.PHASE] = doubt / gain
    elif not is_estimated:
        scene = from_target + target
        hidden = _hidden_quadrature(np.abs(measured), np.abs(sensed), np.abs(scene))[:, None, None]
        error = np.abs(_excess(scene, hidden) - _excess(target, hidden))
        # It also bends the shape by which a sign was chosen.
        is_bent = np.linalg.norm(hidden) > _BENDING_SHARE * np.linalg.norm(scene, axis=0)
        is_bent &= signed.evidence == SignEvidence.GREY_BODY
        errors[ErrorCause.HIDDEN_PHASE] = np.where(is_bent, np.maximum(2 * np.abs(scene), error), error)
    return errors


def _hidden_quadrature(measured: Array, sensed: Array, scene: Array) -> Array:
    """Return, for each bin, the out-of-phase emission that would explain the size of the target's signal.

    Such emission adds to every magnitude in quadrature, so it is no more than the least of the scene's.
    """
    in_phase = np.nan_to_num(sensed * np.minimum(np.fmin.reduce(measured / sensed, axis=0), 1))
    hidden = mean_of_valid(np.sqrt(np.maximum(measured**2 - in_phase**2, 0)), 1)
    return np.fmin(hidden, np.fmin.reduce(scene.reshape(len(scene), -1), axis=1))


def _excess(signal: Array, quadrature: Array) -> Array:
    """Return by how much a magnitude, with its sign, overstates its in-phase part."""
    return signal - np.sign(signal) * np.sqrt(np.maximum(signal**2 - quadrature**2, 0))
