"""Reading windows of a full-size HiRISE map. Each reader has a process of its own, and all the cores."""

import os
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np

from benchmarks import inputs
from benchmarks.deciding import surely_in_ratio
from benchmarks.measuring import Figure, at_most, faster, megabytes, seconds

_HEIGHT, _WIDTH, _OVERVIEW_LEVEL = 1080, 1920, 5

Reader = tuple[Callable[[int, int], Any], Callable[[], Any]]  # a window at a corner, and the overview


class Reading(NamedTuple):
    window: float
    overview: float
    megabytes: float
    checksums: list[int]


def _ours(path: Path) -> Reader:
    from mertools_gui import open_product

    image = open_product(path).objects["IMAGE"]
    return (
        lambda line, sample: image.read((line, sample, _HEIGHT, _WIDTH)),
        # Opened afresh, so that nothing comes from the cache.
        lambda: open_product(path).objects["IMAGE"].read(level=_OVERVIEW_LEVEL),
    )


def _glymur(path: Path) -> Reader:
    import glymur

    glymur.set_option("lib.num_threads", os.cpu_count())
    image, step = glymur.Jp2k(path), 1 << _OVERVIEW_LEVEL
    return lambda line, sample: image[line : line + _HEIGHT, sample : sample + _WIDTH], lambda: image[
        ::step, ::step
    ]


def _gdal(path: Path) -> Reader:
    import rasterio

    os.environ["GDAL_NUM_THREADS"] = "ALL_CPUS"
    image = rasterio.open(path)
    return lambda line, sample: image.read(
        window=((line, line + _HEIGHT), (sample, sample + _WIDTH))
    ), lambda: np.empty(0)


def _read(opener: Callable[[Path], Reader], path: Path, size: tuple[int, int]) -> Reading:
    warnings.simplefilter("ignore")
    window, overview = opener(path)
    corners = iter([(size[0] * share // 11, size[1] * (share + 2) // 14) for share in (2, 8, 4, 6, 3)])
    sums = []
    times = (
        seconds(lambda: sums.append(crc32(window(*next(corners))))),
        seconds(lambda: sums.append(crc32(overview())), 3),
    )
    return Reading(*times, megabytes(), sums)


def _apart(opener: Callable[[Path], Reader], data: Path, size: str) -> Reading:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_read, opener, inputs.hirise(data, size), inputs.HIRISE_SIZES[size]).result()


def _new_window(data: Path, size: str) -> float:
    window, (lines, samples) = _ours(inputs.hirise(data, size))[0], inputs.HIRISE_SIZES[size]
    corners = iter([(lines * share // 11, samples * (share + 2) // 14) for share in (2, 8, 4)])
    return seconds(lambda: window(*next(corners)), 3)


def run(data: Path) -> Iterator[Figure]:
    glymur, gdal, ours = (_apart(opener, data, "full") for opener in (_glymur, _gdal, _ours))
    if ours.checksums != glymur.checksums or ours.checksums[:5] != gdal.checksums[:5]:
        raise RuntimeError("the readers' pixels differ")
    what = "HiRISE: a new 1920 × 1080 window"
    yield faster(what, ours.window, "glymur", glymur.window, 2.5)
    yield faster(what, ours.window, "GDAL", gdal.window, 12)
    yield surely_in_ratio(
        what, lambda: (_new_window(data, "full"), _new_window(data, "tenth")), "a tenth-size map", 1.25
    )
    yield faster("HiRISE: open, and read the 1/32 overview", ours.overview, "glymur", glymur.overview, 4)
    memory = (
        f"{ours.megabytes:.0f} MB",
        f"glymur {glymur.megabytes:.0f} MB",
        ours.megabytes / glymur.megabytes,
    )
    yield at_most("HiRISE: the reader's peak memory", *memory, 0.2)
