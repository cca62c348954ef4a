"""This module says how far the doubts of an interferogram's phase may move its radiance."""

import numpy as np

from mertools_gui.analysis.numerics.statistics import mean_of_valid
from mertools_gui.instruments.minites.steps.common import SpectrometerState
from mertools_gui.instruments.minites.steps.error_bins import ErrorBins
from mertools_gui.instruments.minites.steps.target import TargetComparison
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.values import Array


def phase_errors(
    raw: CubeResult, comparison: TargetComparison, bins: ErrorBins, response: Array
) -> Array | None:
    """Return the (bin, line, sample) radiance that is in doubt, or None if magnitudes were calibrated."""
    state = raw.state_as(SpectrometerState)
    if not (comparison.is_in_phase and state.scene_in_phase) or state.look_spectra is None:
        return None
    look_size = bins(np.abs(mean_of_valid(state.look_spectra, 1)))[..., None]
    doubt = state.scene_in_phase.error * np.abs(bins(raw.data)) + state.phase_error * look_size
    return doubt / np.abs(bins(response))[:, None, None]
