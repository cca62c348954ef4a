"""Summing measurements, dividing by live time, and taking off the background."""

from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

import numpy as np

from mertools_gui.instruments.apxs.layout import DETECTORS, FIRST_CHANNEL
from mertools_gui.instruments.apxs.listings import measurement_list, temperature_history
from mertools_gui.instruments.apxs.measurements import Measurement, acquisition_order, find_repeats
from mertools_gui.instruments.apxs.peaks import continuum
from mertools_gui.instruments.apxs.screening import screen
from mertools_gui.model.axis import Axis
from mertools_gui.model.errors import Refusal
from mertools_gui.model.parameter import Kind, Parameter
from mertools_gui.model.result import Result, Selection
from mertools_gui.model.step import Step
from mertools_gui.model.values import Array
from mertools_gui.model.wording import counted

_COVERED = "Covered detectors"


class CountingProduct(Protocol):
    measurements: list[Measurement]

    def measurements_of(self, path: Path) -> list[Measurement]: ...


def need_spectrum(result: Result) -> Array:
    """The summed counts, whatever has been done to the spectrum since."""
    if not result.has("sum"):
        raise Refusal("there is no spectrum yet; put sum before it")
    return result.state["counts"]


def in_shown_units(result: Result, counts: Array) -> Array:
    """Counts as the result shows them: less any background, and for each second if it is a rate."""
    return (counts - result.state.get("taken_off", 0)) / result.state.get("divisor", 1)


def sum_(
    product: CountingProduct,
    result: Result,
    detector: str,
    measurements: Sequence[int] | None,
    also: Sequence[Path] | None,
) -> Result:
    pool = [
        *product.measurements,
        *(m for path in dict.fromkeys(also or ()) for m in product.measurements_of(path)),
    ]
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
    spectra = {index: pool[index].spectra[detector] for index in chosen}
    counts = sum((spectrum.counts for spectrum in spectra.values()), np.zeros(DETECTORS[detector].channels))
    live = sum(spectrum.live_seconds for spectrum in spectra.values())
    selection = _selection(pool, order, repeats, chosen, detector)
    remark = f"{counted(len(chosen), 'measurement')}, {counts.sum():,.0f} counts in {live / 3600:.2f} h"
    if doubted := selection.suspect & selection.chosen:
        remark += f"; {len(doubted)} of them flagged"
    names = {index: f"Row {index}, id {pool[index].id}" for index in chosen}
    channels = FIRST_CHANNEL + np.arange(float(len(counts)))
    state = {
        "channels": channels,
        "suits_log": detector == "xray",
        "detector": detector,
        "counts": counts,
        "live": live,
        "part_seconds": {names[i]: spectra[i].live_seconds for i in chosen},
    }
    curves = {}
    if (
        detector == "alpha"
        and (covered := _covered_counts([pool[index] for index in chosen], live)) is not None
    ):
        curves[_COVERED], state["covered_variance"] = covered
    history = temperature_history([pool[index] for index in order])
    return result.then(
        counts,
        remark,
        quantity=f"{DETECTORS[detector].title} counts",
        unit="counts",
        spectral_axis=Axis(channels, "Channel"),
        uncertainty=np.sqrt(counts),
        curves=curves,
        parts={names[index]: spectra[index].counts.astype(float) for index in chosen},
        selection=selection,
        tables={} if history is None else {"temperatures": history},
        found={"measurements": tuple(sorted(chosen))},
        state=state,
    )


def _covered_counts(measurements: list[Measurement], live: float) -> tuple[Array, Array] | None:
    """The covered detectors' counts over the open ones' live time, and their variance."""
    spectra = [m.spectra["background"] for m in measurements if "background" in m.spectra]
    if not (seconds := sum(spectrum.live_seconds for spectrum in spectra)):
        return None
    counts = np.sum([spectrum.counts for spectrum in spectra], axis=0)
    return counts * (live / seconds), counts * (live / seconds) ** 2


def _selection(
    pool: list[Measurement], order: list[int], repeats: dict[int, int], chosen: list[int], detector: str
) -> Selection:
    doubts = screen([pool[index] for index in order])
    left_out = [index for index in range(len(pool)) if index not in order]
    remarks = [
        f"the same as row {repeats[index]}, so counted once" if index in repeats else "empty"
        for index in left_out
    ]
    table = measurement_list(pool, order + left_out, doubts + remarks, detector)
    suspect = frozenset(index for index, doubt in zip(order, doubts, strict=True) if doubt)
    return Selection(
        "sum", "measurements", table, (*order, *[None] * len(left_out)), frozenset(chosen), suspect, "also"
    )


def rate(product: CountingProduct, result: Result) -> Result:
    need_spectrum(result)
    if not (live := result.state["live"]):
        raise Refusal("the chosen measurements have no live time")
    return result.then(
        result.data / live,
        f"divided by {live:,.0f} s",
        quantity=result.quantity.replace("counts", "rate"),
        unit="counts/s",
        uncertainty=None if result.uncertainty is None else result.uncertainty / live,
        curves={name: curve / live for name, curve in result.curves.items()},
        parts={
            name: part / (result.state["part_seconds"][name] or np.nan) for name, part in result.parts.items()
        },
        state={"divisor": live},
    )


def background(product: CountingProduct, result: Result) -> Result:
    counts, detector, divisor = (
        need_spectrum(result),
        result.state["detector"],
        result.state.get("divisor", 1),
    )
    if detector == "background":
        raise Refusal("these are the covered detectors themselves; sum the alpha or the X-ray detector")
    if detector == "xray":
        level, variance, remark = continuum(counts), counts, "a continuum found by clipping the peaks (SNIP)"
    elif _COVERED in result.curves:
        level, variance = result.curves[_COVERED] * divisor, counts + result.state["covered_variance"]
        remark = "the covered detectors' counts, scaled by live time"
    else:
        raise Refusal("the covered detectors have no live time")
    seconds = result.state["part_seconds"]
    shares = {
        name: (1 if result.has("rate") else seconds[name]) / (result.state["live"] or np.nan)
        for name in seconds
    }
    return result.then(
        result.data - level / divisor,
        remark,
        quantity=f"Net {result.quantity if detector == 'xray' else result.quantity.lower()}",
        uncertainty=np.sqrt(variance) / divisor,
        curves={name: curve - level / divisor for name, curve in result.curves.items() if name != _COVERED},
        parts={name: part - level * shares[name] for name, part in result.parts.items()},
        state={"taken_off": level, "suits_log": False},
    )


SUM = Step(
    "sum",
    "Sum",
    "Add up the measurements of one detector.",
    sum_,
    (
        Parameter(
            "detector",
            Kind.CHOICE,
            "The background detectors are alpha detectors that are covered.",
            "xray",
            choices=tuple(DETECTORS),
            aliases=(("alpha1", "alpha"), ("alpha2", "background")),
            prominent=True,
        ),
        Parameter("measurements", Kind.INTEGERS, "0-based rows; by default all that hold data.", minimum=0),
        Parameter(
            "also",
            Kind.FILES,
            "Other EDRs, whose rows follow this one's. A repeat counts once.",
            replaces=("measurements",),
        ),
    ),
)
RATE = Step("rate", "Rate", "Divide by the live time, for counts per second.", rate)
BACKGROUND = Step(
    "background",
    "Background",
    "Take off the covered detectors' counts from alpha, or the continuum from X-rays.",
    background,
)
