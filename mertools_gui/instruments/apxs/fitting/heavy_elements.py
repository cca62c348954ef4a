"""This module tests a scale against the rival that a strong peak is a heavy element's L line.

Such a peak passes for a lighter element's Kα on a shifted scale, and its companions for that element's Kβ and
neighbours, so the checks on K lines alone can all agree with a wrong scale.
"""

import numpy as np

from mertools_gui.instruments.apxs.fitting.evidence import Evidence, Verdict
from mertools_gui.instruments.apxs.fitting.lines import HEAVY_ELEMENTS, heavy_element
from mertools_gui.instruments.apxs.fitting.peaks import Peak
from mertools_gui.instruments.apxs.fitting.proposals import propose_heavy_scales
from mertools_gui.instruments.apxs.fitting.readings import Reader, Reading

_ROCK_FORMERS = {"Si", "Fe"}


def better_heavy_reading(reader: Reader, peaks: list[Peak], chosen: Reading) -> Reading | None:
    """Return the best reading that calls on a heavy element, if it fits better than the chosen one."""
    if set(_strongest(chosen)) == _ROCK_FORMERS:
        return None  # both leading peaks are a rock's, and most spectra are spared the search
    families = {symbol: np.array(heavy_element(symbol)[0].energies) for symbol in HEAVY_ELEMENTS}
    readings = [
        reader.read_with(symbol, scale, chosen) for symbol, scale in propose_heavy_scales(peaks, families)
    ]
    best = min(readings, key=lambda reading: reading.cost, default=None)
    return best if best and best.cost < chosen.cost else None


def weigh_heavy_reading(heavy: Reading | None, chosen: Reading) -> list[Evidence]:
    """Return evidence against the chosen reading, if on its own scale a strong peak is rather an L line."""
    if heavy is None or not heavy.outdoes(chosen):
        return []
    return [
        Evidence(f"{heavy.heavy} L lines", Verdict.DISAGREES, f"they fit the peak named {symbol} better")
        for symbol in _strongest(chosen)
        if heavy.areas.get(symbol, 0) < chosen.areas[symbol] / 2
    ][:1]


def _strongest(reading: Reading) -> list[str]:
    return sorted(reading.areas, key=reading.areas.__getitem__, reverse=True)[:2]
