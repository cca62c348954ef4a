"""This module tabulates the measurements: their list, their drifts, their temperatures and their spectra."""

from collections.abc import Sequence

import numpy as np

from mertools_gui.instruments.apxs.fitting.alignment import REPORTED_CHANNEL, Drift
from mertools_gui.instruments.apxs.layout import DETECTORS, FIRST_CHANNEL, SECONDS_PER_TEMPERATURE
from mertools_gui.instruments.apxs.measurements import Measurement, acquisition_order
from mertools_gui.model.table import ArrayTable, Table


def measurement_list(
    measurements: Sequence[Measurement], order: Sequence[int], remarks: Sequence[str], detector: str
) -> Table:
    """Return a table that summarises one detector's spectrum for each 0-based row in `order`."""
    listed = [measurements[index] for index in order]
    spectra = [measurement.spectra.get(detector, measurement.spectra["xray"]) for measurement in listed]
    columns = {
        "Row": order,
        "Id": [str(m.id) if m.holds_data else "" for m in listed],
        "Live time": [spectrum.live_seconds for spectrum in spectra],
        "Counts": [int(spectrum.counts.sum()) for spectrum in spectra],
        "Overflow": [spectrum.overflow for spectrum in spectra],
        "Gain words": ["{:04X} {:04X}".format(*spectrum.gain_words) for spectrum in spectra],
        "Sensor head": [round(m.mean_kelvin("Sensor head"), 1) for m in listed],
        "Electronics": [round(m.mean_kelvin("Electronics"), 1) for m in listed],
    }
    if len({measurement.product for measurement in listed}) > 1:
        columns["Product"] = [measurement.product for measurement in listed]
    return ArrayTable.of(
        columns | {"Remarks": remarks}, {"Live time": "s", "Sensor head": "K", "Electronics": "K"}
    )


def drift_list(summed: Sequence[Measurement], rows: Sequence[int], drifts: Sequence[Drift]) -> Table:
    """Return a table of each summed measurement's drift, with NaN where it could not be found."""
    shift = f"Shift at {REPORTED_CHANNEL}"
    values = np.array([(100 * d.stretch, d.offset, d.shift, d.error) for d in drifts]).round(3)
    values[np.isnan(values[:, 3])] = np.nan
    return ArrayTable.of(
        {
            "Row": rows,
            "Id": [measurement.id for measurement in summed],
            **dict(zip(("Stretch", "Offset", shift, "Uncertainty"), values.T, strict=True)),
            "Moved back": ["yes" if drift.is_significant else "no" for drift in drifts],
        },
        {"Stretch": "%", "Offset": "channels", shift: "channels", "Uncertainty": "channels"},
    )


def temperature_history(ordered: Sequence[Measurement]) -> Table | None:
    """Return the temperatures in K against measuring time, or None if there are no readings.

    The measurements are laid end to end, since the memory does not record the pauses between them.
    """
    rows = []
    for measurement in ordered:
        kelvin = measurement.kelvin
        if len(kelvin) == 2:
            pairs = zip(kelvin["Sensor head"], kelvin["Electronics"], strict=False)
            rows += [(measurement.id, *pair) for pair in pairs]
    if not rows:
        return None
    ids, head, electronics = zip(*rows, strict=True)
    hours = np.arange(len(rows)) * SECONDS_PER_TEMPERATURE / 3600
    table = ArrayTable.of(
        {"Time measuring": hours, "Id": ids, "Sensor head": head, "Electronics": electronics},
        {"Time measuring": "h", "Sensor head": "K", "Electronics": "K"},
    )
    table.suggested_plot = ("Time measuring", "Sensor head", "Electronics")
    table.plot_quantity = "Temperature"
    return table


def all_spectra(measurements: Sequence[Measurement]) -> Table:
    """Return a table with a row for each channel and a column for each detector of each measurement."""
    length = DETECTORS["xray"].channels
    columns = {"Channel": np.arange(FIRST_CHANNEL, FIRST_CHANNEL + length)}
    for key, detector in DETECTORS.items():
        for index in acquisition_order(measurements):
            measurement = measurements[index]
            if spectrum := measurement.spectra.get(key):
                name = (
                    f"{detector.title} row {measurement.row} id {measurement.id} "
                    f"live {spectrum.live_seconds:.0f} s"
                )
                columns[name] = np.append(spectrum.counts, np.full(length - detector.channels, np.nan))
    table = ArrayTable.of(columns, dict.fromkeys(list(columns)[1:], "counts"))
    table.suggested_plot = tuple(columns)[:2]
    return table
