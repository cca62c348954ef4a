"""Repeats a measure until a sign test puts its median on one side of the goal."""

from collections.abc import Callable
from statistics import median

from scipy.stats import binomtest

from benchmarks.measuring import Figure, duration

_FEWEST, _DOUBT = 9, 0.01


def decide(take: Callable[[], float], bound: float, tries: int) -> tuple[list[float], bool | None]:
    """The samples, and whether their median is below the bound: None if they cannot tell."""
    samples: list[float] = []
    while len(samples) < tries:
        samples.append(take())
        below = sum(sample < bound for sample in samples)
        if len(samples) >= _FEWEST and binomtest(below, len(samples)).pvalue < _DOUBT:
            return samples, 2 * below > len(samples)
    return samples, None


def surely_within(what: str, take: Callable[[], float], most: float, tries: int = 60) -> Figure:
    samples, verdict = decide(take, most, tries)
    return Figure(
        what, duration(median(samples)), "", f"{len(samples)} tries", f"< {duration(most)}", verdict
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
