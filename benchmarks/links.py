"""A full-size HiRISE map on a loopback server that waits 50 ms before each answer."""

import os
import shutil
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from time import perf_counter
from typing import TypeVar
from zlib import crc32

from benchmarks import inputs
from benchmarks.measuring import Figure, faster, within
from mertools_gui.base.user_folders import cache_folder
from tests.support.servers import FaultyServer

T = TypeVar("T")
_DELAY, _OVERVIEW_LEVEL = 0.05, 5
_WINDOW = 26000, 14000, 1080, 1920


def _ours(place: str, with_overview: bool) -> tuple[float, list[int]]:
    from mertools_gui import open_product

    start = perf_counter()
    image = open_product(place).objects["IMAGE"]
    sums = [crc32(image.read(level=_OVERVIEW_LEVEL))] if with_overview else []
    sums.append(crc32(image.read(_WINDOW)))
    return perf_counter() - start, sums


def _gdal(link: str) -> tuple[float, list[int]]:
    import rasterio

    warnings.simplefilter("ignore")
    os.environ.update(GDAL_NUM_THREADS="ALL_CPUS", GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR")
    line, sample, height, width = _WINDOW
    start = perf_counter()
    with rasterio.open(f"/vsicurl/{link}") as image:
        values = image.read(window=((line, line + height), (sample, sample + width)))
    return perf_counter() - start, [crc32(values)]


def _first_picture(link: str) -> float:
    from benchmarks.driving import open_window, until_drawn

    with open_window() as window:
        return until_drawn(
            window,
            lambda: window.opener.open_paths([link]),
            lambda: window.view and window.view.canvas.layer.whole_picture,
        )


def _apart(work: Callable[..., T], *arguments: object, is_cold: bool = True) -> T:
    if is_cold:
        shutil.rmtree(cache_folder(), ignore_errors=True)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def run(data: Path) -> Iterator[Figure]:
    path = inputs.hirise(data, "full")
    os.environ["no_proxy"] = "127.0.0.1"
    with FaultyServer(data) as server:
        server.delay, link = _DELAY, f"{server.url}/{path.name}"
        yield within("HiRISE link: first picture", _apart(_first_picture, link), 1)
        server.bytes_sent = 0
        time, sums = _apart(_ours, link, True)
        sent = server.bytes_sent
        server.asked.clear()
        what = "HiRISE link: open, 1/32 overview and a 1920 × 1080 window"
        yield within(what, time, 3)
        yield Figure(f"{what}, fetched", f"{sent / 1e6:.1f} MB", "", "", "< 8 MB", sent < 8e6)
        _apart(_ours, link, True, is_cold=False)
        again = sum(asked[:2] == ("GET", f"/{path.name}") for asked in server.asked)
        yield Figure(f"{what}, again", f"{again} requests for its bytes", "", "", "0", not again)
        ours, gdal = _apart(_ours, link, False), _apart(_gdal, link)
    if sums != _apart(_ours, str(path), True)[1] or ours[1] != gdal[1]:
        raise RuntimeError("the pixels differ")
    yield faster("HiRISE link: open, and read a window", ours[0], "GDAL /vsicurl", gdal[0], 20)
