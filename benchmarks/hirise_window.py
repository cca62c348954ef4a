"""A full-size HiRISE map in the real window, through scripted laps of panning and zooming."""

from collections.abc import Iterator
from math import cos, sin, tau
from pathlib import Path
from time import perf_counter

from PySide6.QtCore import QPointF

from benchmarks import inputs
from benchmarks.deciding import FEWEST, never_over
from benchmarks.driving import Stalls, open_window, pause, until_drawn
from benchmarks.measuring import Figure, megabytes, within

_LAP_SECONDS, _FRAME, _PAN_PIXELS = 20, 1 / 60, 20


def run(data: Path) -> Iterator[Figure]:
    path = inputs.hirise(data, "full")
    with open_window() as window:
        first = until_drawn(
            window,
            lambda: window.opener.open_paths([path]),
            lambda: window.view and window.view.canvas.layer.whole_picture,
        )
        yield within("HiRISE: from the drop to the first picture", first, 0.3)
        canvas = window.view.canvas
        stalls, laps, start = Stalls(), [], perf_counter()
        while len(laps) < FEWEST:
            if (now := perf_counter() - start) > _LAP_SECONDS * (len(laps) + 1):
                laps.append(stalls.lap())
            # From the whole map to twice full resolution and back, with rests, always panning.
            view, depth = canvas.view, min(1.0, max(0.0, 0.6 - 0.7 * cos(now * tau / _LAP_SECONDS)))
            scale = 2 ** (-6 + 7 * depth)
            canvas.place(
                view.centre + QPointF(cos(now * 0.7), sin(now * 0.4)) * _PAN_PIXELS / max(scale, 0.2),
                scale,
                scale,
            )
            canvas.hovered.emit(canvas.view.centre.y(), canvas.view.centre.x())
            pause(_FRAME)
        yield never_over("HiRISE: longest GUI stall in three minutes of panning and zooming", laps, 0.05)
        yield Figure(
            "HiRISE: the window's peak memory", f"{megabytes():.0f} MB", "", "", "< 600 MB", megabytes() < 600
        )
