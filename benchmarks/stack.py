"""The 13 real Pancam filters in the real window, and unmixing."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np

from benchmarks import inputs
from benchmarks.deciding import surely_within
from benchmarks.driving import is_drawn, open_window, pause, until, until_drawn
from benchmarks.measuring import Figure, seconds, within
from mertools_gui.analysis.regions.region import Region, Shape
from mertools_gui.analysis.spectra.unmixing import MixtureModel
from mertools_gui.combine.kinds import STACK


def _unmixing() -> Callable[[], float]:
    rng, at = np.random.default_rng(0), np.linspace(340, 2000, 167)[:, None]
    members = 1 - sum(
        0.1 * np.exp(-(((at - rng.uniform(400, 1600, 30)) / rng.uniform(20, 120, 30)) ** 2)) for _ in range(4)
    )
    spectra = rng.normal(rng.dirichlet(np.full(30, 0.15), 10_000) @ members.T, 0.003)
    is_fitted = ((at > 400) & (at < 1600) & (np.abs(at - 669) > 74)).ravel()
    mixture = MixtureModel(members, np.ones((167, 1)), is_fitted, tuple(map(str, range(30))), np.eye(30))
    return lambda: seconds(lambda: mixture.unmix(spectra), 1)


def run(data: Path) -> Iterator[Figure]:
    paths = sorted(inputs.flight("mer_pancam_p2582_13_filters").glob("*.img"))
    with open_window() as window:
        start = perf_counter()
        first = until_drawn(
            window,
            lambda: window.tabs.open([paths], kind=STACK),
            lambda: window.view and window.view.canvas.layer.has_drawn,
        )
        view = window.view
        until(lambda: view.picture and view.picture.cube.shape[0] == len(paths) and is_drawn(window))
        whole = perf_counter() - start
        yield within("Stack: 13 filters, first shown in colour", first, 1)
        yield within("Stack: 13 filters, aligned and shown", whole, 4)
        view.regions.regions = [region := Region("R1", Shape.RECTANGLE, ((300, 300), (500, 500)))]
        view.marks_edited()
        pause(1)
        view.regions.is_mid_drag, steps = True, count()

        def drag() -> float:
            step, before = next(steps) % 400, view.spectra.kept
            view.regions.regions = [replace(region, points=((300 + step, 300), (500 + step, 500)))]
            return until_drawn(window, view.marks_edited, lambda: view.spectra.kept is not before)

        yield surely_within(
            "Stack: a 200 × 200 region's spectrum follows a drag",
            lambda: median(drag() for _ in range(20)),
            0.016,
        )
    yield surely_within("Unmix 10,000 spectra against 30 end-members", _unmixing(), 1, 15)
