"""Mini-TES and APXS."""

from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks import inputs
from benchmarks.deciding import surely_within
from benchmarks.driving import open_window, pause, until, until_drawn
from benchmarks.measuring import Figure, seconds
from mertools_gui import calibrate, open_product
from tests.support import minites


def run(data: Path) -> Iterator[Figure]:
    icks = 10 + np.arange(10_000).reshape(100, 100)
    radiance = minites.black_body(255 + 25 * np.random.default_rng(0).random(icks.shape))
    for kind, first in (("raw spectra", "scale"), ("interferograms", "spectrum")):
        path = minites.write(data, "EDR", radiance, icks=icks, as_interferograms=first == "spectrum")
        steps = [first, "radiance", "emissivity"]
        yield surely_within(
            f"Mini-TES: 10,000 {kind}, from the file to emissivity", partial(_calibrating, path, steps), 0.3
        )
    apxs = partial(_calibrating, inputs.sample(data, "1A*.LBL"), ["sum", "energy", "fit"])
    yield surely_within("APXS: open, sum, energy and fit", apxs, 0.2)
    with open_window() as window:
        window.opener.open_paths([path])
        until(lambda: window.is_settled)
        view, turns = window.view, count()

        def hover() -> float:
            pause(0.02)
            turn = next(turns) % 50
            return until_drawn(
                window, partial(view.canvas.hovered.emit, turn, 2 * turn), lambda: not view.probing.is_busy
            )

        yield surely_within(
            "Mini-TES: hover to the redrawn spectrum", lambda: median(hover() for _ in range(10)), 0.016
        )


def _calibrating(path: Path, steps: list[str]) -> float:
    return seconds(lambda: calibrate(open_product(path), steps).data, 1)
