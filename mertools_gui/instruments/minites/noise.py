"""This module measures the noise of raw spectra from the spectra themselves."""

import numpy as np

from mertools_gui.model.values import Array

_MOST_SPECTRA = 200


def signal_noise(magnitude: Array) -> float:
    """Estimate the noise's standard deviation from the median absolute second difference.

    `magnitude` is (channel, spectrum). The differences run along the channels, where a spectrum's own
    features are few.
    """
    subset = magnitude[:, :: magnitude.shape[1] // _MOST_SPECTRA + 1]
    steps = np.abs(np.diff(subset, 2, axis=0))
    steps = steps[np.isfinite(steps)]
    return 1.4826 * float(np.median(steps)) / 6**0.5 if steps.size else 0.0
