"""This module adds up measurements, from one product or several."""

from collections.abc import Sequence

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import format_count, format_ranges
from mertools_gui.base.location import Location
from mertools_gui.instruments.apxs.fitting.alignment import (
    REPORTED_CHANNEL,
    Drift,
    correct_drift,
    find_drifts,
    uneven_top_channels,
)
from mertools_gui.instruments.apxs.layout import DETECTORS, FIRST_CHANNEL
from mertools_gui.instruments.apxs.listings import drift_list, measurement_list, temperature_history
from mertools_gui.instruments.apxs.measurements import Measurement, acquisition_order, find_repeats
from mertools_gui.instruments.apxs.screening import flag_measurements
from mertools_gui.instruments.apxs.steps.state import CountingProduct, CountingState
from mertools_gui.model.axis import Axis
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.result import Result
from mertools_gui.model.steps.spectrum_result import RawCounts, RowSelection, SpectrumResult
from mertools_gui.model.steps.step import Step
from mertools_gui.model.values import Array

COVERED = "Covered detectors"
# A spread of this many channels begins to move counts from strong lines into weak neighbours.
_HARMFUL_DRIFT = 0.75


def sum_(
    product: CountingProduct,
    result: Result,
    detector: str,
    measurements: Sequence[int] | None,
    also: Sequence[Location] | None,
    align: bool,
) -> Result:
    """Add up one detector's spectra, undoing drifts of the X-ray gain first if `align` is set.

    `measurements` are 0-based rows, and the rows of the products in `also` follow this product's. A
    measurement that several products hold counts once.
    """
    pool, notes = _pool_measurements(product, also or ())
    if any(row >= len(pool) for row in measurements or ()):
        raise Refusal(
            f"there is no measurement {max(measurements or ())}; rows run from 0 to {len(pool) - 1}"
        )
    repeats = find_repeats(pool)
    order = [index for index in acquisition_order(pool) if index not in repeats]
    if not any(detector in measurement.spectra for measurement in pool):
        raise Refusal(f"this product has no {DETECTORS[detector].title.lower()} spectra; open the EDR")
    wanted = set(order) if measurements is None else {repeats.get(row, row) for row in measurements}
    chosen = [index for index in order if index in wanted and detector in pool[index].spectra]
    if not order or (measurements and not chosen):
        raise Refusal("none of the chosen measurements holds data")

    spectra = [pool[index].spectra[detector] for index in chosen]
    parts = [spectrum.counts.astype(float) for spectrum in spectra]
    drifts = find_drifts(parts) if detector == "xray" and len(parts) > 1 else []
    if align:
        for index, drift in enumerate(drifts):
            if drift.is_significant:
                parts[index] = correct_drift(parts[index], drift)
    counts = sum(parts, np.zeros(DETECTORS[detector].channels))
    live = sum(spectrum.live_seconds for spectrum in spectra)
    uneven = uneven_top_channels(drifts) if align else 0
    drift_notes = _drift_notes(drifts, chosen, align)
    notes += drift_notes
    sum_doubts = ["the gain drifts, and is not aligned"] if drift_notes and not align else []

    moved = dict(zip(chosen, parts, strict=True)) if detector == "xray" else {}
    ordered = [pool[index] for index in order]
    aligned = [moved.get(index, pool[index].spectra["xray"].counts) for index in order]
    doubts = flag_measurements(ordered, aligned)
    selection = _row_selection(pool, order, doubts, repeats, chosen, detector)
    remarks = [
        f"{format_count(len(chosen), 'measurement')}, {counts.sum():,.0f} counts in {live / 3600:.2f} h"
    ]
    if doubted := selection.suspect & selection.chosen:
        remarks.append(f"{len(doubted)} of them flagged")
        rows = f"{'row' if len(doubted) == 1 else 'rows'} {format_ranges(sorted(doubted))}"
        sum_doubts.append(f"flagged measurements are summed ({rows})")
        notes.append(f"The sum includes flagged measurements ({rows}); their list gives the reasons.")
    tables = {}
    if (history := temperature_history(ordered)) is not None:
        tables["temperatures"] = history
    if align:
        remarks.append(_alignment_remark(drifts, chosen, detector))
        if drifts:
            tables["shifts"] = drift_list([pool[index] for index in chosen], chosen, drifts)
    covered = _covered_counts([pool[index] for index in chosen], live) if detector == "alpha" else None
    names = [f"Row {index}, id {pool[index].id}" for index in chosen]
    channels = FIRST_CHANNEL + np.arange(float(len(counts)))
    state = CountingState(
        detector,
        {name: spectrum.live_seconds for name, spectrum in zip(names, spectra, strict=True)},
        covered[1] if covered else 0.0,
        len(counts) - uneven,
        summed=tuple(pool[index] for index in chosen),
        flags={index: doubt for index, doubt in zip(order, doubts, strict=True) if doubt},
        added_files=tuple(also or ()),
        doubts=tuple(sum_doubts),
    )
    return SpectrumResult.after(
        result,
        counts,
        "; ".join(remarks),
        quantity=state.quantity,
        unit="counts",
        spectral_axis=Axis(channels, "Channel", is_index=True),
        uncertainty=np.sqrt(counts),
        curves={COVERED: covered[0]} if covered else {},
        parts=dict(zip(names, parts, strict=True)),
        selection=selection,
        counting=RawCounts(channels, counts, live),
        suits_log=detector == "xray",
        tables=tables,
        notes=notes,
        found={"measurements": tuple(sorted(chosen))},
        state=state,
    )


