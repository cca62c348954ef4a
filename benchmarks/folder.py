"""A folder of 10,000 products: renamed copies of one flight Mastcam RDR."""

import os
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from unittest.mock import patch

from benchmarks import inputs
from benchmarks.deciding import in_proportion, surely_within
from benchmarks.driving import Stalls, is_drawn, open_window, pause, until, until_drawn
from benchmarks.measuring import (
    Figure,
    at_most,
    faster,
    megabytes,
    seconds,
    traced_megabytes,
    within,
)
from mertools_gui.catalog.scan import FolderScan
from mertools_gui.gui.window.main_window import MainWindow

_PRODUCTS, _PDR_SHARE = 10_000, 20


def mastcam_volume(data: Path, count: int) -> Path:
    if not (folder := data / f"volume of {count}").exists():
        label = inputs.flight("*0174MR*/*.lbl")
        image = data / "frame.IMG"
        image.write_bytes(label.with_suffix(".IMG").read_bytes())
        for number in range(count):
            name = f"{100 + number // 200:04d}MR000935008{number:07d}C00_DRCX"
            (sol := folder / f"SOL{name[:4]}").mkdir(parents=True, exist_ok=True)
            (sol / f"{name}.LBL").write_bytes(label.read_bytes().replace(label.stem.encode(), name.encode()))
            os.link(image, sol / f"{name}.IMG")
    return folder


def _listing(window: MainWindow, folder: Path) -> tuple[float, float]:
    """Seconds to the first rows, and to the last."""
    rows, start = window.docks.files.grid.files, perf_counter()
    window.opener.open_paths([folder])
    until(lambda: rows.entries)
    first = perf_counter() - start
    until(lambda: len(rows.entries) == _PRODUCTS)
    return first, perf_counter() - start


def _with_pdr(folder: Path) -> float:
    import pdr

    labels = sorted(folder.rglob("*.LBL"))[::_PDR_SHARE]
    return _PDR_SHARE * seconds(
        lambda: [pdr.open(str(label)).metaget("INSTRUMENT_ID") for label in labels], 1
    )


def _stepping(window: MainWindow) -> float:
    pause(0.5)
    return until_drawn(window, partial(window.docks.files.grid.step, 1), lambda: is_drawn(window))


def _stall(folder: Path) -> float:
    """In a first scan, with an empty cache, and in a second."""
    with TemporaryDirectory() as cache, patch.dict(os.environ, XDG_CACHE_HOME=cache), open_window() as window:
        stalls = Stalls()
        _listing(window, folder)
        until(lambda: window.is_settled)
        _listing(window, folder)
        return stalls.longest


def _stall_apart(folder: Path) -> float:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_stall, folder).result()


def _opening_and_closing(window: MainWindow, paths: list[Path]) -> Figure:
    memory = []
    for path in paths:
        window.opener.open_paths([path])
        until(lambda: is_drawn(window))
        window.tabs.close_all()
        memory.append(megabytes("VmRSS"))
    early, late = median(memory[50:100]), median(memory[-50:])
    return at_most(
        "Memory after opening and closing 500 products",
        f"{late:.0f} MB",
        f"after 100: {early:.0f} MB",
        late / early,
        1.1,
    )


def run(data: Path) -> Iterator[Figure]:
    folder, small = mastcam_volume(data, _PRODUCTS), mastcam_volume(data, _PRODUCTS // 10)
    with open_window() as window:
        first, whole = _listing(window, folder)
        until(lambda: window.is_settled)
        second = _listing(window, folder)[1]
        yield within("10,000 products: first rows", first, 0.3)
        yield within("10,000 products: second scan", second, 1)
        yield surely_within("Draw the next preloaded Mastcam frame", partial(_stepping, window), 0.05, 40)
        window.tabs.close_all()
        samples = [
            inputs.sample(data, pattern) for pattern in ("*M00*.LBL", "1A*.LBL", "2T*RDR*", "ESP*.LBL")
        ]
        frames = sorted(small.rglob("*.LBL"))
        yield _opening_and_closing(
            window, [samples[at // 5 % 4] if at % 5 == 0 else frames[at] for at in range(500)]
        )
    yield faster("10,000 products: first scan", whole, f"pdr (from 1 in {_PDR_SHARE})", _with_pdr(folder), 5)
    yield surely_within(
        "10,000 products: longest GUI stall in two scans", partial(_stall_apart, folder), 0.05, 12
    )
    scans = (lambda each=each: list(FolderScan(each)) for each in (folder, small))
    yield in_proportion("Scan time, 10,000 products against 1,000", *scans, 11)
    peaks = [traced_megabytes(lambda each=each: list(FolderScan(each))) for each in (folder, small)]
    yield at_most(
        "Scan memory, 10,000 products against 1,000",
        *(f"{peak:.1f} MB" for peak in peaks),
        peaks[0] / peaks[1],
        11,
    )
