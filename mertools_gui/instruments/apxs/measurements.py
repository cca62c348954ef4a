"""This module reads the measurements in the instrument's memory, and finds their order and repeats."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.instruments.apxs.layout import DETECTORS, ID_MODULUS, KELVIN_PER_DN, SECONDS_PER_TICK
from mertools_gui.model.table import Table
from mertools_gui.model.values import Array

_WORDS = ("COUNTS", "SAMPLING_DURATION", "OVERFLOWS", "TC_GAIN", "TC_LINEAR_TERM")


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A `Spectrum` holds one detector's counts, from channel 4 on, with its housekeeping words."""

    counts: Array
    live_seconds: float
    overflow: int
    gain_words: tuple[int, int]


@dataclass(frozen=True, eq=False)
class Measurement:
    """A `Measurement` is one slot of the memory: a spectrum for each detector, and temperatures."""

    product: str
    row: int
    id: int
    spectra: dict[str, Spectrum]
    kelvin: dict[str, Array]  # each sensor's readings, about 30 s apart

    @property
    def holds_data(self) -> bool:
        """Return whether any channel has counts. Unused and lost slots are zeros."""
        return any(spectrum.counts.any() for spectrum in self.spectra.values())

    def mean_kelvin(self, sensor: str) -> float:
        """Return the mean of a sensor's readings in K, or NaN if it has none."""
        readings = self.kelvin.get(sensor, np.empty(0))
        readings = readings[np.isfinite(readings)]
        return float(readings.mean()) if readings.size else np.nan

    def is_contained_in(self, other: "Measurement") -> bool:
        """Return whether this is a copy of `other`, whole or as it stood while it was still counting."""
        mine = self.spectra["xray"]
        theirs = other.spectra["xray"]
        if self.id != other.id or mine.live_seconds > theirs.live_seconds:
            return False
        if mine.live_seconds == theirs.live_seconds:
            return np.array_equal(mine.counts, theirs.counts)
        return bool(np.all(mine.counts <= theirs.counts))


def read_measurements(table: Table, product: str) -> list[Measurement]:
    """Return a measurement for each row of the table. The team's RDR has only the X-ray detector."""
    columns = {}
    for key, detector in DETECTORS.items():
        names = [f"{detector.prefix}_{word}" for word in _WORDS]
        if all(name in table.columns for name in names):
            columns[key] = [table[name] for name in names]
    is_usual = "xray" in columns and "XRAY_SPECTRUM_ID" in table.columns
    for key, (counts, *words) in columns.items():
        is_usual &= counts.shape[1:] == (DETECTORS[key].channels,) and all(word.ndim == 1 for word in words)
        is_usual &= all(
            values.dtype.kind in "iu" and values.min(initial=0) >= 0 for values in (counts, *words)
        )
    if (
        not is_usual
        or table["XRAY_SPECTRUM_ID"].ndim != 1
        or table["XRAY_SPECTRUM_ID"].dtype.kind not in "iu"
    ):
        raise Refusal("the label's measurement table does not have the instrument's usual columns")
    sensors = {"Electronics": "WEB_TEMPERATURE", "Sensor head": "SENSOR_TEMPERATURE"}
    readings = {sensor: table.physical(name) for sensor, name in sensors.items() if table.columns.get(name)}
    measurements = []
    for row, identifier in enumerate(table["XRAY_SPECTRUM_ID"]):
        spectra = {}
        for key, (counts, ticks, overflows, gain, slope) in columns.items():
            live_seconds = float(ticks[row]) * SECONDS_PER_TICK
            gain_words = int(gain[row]), int(slope[row])
            spectra[key] = Spectrum(
                counts[row].astype(np.int64), live_seconds, int(overflows[row]), gain_words
            )
        kelvin = {
            sensor: _readings_in_kelvin(values[row])
            for sensor, values in readings.items()
            if values.dtype.kind == "f"
        }
        measurements.append(Measurement(product, row, int(identifier) % ID_MODULUS, spectra, kelvin))
    return measurements


def _readings_in_kelvin(readings: Array) -> Array:
    """Convert temperature readings from DN to K.

    A zero is a reading that was never made. Trailing zeros are dropped, and the others become NaN.
    """
    readings = np.trim_zeros(np.atleast_1d(readings), "b")
    return np.where(readings > 0, readings * KELVIN_PER_DN, np.nan)


def acquisition_order(measurements: Sequence[Measurement]) -> list[int]:
    """Return the indices of the measurements that hold data, oldest first.

    Ids count up and wrap at 4096, so the oldest is the one after the widest gap.
    """
    filled = sorted((m.id, -m.row, index) for index, m in enumerate(measurements) if m.holds_data)
    ids = [identifier for identifier, _, _ in filled]
    oldest = int(np.argmax(np.diff(ids, prepend=ids[-1] - ID_MODULUS))) if ids else 0
    return [index for _, _, index in filled[oldest:] + filled[:oldest]]


def find_repeats(measurements: Sequence[Measurement]) -> dict[int, int]:
    """Map the index of each measurement that another product also holds to that of the copy to keep."""
    fullest_first = sorted(
        range(len(measurements)), key=lambda index: -measurements[index].spectra["xray"].live_seconds
    )
    kept: dict[int, list[int]] = {}
    repeats = {}
    for index in fullest_first:
        measurement = measurements[index]
        same_id = kept.setdefault(measurement.id, [])
        others = [other for other in same_id if measurements[other].product != measurement.product]
        copy = next((other for other in others if measurement.is_contained_in(measurements[other])), None)
        if measurement.holds_data and copy is not None:
            repeats[index] = copy
        else:
            same_id.append(index)
    return repeats
