"""Lossy and layered JP2 files of one synthetic tile of 16,000 × 9,000 pixels, against glymur.

The first two have neither precincts nor PLT markers, which is OpenJPEG's default and the hardest to enter.
"""

import os
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path

import glymur
import numpy as np

from benchmarks.deciding import surely_in_ratio
from benchmarks.measuring import Figure, seconds
from mertools_gui import open_product

_SHAPE, _HEIGHT, _WIDTH, _OVERVIEW_LEVEL, _GOAL = (16000, 9000), 1080, 1920, 3, 1.5
_KINDS = {
    "lossy": ("A lossy JP2 without precincts", {"cratios": [20], "irreversible": True}),
    "layered": ("A layered JP2 without precincts", {"cratios": [80, 40, 20]}),
    "indexed": (
        "A lossy, layered JP2 with precincts and PLT",
        {
            "cratios": [80, 40, 20],
            "irreversible": True,
            "psizes": [(256, 256)] * 6,
            "plt": True,
            "prog": "RPCL",
        },
    ),
}


def _made(data: Path, kind: str) -> Path:
    if not (path := data / f"{kind}.jp2").exists():
        patch = np.random.default_rng(0).normal(size=(500, 500)).cumsum(0).cumsum(1)
        patch = (patch - patch.min()) / np.ptp(patch) * 1000
        glymur.Jp2k(path, np.tile(patch.astype(np.uint16), np.floor_divide(_SHAPE, 500)), **_KINDS[kind][1])
    return path


def _compare(
    ours: Callable[[], np.ndarray], theirs: Callable[[], np.ndarray], most: int
) -> tuple[float, float]:
    read = []
    times = seconds(lambda: read.append(ours()), 1), seconds(lambda: read.append(theirs()), 1)
    if np.abs(read[0][0].astype(int) - read[1]).max() > most:
        raise RuntimeError(f"the readers' pixels differ by more than {most} DN")
    return times


def _figures(path: Path, what: str, most: int) -> Iterator[Figure]:
    turns = count()

    def window(is_open: bool) -> tuple[float, float]:
        turn = next(turns)
        line, sample = 2000 + 1409 * turn % 12000, 1000 + 607 * turn % 6000
        image, peer = open_product(path).objects["IMAGE"], glymur.Jp2k(path)
        if is_open:
            image.read((_SHAPE[0] - 1, _SHAPE[1] - 1, 1, 1))  # reads any headers that it must
        return _compare(
            lambda: (image if is_open else open_product(path).objects["IMAGE"]).read(
                (line, sample, _HEIGHT, _WIDTH)
            ),
            lambda: (peer if is_open else glymur.Jp2k(path))[line : line + _HEIGHT, sample : sample + _WIDTH],
            most,
        )

    def overview() -> tuple[float, float]:
        step = 1 << _OVERVIEW_LEVEL
        return _compare(
            lambda: open_product(path).objects["IMAGE"].read(level=_OVERVIEW_LEVEL),
            lambda: glymur.Jp2k(path)[::step, ::step],
            most,
        )

    yield surely_in_ratio(f"{what}: open, and read a window", lambda: window(False), "glymur", _GOAL)
    yield surely_in_ratio(f"{what}: a later window", lambda: window(True), "glymur", _GOAL)
    yield surely_in_ratio(f"{what}: open, and read the 1/8 overview", overview, "glymur", _GOAL)


def run(data: Path) -> Iterator[Figure]:
    glymur.set_option("lib.num_threads", os.cpu_count())
    for kind, (what, options) in _KINDS.items():
        yield from _figures(_made(data, kind), what, most=int("irreversible" in options))
