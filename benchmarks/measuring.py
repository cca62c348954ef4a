"""What every benchmark uses: a clock, a gauge of memory, and the row that it reports."""

import re
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import NamedTuple

SHARED = Path(__file__).parents[2] / "shared"


class Figure(NamedTuple):
    what: str
    ours: str
    peer: str
    result: str
    goal: str
    is_met: bool | None  # None where the machine's noise leaves it undecided
    is_explained: bool = False  # a miss is expected, and the next row holds the profile that says why


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median time."""
    times = []
    for _ in range(repeats):
        start = perf_counter()
        work()
        times.append(perf_counter() - start)
    return median(times)


def megabytes(field: str = "VmHWM") -> float:
    """This process's resident memory: VmHWM is its peak, VmRSS the present. Linux only."""
    return int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def processor_ticks() -> tuple[int, int]:
    """Those that this machine has wanted since it started, and those of them that its host withheld."""
    user, nice, system, *_, stolen = map(int, Path("/proc/stat").read_text().split()[1:9])
    return user + nice + system + stolen, stolen


def traced_megabytes(work: Callable[[], object]) -> float:
    """The peak of what Python and numpy allocate for it."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def duration(time: float) -> str:
    return f"{time:.3g} s" if time >= 1 else f"{1000 * time:.3g} ms"


def faster(what: str, ours: float, peer: str, theirs: float, least: float) -> Figure:
    ratio = theirs / ours
    return Figure(
        what,
        duration(ours),
        f"{peer} {duration(theirs)}",
        f"{ratio:.1f}× faster",
        f"≥ {least:g}×",
        ratio >= least,
    )


def within(what: str, ours: float, most: float) -> Figure:
    return Figure(what, duration(ours), "", "", f"< {duration(most)}", ours < most)


def at_most(what: str, ours: str, peer: str, ratio: float, most: float) -> Figure:
    return Figure(what, ours, peer, f"{ratio:.2f}×", f"≤ {most:g}×", ratio <= most)
