"""This module holds the calibration looks against one another.

Each look gives the instrument's own radiance, as B(target) − signal ÷ response. A wrong signal and a wrong
temperature both show there.
"""

import numpy as np

from mertools_gui.analysis.numerics.statistics import mean_of_valid
from mertools_gui.analysis.spectra.planck import planck
from mertools_gui.instruments.minites.noise import signal_noise
from mertools_gui.instruments.minites.steps.error_bins import ErrorBins
from mertools_gui.instruments.minites.steps.target_looks import TargetLooks
from mertools_gui.model.values import Array

_NOISE_SIGMAS = 3.0


def look_errors(looks: TargetLooks, bins: ErrorBins, response: Array) -> Array:
    """Return the (bin, group) radiance by which a bad look may have moved each group, beyond the noise.

    A look that is alone in its group is held against the other groups, allowing for the detector's warming.
    """
    centres = bins.centres[:, None]
    noise = signal_noise(np.abs(np.hstack([group.signal for group in looks.members])))
    noise_in_bins = _NOISE_SIGMAS * noise * bins(1 / np.abs(response)) / np.sqrt(bins.sizes)
    offsets = planck(centres, looks.kelvin) - bins(looks.signal / response[:, None])
    offsets -= planck(centres, looks.detector_kelvin)
    errors = np.zeros(offsets.shape)
    for index, group in enumerate(looks.members):
        count = len(group.kelvin)
        if count == 1:
            others = mean_of_valid(np.delete(offsets, index, axis=1), 1)
            errors[:, index] = np.abs(offsets[:, index] - others) - 2**0.5 * noise_in_bins
            continue
        # The group may have been negated since its looks were read.
        sign = np.sign(np.nansum(group.signal * looks.signal[:, index, None]))
        kelvin = np.where(np.isnan(group.kelvin), looks.kelvin[index], group.kelvin)
        own = planck(centres, kelvin) - bins(sign * group.signal / response[:, None])
        own = np.nan_to_num(own - mean_of_valid(own, 1)[:, None])
        # One bad look pulls the mean by its share; several pull it away from the median.
        by_one = (np.abs(own).max(axis=1) - noise_in_bins) / (count - 1)
        errors[:, index] = np.maximum(by_one, np.abs(np.median(own, axis=1)) - noise_in_bins)
    return np.nan_to_num(errors).clip(0)
