"""This module says by what share a response may be off, from the doubts of the observation that gave it."""

import numpy as np

from mertools_gui.instruments.minites.steps.error_bins import ErrorBins
from mertools_gui.instruments.minites.steps.look_errors import look_errors
from mertools_gui.instruments.minites.steps.phase_errors import phase_errors
from mertools_gui.instruments.minites.steps.target import TargetComparison
from mertools_gui.instruments.minites.steps.target_looks import TargetLooks
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.values import Array


def estimated_response_error(looks: TargetLooks, channels: Array, response: Array) -> float:
    """Return the share that the sensors, and looks that disagree, leave open in an estimate."""
    bins = ErrorBins(channels, response)
    by_looks = _share(look_errors(looks, bins, response), bins(looks.signal / response[:, None]))
    return looks.sensor_error / float(np.nanmax(np.abs(looks.contrast))) + by_looks


def fitted_response_error(
    raw: CubeResult, comparison: TargetComparison, radiance: Array, response: Array
) -> float:
    """Return the share that disagreeing looks and a doubtful phase leave open in a fit to this radiance."""
    bins = ErrorBins(comparison.wavenumbers, response)
    doubt = comparison.at_spectra(look_errors(comparison.looks, bins, response))
    if (by_phase := phase_errors(raw, comparison, bins, response)) is not None:
        doubt = doubt + by_phase
    return _share(doubt, bins(radiance - comparison.target_radiance))


def _share(doubt: Array, contrast: Array) -> float:
    """Return how far a doubt of each value can move a slope through the origin, as a share of it."""
    total = np.nansum(contrast**2)
    return float(np.nansum(doubt * np.abs(contrast)) / total) if total else 0.0
