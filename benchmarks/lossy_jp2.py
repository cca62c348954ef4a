"""Windows of a single tile of 16,000 × 9,000 pixels that the precinct reader does not serve."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import glymur
import numpy as np

from benchmarks.deciding import surely_in_ratio
from benchmarks.measuring import Figure, seconds
from mertools_gui import open_product

_SHAPE, _HEIGHT, _WIDTH = (16000, 9000), 1080, 1920
_KINDS = {"lossy": {"cratios": [20], "irreversible": True}, "layered": {"cratios": [80, 40, 20]}}


def _made(data: Path, kind: str) -> Path:
    if not (path := data / f"{kind}.jp2").exists():
        patch = np.random.default_rng(0).normal(size=(500, 500)).cumsum(0).cumsum(1)
        patch = (patch - patch.min()) / np.ptp(patch) * 1000
        glymur.Jp2k(path, np.tile(patch.astype(np.uint16), np.floor_divide(_SHAPE, 500)), **_KINDS[kind])
    return path


def _compare(path: Path) -> tuple[float, float]:
    """Each window is read from a file opened afresh."""
    corners, read = [(1000 * at, 600 * at) for at in (2, 9, 4, 11, 6)], []
    turns = iter(corners * 2)

    def ours(line: int, sample: int) -> None:
        read.append(open_product(path).objects["IMAGE"].read((line, sample, _HEIGHT, _WIDTH))[0])

    def theirs(line: int, sample: int) -> None:
        read.append(glymur.Jp2k(path)[line : line + _HEIGHT, sample : sample + _WIDTH])

    times = seconds(lambda: ours(*next(turns))), seconds(lambda: theirs(*next(turns)))
    if not np.array_equal(read[:5], read[5:]):
        raise RuntimeError("the readers' pixels differ")
    return times


def run(data: Path) -> Iterator[Figure]:
    glymur.set_option("lib.num_threads", os.cpu_count())
    for kind in _KINDS:
        what = f"A {kind} JP2 of one large tile: open, and read a window"
        yield surely_in_ratio(what, partial(_compare, _made(data, kind)), "glymur", 1.5)
