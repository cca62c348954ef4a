"""Panoramas in the real window: the five real frames, and hundreds of synthetic Mastcam ones."""

import os
import re
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from math import cos, sin, tau
from multiprocessing import get_context
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

from benchmarks import inputs
from benchmarks.deciding import FEWEST, never_over, surely_in_ratio, surely_within
from benchmarks.measuring import Figure, megabytes, within
from mertools_gui.combine.kinds import PANORAMA
from mertools_gui.instruments.rover_cameras.synthetic_terrain import aimed_camera

_LAP_SECONDS, _FRAME, _PAN_PIXELS = 10, 1 / 60, 12
_PIXEL_ANGLE, _SHAPE, _ACROSS, _STEPS = 0.0074 / 100, (1200, 1648), 30, (5.8, 4.2)  # as Mastcam's right eye


class Reading(NamedTuple):
    first: float
    finished: float
    stalls: list[float]
    megabytes: float


def _mastcam_frames(data: Path, count: int) -> list[Path]:
    """One raw, lossless frame under many labels. Each is decoded and calibrated as if it were its own."""
    sample, folder = inputs.sample(data, "*C00_XXXX.LBL"), data / "panorama"
    folder.mkdir(exist_ok=True)
    paths = [folder / f"0926ML004072{at:03d}040{at:04d}C00_XXXX.LBL" for at in range(count)]
    for at, path in enumerate(paths):
        camera = aimed_camera(_STEPS[0] * (at % _ACROSS), -_STEPS[1] * (at // _ACROSS), _PIXEL_ANGLE, _SHAPE)
        label = sample.read_text().replace(sample.stem, path.stem)
        for number, vector in enumerate((camera.centre, camera.axis, camera.horizontal, camera.vertical), 1):
            label = re.sub(rf"(MODEL_COMPONENT_{number} = ).*", rf"\g<1>{tuple(vector.tolist())}", label)
        path.write_text(label)
        if not path.with_suffix(".DAT").exists():
            os.link(sample.with_suffix(".DAT"), path.with_suffix(".DAT"))
    return paths


def _watch(paths: list[Path], pans: bool) -> Reading:
    from PySide6.QtCore import QPointF

    from benchmarks.driving import Stalls, is_drawn, open_window, pause, until, until_drawn

    with open_window() as window:
        start = perf_counter()
        first = until_drawn(
            window,
            lambda: window.tabs.open([paths], kind=PANORAMA),
            lambda: window.view and window.view.canvas.layer.has_drawn,
        )
        document = window.tabs.current.document
        until(lambda: document.opened.stamp and is_drawn(window))
        finished, canvas, stalls, start = perf_counter() - start, window.view.canvas, Stalls(), perf_counter()
        laps = []
        while pans and len(laps) < FEWEST:
            if (now := perf_counter() - start) > _LAP_SECONDS * (len(laps) + 1):
                laps.append(stalls.lap())
            scale = 2 ** (-2 - 2.2 * cos(now * tau / _LAP_SECONDS))
            canvas.place(
                canvas.view.centre + QPointF(cos(now * 0.7), sin(now * 0.4) / 3) * _PAN_PIXELS / scale,
                scale,
                scale,
            )
            canvas.hovered.emit(canvas.view.centre.y(), canvas.view.centre.x())
            pause(_FRAME)
        return Reading(first, finished, laps, megabytes())


def _apart(paths: list[Path], pans: bool = False) -> Reading:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_watch, paths, pans).result()


def run(data: Path) -> Iterator[Figure]:
    real = sorted(inputs.flight("mer_navcam_panorama_p0706").glob("1N*"))
    yield surely_within("Panorama: five frames, first drawn", lambda: _apart(real).first, 0.5, 20)
    paths = _mastcam_frames(data, 300)
    many = _apart(paths, pans=True)
    what = "Panorama of 300 raw Mastcam frames"
    yield within(f"{what}: begins to draw", many.first, 1)
    yield never_over(f"{what}: longest GUI stall in 90 s of panning and zooming", many.stalls, 0.05)
    yield Figure(
        f"{what}: peak memory", f"{many.megabytes:.0f} MB", "", "", "< 1000 MB", many.megabytes < 1000
    )
    yield surely_in_ratio(
        "Panorama of 30 of them: refined and drawn",
        lambda: (_apart(paths[:30]).finished, _apart(paths).finished),
        "all 300",
        0.15,
        15,
    )
