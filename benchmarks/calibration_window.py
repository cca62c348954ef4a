"""From a change of a step to the redrawn full frame."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from pathlib import Path

from benchmarks import inputs
from benchmarks.deciding import surely_within
from benchmarks.driving import WINDOW_SIZES, is_drawn, open_window, pause, until, until_drawn
from benchmarks.measuring import Figure


def run(data: Path) -> Iterator[Figure]:
    with open_window() as window:
        window.opener.open_paths([inputs.sample(data, "*C00_XXXX.LBL")])
        until(lambda: window.is_settled)
        document = window.tabs.current.document

        turns = count()

        def redraw(change: Callable[[int], object]) -> float:
            pause(0.1)
            return until_drawn(window, partial(change, next(turns) % 30), lambda: is_drawn(window))

        def gain(turn: int) -> None:
            document.set_parameter("color", "gains", (1 + turn / 50, 1, 1.2))

        def table(turn: int) -> None:
            document.set_parameter("decompand", "table", 1 + turn)

        for width, height in WINDOW_SIZES:
            window.resize(width, height)
            pause(0.5)
            size = f"{width} × {height} window"
            for what, change, most in (
                ("Change a colour gain and redraw a full frame", gain, 0.05),
                ("Rerun decompand, dark, demosaic and colour", table, 0.15),
            ):
                yield surely_within(f"{what}, {size}", partial(redraw, change), most)
