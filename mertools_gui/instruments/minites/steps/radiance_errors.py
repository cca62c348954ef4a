"""This module bounds the error of each calibrated spectrum, from the evidence that the observation holds.

The work is done on the means of a few bins of channels, so arrays are (bin, line, sample). Noise, spikes and
undecided signs are not counted.
"""

from enum import Enum

import numpy as np

from mertools_gui.analysis.numerics.statistics import mean_of_valid
from mertools_gui.analysis.spectra.planck import brightness_temperature, planck
from mertools_gui.instruments.minites.instrument import DETECTOR_TEMPERATURE, sensor_kelvin
from mertools_gui.instruments.minites.sign.evidence import SignEvidence
from mertools_gui.instruments.minites.steps.error_bins import ErrorBins
from mertools_gui.instruments.minites.steps.look_errors import look_errors
from mertools_gui.instruments.minites.steps.phase_errors import phase_errors
from mertools_gui.instruments.minites.steps.signed_radiance import SignedRadiance, SignHints
from mertools_gui.instruments.minites.steps.target import TargetComparison
from mertools_gui.instruments.minites.steps.target_looks import LEAST_CONTRAST_K
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.values import Array

# Brightness temperature means little for a radiance below this share of the target's, as the sky's can be.
_LEAST_RADIANCE = 0.25
_BENDING_SHARE = 0.3  # of a magnitude, from which emission out of phase spoils its shape


class ErrorCause(Enum):
    """An `ErrorCause` is a reason why a radiance may be off. Its value completes "because…"."""

    ESTIMATE = "the estimated response rests on the sensors"
    RESPONSE = "the response does not agree with the calibration looks"
    FIT = "the observation that gave the response leaves it in doubt"
    SENSORS = "the internal target's two sensors disagree"
    LOOKS = "the calibration looks disagree with one another"
    UNKNOWN_DRIFT = "the detector's temperature is missing, so drift cannot be ruled out"
    DRIFT = "the detector's temperature strayed from that of the calibration looks"
    PHASE = "the instrument's phase is uncertain"
    HIDDEN_PHASE = "the target's signal is more than the sensors explain, as emission out of phase makes it"
    ARCHIVE = "the archived RDR differs"


def calibration_errors(
    raw: CubeResult, signed: SignedRadiance, hints: SignHints
) -> tuple[Array, dict[ErrorCause, Array]]:
    """Return how far each (line, sample) spectrum's brightness temperature may be off in K, and why.

    `raw` holds the raw spectra. The figure is that of the worst bin. Each cause's (line, sample) part is in
    units of radiance. The archive is direct evidence, so where there is one, it replaces the other causes.
    """
    comparison = signed.comparison
    bins = ErrorBins(comparison.wavenumbers, signed.response.values)
    radiance = bins(signed.values)
    errors = _internal_errors(raw, signed, bins, radiance)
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


def detector_temperatures(raw: CubeResult, comparison: TargetComparison) -> tuple[Array, Array]:
    """Return the detector's (line, sample) temperature in K, as read and as the looks imply it, or NaN."""
    read = sensor_kelvin(raw.planes, DETECTOR_TEMPERATURE, comparison.icks.shape)
    return read, comparison.at_spectra(comparison.looks.detector_kelvin)


def _internal_errors(
    raw: CubeResult, signed: SignedRadiance, bins: ErrorBins, radiance: Array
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
    detector, interpolated = detector_temperatures(raw, comparison)
    errors = {
        ErrorCause.SENSORS: kelvin_step * comparison.at_spectra(looks.sensor_gap / 2),
        ErrorCause.LOOKS: comparison.at_spectra(look_errors(looks, bins, signed.response.values)),
        ErrorCause.DRIFT: np.abs(
            planck(centres[..., None], detector) - planck(centres[..., None], interpolated)
        ),
        # Nothing measures it, so it is taken to be as large as the sensors are doubted.
        ErrorCause.UNKNOWN_DRIFT: kelvin_step * looks.sensor_error * np.isnan(detector + interpolated),
    }
    by_response = np.abs(from_target) * signed.response.error
    if signed.response.is_estimate:
        # An estimate makes the target a perfect black body, and so flatters any magnitude that is like it.
        least = looks.sensor_error * kelvin_step * (signed.evidence == SignEvidence.GREY_BODY)
        errors[ErrorCause.ESTIMATE] = np.maximum(by_response, least)
    else:
        errors[ErrorCause.FIT] = by_response
    # These looks can test any response but one that was estimated from them.
    is_testable = not signed.response.is_estimate or bool(signed.response.file_name)
    if is_testable:
        # What the sensors' error cannot account for is the response's.
        beyond = np.abs(np.abs(measured) - np.abs(sensed)) - looks.sensor_error * per_kelvin
        shares = np.nan_to_num(beyond.clip(0) / np.maximum(np.abs(measured), LEAST_CONTRAST_K * per_kelvin))
        errors[ErrorCause.RESPONSE] = np.abs(from_target) * np.median(shares, axis=1)[:, None, None]
    target = comparison.at_spectra(measured)
    if (by_phase := phase_errors(raw, comparison, bins, signed.response.values)) is not None:
        errors[ErrorCause.PHASE] = by_phase
    elif is_testable:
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