def _pool_measurements(
    product: CountingProduct, others: Sequence[Location]
) -> tuple[list[Measurement], list[str]]:
    """Return the measurements of all the products, and notes on how their circumstances differ."""
    pool = list(product.measurements)
    notes = []
    first_placement = product.placement
    rover = first_placement.rover
    for path in dict.fromkeys(others):
        measurements, placement = product.measurements_of(path)
        if rover and placement.rover not in (None, rover):
            raise Refusal(
                f"{path.name} is from {placement.rover} and the rest from {rover}; "
                "their detectors and sources differ, so their spectra cannot be added"
            )
        if not (rover and placement.rover):
            notes.append(f"Nothing says that {path.name} is from the same rover.")
        if (
            first_placement.doors
            and placement.doors
            and (first_placement.doors, first_placement.magnet) != (placement.doors, placement.magnet)
        ):
            notes.append(f"{path.name} was taken with the doors or the magnet otherwise.")
        rover = rover or placement.rover
        pool += measurements
    return pool, notes


def _alignment_remark(drifts: list[Drift], rows: list[int], detector: str) -> str:
    if detector != "xray":
        return "not aligned, for want of lines"
    moved = [
        f"row {row} by {-drift.shift:+.2f}"
        for row, drift in zip(rows, drifts, strict=False)
        if drift.is_significant
    ]
    if not moved:
        return "none needed aligning"
    top = format_count(uneven_top_channels(drifts), "channel")
    return (
        f"moved {', '.join(moved)} channels at channel {REPORTED_CHANNEL}; that leaves the top {top} uneven"
    )


def _drift_notes(drifts: list[Drift], rows: list[int], is_aligned: bool) -> list[str]:
    if not is_aligned:
        spread = np.ptp([0, *(drift.shift for drift in drifts if drift.is_significant)])
        warning = (
            f"The gain drifts by {spread / REPORTED_CHANNEL:.1%} between these measurements, which widens "
            "the peaks and inflates weak lines; switch align on."
        )
        return [warning] if spread > _HARMFUL_DRIFT else []
    notes = []
    if unknown := [row for row, drift in zip(rows, drifts, strict=False) if np.isnan(drift.error)]:
        notes.append(f"Too few counts to align, so added as they are: row {format_ranges(sorted(unknown))}.")
    return notes


def _covered_counts(measurements: list[Measurement], live: float) -> tuple[Array, Array] | None:
    """Return the covered detectors' counts scaled to `live` seconds, and their variance.

    Return None if they have no live time.
    """
    spectra = [m.spectra["background"] for m in measurements if "background" in m.spectra]
    if not (seconds := sum(spectrum.live_seconds for spectrum in spectra)):
        return None
    counts = np.sum([spectrum.counts for spectrum in spectra], axis=0)
    return counts * (live / seconds), counts * (live / seconds) ** 2


def _row_selection(
    pool: list[Measurement],
    order: list[int],
    doubts: list[str],
    repeats: dict[int, int],
    chosen: list[int],
    detector: str,
) -> RowSelection:
    """Return the list from which the user chooses measurements, with empty and repeated rows last."""
    left_out = [index for index in range(len(pool)) if index not in order]
    remarks = [
        f"the same as row {repeats[index]}, so counted once" if index in repeats else "empty"
        for index in left_out
    ]
    table = measurement_list(pool, order + left_out, doubts + remarks, detector)
    suspect = frozenset(index for index, doubt in zip(order, doubts, strict=True) if doubt)
    return RowSelection(
        "sum", "measurements", table, (*order, *[None] * len(left_out)), frozenset(chosen), suspect, "also"
    )


SUM = Step(
    "sum",
    "Sum",
    "Add up the measurements of one detector.",
    sum_,
    (
        Parameter(
            "detector",
            ParameterKind.CHOICE,
            "The background detectors are alpha detectors that are covered.",
            "xray",
            choices=tuple(DETECTORS),
            aliases=(("alpha1", "alpha"), ("alpha2", "background")),
            prominent=True,
        ),
        Parameter(
            "measurements", ParameterKind.INTEGERS, "0-based rows; by default all that hold data.", minimum=0
        ),
        Parameter(
            "also",
            ParameterKind.FILES,
            "Other EDRs of this rover, whose rows follow this one's. A repeat counts once.",
            replaces=("measurements",),
        ),
        Parameter(
            "align",
            ParameterKind.SWITCH,
            "Undo drifts of the X-ray gain before adding; no count is lost.",
            False,
        ),
    ),
)
