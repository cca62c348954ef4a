"""This module averages channels in the few bins in which calibration errors are judged."""

import numpy as np

from mertools_gui.instruments.minites.instrument import co2_channels
from mertools_gui.instruments.minites.sign.candidates import bin_weights
from mertools_gui.model.values import Array

_SPAN = (430.0, 1250.0)  # cm⁻¹: where the signal is strong


class ErrorBins:
    """`ErrorBins` averages runs of channels within the span, or anywhere if the response lies outside."""

    def __init__(self, wavenumbers: Array, response: Array) -> None:
        usable = np.isfinite(response)
        in_span = (wavenumbers > _SPAN[0]) & (wavenumbers < _SPAN[1]) & ~co2_channels(wavenumbers)
        self._runs = [np.flatnonzero(row) for row in bin_weights(usable & in_span)] or [
            np.flatnonzero(usable)
        ]
        self.centres = self(wavenumbers)
        self.sizes = np.array([len(run) for run in self._runs])

    def __call__(self, values: Array) -> Array:
        return np.array([values[run].mean(axis=0) for run in self._runs])
