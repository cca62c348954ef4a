"""Tries the Mini-TES flags on a synthetic instrument with flaws: python -m benchmarks.minites_trials."""

import tempfile
from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np

from mertools_gui import ProductError, calibrate, open_product
from tests.support import minites_flaws as flawed
from tests.support.minites import response_file

_SEEDS = range(1000, 1200)
_SPECTRA = 30
_FIRST_STEPS = {"interferograms": "spectrum", "raw spectra": "scale"}
_SPIKE_SIZES = (10, 20, 50, 200, 2000)  # in standard deviations of one point's noise
_SPIKE_PLACES = {"within 64 points": (0, 64), "64 to 128": (64, 128), "128 to 480": (128, 480)}


def _observation(seed: int) -> tuple[flawed.Flaws, np.ndarray]:
    """Return an instrument, and a scene that is varied or of one temperature."""
    rng = np.random.default_rng(seed)
    flaws = flawed.random_flaws(rng)
    varied = rng.uniform(210, 305, _SPECTRA)
    even = rng.uniform(220, 300) + rng.uniform(-1, 1, _SPECTRA)
    return flaws, flawed.scenes(rng, varied if seed % 2 else even)


def try_calibration(folder: Path) -> None:
    """Print how many spectra are right, how many are trusted, and how many of those are far off."""
    sources = {"true response": {"response": response_file(folder)}, "estimate": {}}
    for kind, first in _FIRST_STEPS.items():
        tallies: dict[str, Counter[str]] = {source: Counter() for source in sources}
        for seed in _SEEDS:
            flaws, radiance = _observation(seed)
            edr = open_product(flawed.observe(folder, radiance, flaws, seed, first == "spectrum"))
            for source, given in sources.items():
                try:
                    result = calibrate(edr, [first, ("radiance", given)])
                except ProductError:
                    tallies[source]["refused"] += _SPECTRA
                    continue
                off = flawed.kelvin_off(result, radiance, flaws.noise)
                is_trusted = flawed.is_trusted(result)
                tallies[source].update(
                    within_1_5_k=int(np.sum(off < 1.5)),
                    trusted=int(is_trusted.sum()),
                    trusted_and_3_k_off=int(np.sum(is_trusted & (off > 3))),
                    false_spikes=int(np.sum(result.planes.get("IFGM_SPIKE_FLAG", 0))),
                )
        for source, tally in tallies.items():
            print(f"{kind}, {source}, of {len(_SEEDS) * _SPECTRA}: {dict(tally)}")


def try_spikes(folder: Path) -> None:
    """Print the share of spikes that are flagged, by their size and their distance from the burst."""
    for (kind, first), (place, span) in product(_FIRST_STEPS.items(), _SPIKE_PLACES.items()):
        found = []
        for seed in _SEEDS[:20]:
            flaws, radiance = _observation(seed)
            rng = np.random.default_rng(seed)
            points = flawed.BURST + rng.choice([-1, 1], _SPECTRA) * rng.integers(*span, _SPECTRA)
            spikes = np.zeros((_SPECTRA, flawed.POINTS))
            spikes[range(_SPECTRA), points] = (
                np.resize(_SPIKE_SIZES, _SPECTRA) * flaws.noise * flawed.POINT_NOISE
            )

            def spoil(scene: np.ndarray, looks: np.ndarray, spikes: np.ndarray = spikes) -> None:
                scene += spikes

            edr = open_product(flawed.observe(folder, radiance, flaws, seed, first == "spectrum", spoil))
            found.append(calibrate(edr, [first]).planes["IFGM_SPIKE_FLAG"])
        shares = np.reshape(found, (-1, len(_SPIKE_SIZES))).mean(axis=0).round(2)
        print(f"{kind}, {place}: {dict(zip(_SPIKE_SIZES, shares.tolist(), strict=True))}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        try_calibration(Path(scratch))
        try_spikes(Path(scratch))
