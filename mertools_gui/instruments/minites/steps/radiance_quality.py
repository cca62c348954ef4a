"""This module flags the calibrated spectra that may be off, and says why."""

from typing import NamedTuple

import numpy as np

from mertools_gui.instruments.minites.instrument import (
    CAL_ERROR,
    DETECTOR_TEMPERATURE,
    MISSING_CAL,
    UNCERTAIN_CAL,
    plane_value_info,
)
from mertools_gui.instruments.minites.quality.flags import flagged, of_all, with_flag
from mertools_gui.instruments.minites.steps.radiance_errors import (
    ErrorCause,
    calibration_errors,
    detector_temperatures,
)
from mertools_gui.instruments.minites.steps.signed_radiance import SignedRadiance, SignHints
from mertools_gui.instruments.minites.steps.target import TargetComparison
from mertools_gui.model.cube import Planes
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.values import Array, ValueInfo


class RadianceQuality(NamedTuple):
    """A `RadianceQuality` holds back-planes with the quality of each spectrum, and the words for it."""

    planes: Planes
    notes: list[str]
    remarks: list[str]


def judge_radiance(
    raw: CubeResult,
    signed: SignedRadiance,
    hints: SignHints,
    planes: Planes,
    has_value: Array,
    tolerance: float,
) -> RadianceQuality:
    """Add CAL_ERROR to the planes, and flag the spectra that may be more than `tolerance` K off."""
    planes = with_flag(planes, MISSING_CAL, _lacks_temperature(signed.comparison) & has_value)
    is_missing = flagged(planes, [MISSING_CAL], has_value.shape)
    notes = _look_notes(signed.comparison, is_missing, has_value, tolerance)
    is_unread = np.isnan(np.add(*detector_temperatures(raw, signed.comparison)))
    if hints.archived is None and (is_unread & has_value).any():
        notes.append(
            f"The detector's temperature ({DETECTOR_TEMPERATURE}) is missing for "
            f"{of_all(is_unread, has_value)}, so drift there is unknown; "
            f"{CAL_ERROR} takes it as {signed.comparison.looks.sensor_error:.3g} K."
        )
    remarks = _response_remarks(signed) if hints.archived is None else []
    error, causes = calibration_errors(raw, signed, hints)
    planes.add(CAL_ERROR, error.copy, plane_value_info(CAL_ERROR, ValueInfo()))
    is_uncertain = error > tolerance
    cause = max(causes, key=lambda each: causes[each][is_uncertain].sum())
    # An estimate puts most spectra in doubt, and is called approximate wherever it is shown.
    is_routine = hints.is_estimated and cause in (ErrorCause.ESTIMATE, ErrorCause.ARCHIVE)
    if is_uncertain.any():
        words = (
            f"{of_all(is_uncertain, has_value)} may be over {tolerance:g} K off, and up to "
            f"{error[is_uncertain].max():.1f} K ({UNCERTAIN_CAL}), mainly because {cause.value}"
        )
        if is_routine:
            remarks.append(words)
        else:
            notes.append(f"{words}.")
    return RadianceQuality(with_flag(planes, UNCERTAIN_CAL, is_uncertain, not is_routine), notes, remarks)


def _response_remarks(signed: SignedRadiance) -> list[str]:
    """Return how large an error of the response the looks would not show."""
    if signed.response.is_estimate:
        return []
    looks = signed.comparison.looks
    contrast = np.nan_to_num(np.abs(looks.contrast)).max()
    if contrast <= looks.sensor_error:
        return [f"the looks can hardly test the response, so {CAL_ERROR} may leave its error out"]
    share = looks.sensor_error / contrast
    return [f"{CAL_ERROR} leaves out an error of the response of up to about {share:.0%}"] if share else []


def _lacks_temperature(comparison: TargetComparison) -> Array:
    """Return which spectra lean on looks that have no temperature, and none beyond them to interpolate."""
    known = comparison.looks.has_kelvin
    is_held = ~(np.logical_or.accumulate(known) & np.logical_or.accumulate(known[::-1])[::-1])
    return comparison.at_spectra(is_held) > 0


def _look_notes(
    comparison: TargetComparison, is_missing: Array, has_value: Array, tolerance: float
) -> list[str]:
    """Return warnings about missing looks, and about the target's sensors."""
    notes = []
    if (is_missing & has_value).any():
        notes.append(
            f"Calibration looks are missing before or after {of_all(is_missing, has_value)} ({MISSING_CAL}), "
            "so any drift there is not corrected."
        )
    gap = comparison.looks.sensor_gap.max()
    if gap / 2 > tolerance:
        notes.append(f"The internal target's two sensors differ by {gap:.1f} K; their mean was used.")
    return notes
