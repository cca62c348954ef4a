"""From a change of a step to the redrawn full frame."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks import inputs
from benchmarks.driving import WINDOW_SIZES, is_drawn, open_window, pause, until, until_drawn
from benchmarks.measuring import Figure, within


def run(data: Path) -> Iterator[Figure]:
    with open_window() as window:
        window.opener.open_paths([inputs.sample(data, "*C00_XXXX.LBL")])
        until(lambda: window.is_settled)
        document = window.tabs.current.document

        def redraw(change: Callable[[int], object]) -> float:
            times = []
            for turn in range(15):
                times.append(until_drawn(window, partial(change, turn), lambda: is_drawn(window)))
                pause(0.1)
            return median(times)

        for width, height in WINDOW_SIZES:
            window.resize(width, height)
            pause(0.5)
            size = f"{width} × {height} window"
            gain = redraw(lambda turn: document.set_parameter("color", "gains", (1 + turn / 50, 1, 1.2)))
            yield within(f"Change a colour gain and redraw a full frame, {size}", gain, 0.05)
            whole = redraw(lambda turn: document.set_parameter("decompand", "table", 1 + turn))
            yield within(f"Rerun decompand, dark, demosaic and colour, {size}", whole, 0.15)
