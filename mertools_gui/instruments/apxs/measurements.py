"""The measurements in the instrument's memory, in the order they were taken."""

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
    counts: Array
    live_seconds: float
    overflow: int
    gain_words: tuple[int, int]


@dataclass(frozen=True, eq=False)
class Measurement:
    product: str
    row: int
    id: int
    spectra: dict[str, Spectrum]
    kelvin: dict[str, Array]  # each sensor's readings, about 30 s apart

    @property
    def holds_data(self) -> bool:
        """Unused and lost slots are zeros."""
        return any(spectrum.counts.any() for spectrum in self.spectra.values())

    def mean_kelvin(self, sensor: str) -> float:
        readings = self.kelvin.get(sensor, np.empty(0))
        readings = readings[np.isfinite(readings)]
        return float(readings.mean()) if readings.size else np.nan

    def is_contained_in(self, other: "Measurement") -> bool:
        """Whether this is `other` again, whole or as it stood while it was still counting."""
        mine, theirs = self.spectra["xray"], other.spectra["xray"]
        if self.id != other.id or mine.live_seconds > theirs.live_seconds:
            return False
        if mine.live_seconds == theirs.live_seconds:
            return np.array_equal(mine.counts, theirs.counts)
        return bool(np.all(mine.counts <= theirs.counts))


def read_measurements(table: Table, product: str) -> list[Measurement]:
    """One for each row. The team's RDR has only the X-ray detector."""
    columns = {
        key: [table[f"{detector.prefix}_{word}"] for word in _WORDS]
        for key, detector in DETECTORS.items()
        if all(f"{detector.prefix}_{word}" in table.columns for word in _WORDS)
    }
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
    return [
        Measurement(
            product,
            row,
            int(identifier) % ID_MODULUS,
            {
                key: Spectrum(
                    counts[row].astype(np.int64),
                    float(ticks[row]) * SECONDS_PER_TICK,
                    int(over[row]),
                    (int(gain[row]), int(slope[row])),
                )
                for key, (counts, ticks, over, gain, slope) in columns.items()
            },
            {
                sensor: _recorded(values[row])
                for sensor, values in readings.items()
                if values.dtype.kind == "f"
            },
        )
        for row, identifier in enumerate(table["XRAY_SPECTRUM_ID"])
    ]


def _recorded(readings: Array) -> Array:
    """A zero is a reading that was never made."""
    readings = np.trim_zeros(np.atleast_1d(readings), "b")
    return np.where(readings > 0, readings * KELVIN_PER_DN, np.nan)


def acquisition_order(measurements: Sequence[Measurement]) -> list[int]:
    """Indices of those that hold data, oldest first. Ids count up and wrap at 4096."""
    filled = sorted((m.id, -m.row, index) for index, m in enumerate(measurements) if m.holds_data)
    ids = [identifier for identifier, _, _ in filled]
    oldest = int(np.argmax(np.diff(ids, prepend=ids[-1] - ID_MODULUS))) if ids else 0
    return [index for _, _, index in filled[oldest:] + filled[:oldest]]


def find_repeats(measurements: Sequence[Measurement]) -> dict[int, int]:
    """For each measurement that another product also holds, the index of the copy that counts."""
    fullest_first = sorted(
        range(len(measurements)), key=lambda index: -measurements[index].spectra["xray"].live_seconds
    )
    kept: dict[int, list[int]] = {}
    repeats = {}
    for index in fullest_first:
        this = measurements[index]
        others = [
            other for other in kept.setdefault(this.id, []) if measurements[other].product != this.product
        ]
        copy = next((other for other in others if this.is_contained_in(measurements[other])), None)
        if this.holds_data and copy is not None:
            repeats[index] = copy
        else:
            kept[this.id].append(index)
    return repeats
