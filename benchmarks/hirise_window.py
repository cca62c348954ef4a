"""A full-size HiRISE map in the real window, through a scripted minute of panning and zooming."""

from collections.abc import Iterator
from math import cos, sin
from pathlib import Path
from time import perf_counter

from PySide6.QtCore import QPointF

from benchmarks import inputs
from benchmarks.driving import Stalls, open_window, pause, until_drawn
from benchmarks.measuring import Figure, megabytes, within

_SECONDS, _FRAME, _PAN_PIXELS = 60, 1 / 60, 20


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
        stalls = Stalls()
        start = perf_counter()
        while (now := perf_counter() - start) < _SECONDS:
            # From the whole map to twice full resolution and back, three times, with rests, always panning.
            view, depth = canvas.view, min(1.0, max(0.0, 0.6 - 0.7 * cos(now * 0.314)))
            scale = 2 ** (-6 + 7 * depth)
            canvas.place(
                view.centre + QPointF(cos(now * 0.7), sin(now * 0.4)) * _PAN_PIXELS / max(scale, 0.2),
                scale,
                scale,
            )
            canvas.hovered.emit(canvas.view.centre.y(), canvas.view.centre.x())
            pause(_FRAME)
        yield within("HiRISE: longest GUI stall in a minute of panning and zooming", stalls.longest, 0.05)
        yield Figure(
            "HiRISE: the window's peak memory", f"{megabytes():.0f} MB", "", "", "< 600 MB", megabytes() < 600
        )
