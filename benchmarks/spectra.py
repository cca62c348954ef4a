"""Mini-TES and APXS."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np
from PySide6.QtWidgets import QApplication

from benchmarks import inputs
from benchmarks.driving import open_window, pause, until
from benchmarks.measuring import Figure, seconds, within
from mertools_gui import calibrate, open_product
from tests.support import minites


def run(data: Path) -> Iterator[Figure]:
    icks = 10 + np.arange(10_000).reshape(100, 100)
    radiance = minites.black_body(255 + 25 * np.random.default_rng(0).random(icks.shape))
    for kind, first in (("raw spectra", "scale"), ("interferograms", "spectrum")):
        path = minites.write(data, "EDR", radiance, icks=icks, as_interferograms=first == "spectrum")
        time = seconds(
            lambda path=path, first=first: (
                calibrate(open_product(path), [first, "radiance", "emissivity"]).data
            )
        )
        yield within(f"Mini-TES: 10,000 {kind}, from the file to emissivity", time, 0.3)
    apxs = inputs.sample(data, "1A*.LBL")
    yield within(
        "APXS: open, sum, energy and fit",
        seconds(lambda: calibrate(open_product(apxs), ["sum", "energy", "fit"])),
        0.2,
    )
    yield within("Mini-TES: hover to the redrawn spectrum", _hover(path), 0.016)


def _hover(path: Path) -> float:
    with open_window() as window:
        window.opener.open_paths([path])
        until(lambda: window.is_settled)
        view, times = window.view, []
        for step in range(40):
            start = perf_counter()
            view.canvas.hovered.emit(step, 2 * step)
            until(lambda: not view.probing.is_busy)
            QApplication.processEvents()  # paints whatever is still due
            times.append(perf_counter() - start)
            pause(0.02)
        return median(times)
