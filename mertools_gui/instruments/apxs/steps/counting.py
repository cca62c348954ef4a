"""This module divides a spectrum by its live time, and subtracts its background."""

from dataclasses import replace

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.instruments.apxs.fitting.peaks import continuum
from mertools_gui.instruments.apxs.steps.state import CountingProduct, require_spectrum
from mertools_gui.instruments.apxs.steps.summing import COVERED
from mertools_gui.model.steps.effects import Gain, Offset, Varies
from mertools_gui.model.steps.result import Result
from mertools_gui.model.steps.step import Step


def rate(product: CountingProduct, result: Result) -> Result:
    """Divide the spectrum by its live time, to give counts per second."""
    result, state = require_spectrum(result)
    counting = result.counting
    if not (live := counting.live_seconds):
        raise Refusal("the chosen measurements have no live time")
    state = replace(state, divisor=live, is_rate=True)
    return result.then(
        result.data / live,
        Gain(1 / live, Varies.NOT),
        f"divided by {live:,.0f} s",
        quantity=state.quantity,
        unit="counts/s",
        uncertainty=None if result.uncertainty is None else result.uncertainty / live,
        curves={name: curve / live for name, curve in result.curves.items()},
        parts={name: part / (state.part_seconds[name] or np.nan) for name, part in result.parts.items()},
        state=state,
    )


def background(product: CountingProduct, result: Result) -> Result:
    """Subtract the SNIP continuum from an X-ray spectrum, or the covered detectors' counts from alpha."""
    result, state = require_spectrum(result)
    counting = result.counting
    counts = counting.counts
    divisor = state.divisor
    if state.detector == "background":
        raise Refusal("these are the covered detectors themselves; sum the alpha or the X-ray detector")
    if state.detector == "xray":
        level = continuum(counts)
        variance = counts
        remark = "a continuum found by clipping the peaks (SNIP)"
    elif COVERED in result.curves:
        level = result.curves[COVERED] * divisor
        variance = counts + state.covered_variance
        remark = "the covered detectors' counts, scaled by live time"
    else:
        raise Refusal("the covered detectors have no live time")
    shares = {
        name: (1 if state.is_rate else seconds) / (counting.live_seconds or np.nan)
        for name, seconds in state.part_seconds.items()
    }
    state = replace(state, background=level, is_net=True)
    return result.then(
        result.data - level / divisor,
        Offset(Varies.BY_BAND),
        remark,
        quantity=state.quantity,
        uncertainty=np.sqrt(variance) / divisor,
        curves={name: curve - level / divisor for name, curve in result.curves.items() if name != COVERED},
        parts={name: part - level * shares[name] for name, part in result.parts.items()},
        suits_log=False,
        state=state,
    )


RATE = Step("rate", "Rate", "Divide by the live time, for counts per second.", rate)
BACKGROUND = Step(
    "background",
    "Background",
    "Take off the covered detectors' counts from alpha, or the continuum from X-rays.",
    background,
)
