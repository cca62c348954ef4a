"""Repeats a measure until a sign test puts its median on one side of the goal."""

import gc
from collections.abc import Callable
from math import comb
from statistics import median

from benchmarks.measuring import Figure, duration, seconds

FEWEST, _DOUBT = 9, 0.01


def _is_lopsided(count: int, total: int) -> bool:
    """The two-sided sign test. Importing scipy.stats would add 50 MB to the memory that is measured."""
    return 2 * sum(comb(total, few) for few in range(min(count, total - count) + 1)) < _DOUBT * 2**total


def decide(take: Callable[[], float], bound: float, tries: int) -> tuple[list[float], bool | None]:
    """The samples, and whether their median is below the bound: None if they cannot tell."""
    samples: list[float] = []
    while len(samples) < tries:
        samples.append(take())
        below = sum(sample < bound for sample in samples)
        if len(samples) >= FEWEST and _is_lopsided(below, len(samples)):
            return samples, 2 * below > len(samples)
    return samples, None


def surely_within(what: str, take: Callable[[], float], most: float, tries: int = 60) -> Figure:
    samples, verdict = decide(take, most, tries)
    return Figure(
        what, duration(median(samples)), "", f"{len(samples)} tries", f"< {duration(most)}", verdict
    )


def never_over(what: str, laps: list[float], most: float) -> Figure:
    """Met only if every lap's worst is under the bound, and missed only if their median is surely over."""
    over = sum(lap >= most for lap in laps)
    is_missed = 2 * over > len(laps) and _is_lopsided(over, len(laps))
    return Figure(
        what,
        duration(max(laps)),
        "",
        f"{len(laps)} laps, of median {duration(median(laps))}",
        f"< {duration(most)}",
        True if not over else False if is_missed else None,
    )


def surely_in_ratio(
    what: str,
    take: Callable[[], tuple[float, float]],
    peer: str,
    bound: float,
    tries: int = 30,
    is_faster: bool = False,
) -> Figure:
    """`take` times ours and then the peer, so that a slow spell falls on both."""
    pairs = []

    def ratio() -> float:
        pairs.append(take())
        return pairs[-1][0] / pairs[-1][1]

    ratios, verdict = decide(ratio, 1 / bound if is_faster else bound, tries)
    ours, theirs = (duration(median(times)) for times in zip(*pairs, strict=True))
    result = f"{1 / median(ratios):.1f}× faster" if is_faster else f"{median(ratios):.2f}×"
    goal = f"{'≥' if is_faster else '≤'} {bound:g}×"
    return Figure(what, ours, f"{peer} {theirs}".strip(), f"{result}, {len(ratios)} tries", goal, verdict)


def in_proportion(
    what: str, large: Callable[[], object], small: Callable[[], object], bound: float
) -> Figure:
    """The small work is done five times either side of the large, so that both meet the same noise."""

    def five() -> float:
        return sum(seconds(small, 1) for _ in range(5))

    def take() -> tuple[float, float]:
        # As timeit does: a full collection costs more than the small work, and comes when it likes.
        gc.collect()
        gc.disable()
        before, whole, after = five(), seconds(large, 1), five()
        gc.enable()
        return whole, (before + after) / 10

    return surely_in_ratio(what, take, "", bound, 40)
