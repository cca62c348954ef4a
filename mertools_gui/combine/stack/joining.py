"""This module joins the two eyes' spectra at the filters that they share."""

from typing import Any

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.model.axis import Axis
from mertools_gui.model.identity import Eye
from mertools_gui.model.quantity import Quantity
from mertools_gui.model.steps.cube_result import require_cube
from mertools_gui.model.steps.effects import Gain, Varies
from mertools_gui.model.steps.result import Result
from mertools_gui.model.steps.step import Step
from mertools_gui.model.table import ArrayTable
from mertools_gui.model.values import ValueInfo

_SAME_NANOMETRES = 10
_NOTABLE = 0.1
MISMATCH = "MISMATCH"


def shared_filters(axis: Axis) -> list[tuple[int, int]]:
    """Return the pairs of a left and a right band, 0-based, that pass the same light."""
    left, right = ([band for band, band_eye in enumerate(axis.eyes) if band_eye == eye] for eye in Eye)
    return [(a, b) for a in left for b in right if abs(axis.values[a] - axis.values[b]) <= _SAME_NANOMETRES]


def _join(product: Any, result: Result) -> Result:
    """Scale the right eye's bands to meet the left's, and tabulate the mismatch in each shared filter."""
    result = require_cube(result)
    axis = result.spectral_axis
    pairs = shared_filters(axis)
    values = result.data if result.saturated is None else np.where(result.saturated, np.nan, result.data)
    ratios = [values[left] / values[right] for left, right in pairs]
    known = [ratio[::3, ::3][np.isfinite(ratio[::3, ::3])] for ratio in ratios]
    if not all(ratio.size for ratio in known):
        raise Refusal("the eyes share no pixel in a filter that both have")
    low, medians, high = np.array([np.percentile(ratio, [16, 50, 84]) for ratio in known]).T
    # At the longest of them, where the right eye's part of the spectrum begins.
    factor = float(medians[-1])
    if not factor > 0:
        raise Refusal("the shared filter holds no light")
    names = [f"{result.band_names[left]}/{result.band_names[right]}" for left, right in pairs]
    table = ArrayTable.of(
        {
            "Filters": names,
            "Wavelength": [axis.values[left] for left, _ in pairs],
            "Left ÷ right": medians,
            "Spread": (high - low) / 2,
            "After joining": medians / factor,
        },
        {"Wavelength": axis.unit},
    )
    planes = result.planes.copy()
    planes.add(
        MISMATCH,
        lambda: ratios[-1] / factor,
        ValueInfo(Quantity(f"Left ÷ right at {axis.values[pairs[-1][0]]:g} nm, joined")),
    )
    factors = np.where([eye is Eye.RIGHT for eye in axis.eyes], factor, 1).astype(np.float32)[:, None, None]
    mismatch = ", ".join(f"{name} {median - 1:+.1%}" for name, median in zip(names, medians, strict=True))
    is_far = np.abs(medians / factor - 1).max() > _NOTABLE
    notes = []
    if is_far:
        notes.append(f"After joining, the eyes still differ by over {_NOTABLE:.0%} in a shared filter.")
    return result.then(
        result.data * factors,
        Gain(1, Varies.BY_BAND),
        f"the right eye × {factor:.4f}, to meet the left at {names[-1]}; they differed by {mismatch}",
        planes=planes,
        tables={"mismatch": table},
        notes=notes,
    )


def _obstacle(product: Any) -> str | None:
    return None if shared_filters(product.objects["CUBE"].axis) else "no filter is in both eyes"


JOIN = Step(
    "join",
    "Join the eyes",
    "Scale the right eye to meet the left, and report their mismatch.",
    _join,
    obstacle=_obstacle,
)
