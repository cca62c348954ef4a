"""This module spreads array work over the cores with threads. numpy and the codecs release the GIL."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from itertools import count
from typing import Any, TypeVar

from mertools_gui.base.progress import checkpoint, may_use_threads

T = TypeVar("T")
R = TypeVar("R")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_pool = ThreadPoolExecutor(max(1, CORES - 1), thread_name_prefix="mertools-shared")


def map_on_cores(function: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """Return `function(item)` for each item, in order, computed on several threads.

    The calling thread works too, so that it never waits for pool threads that are busy elsewhere.
    """
    results: list[Any] = [None] * len(items)
    indices = count()
    stopped = False

    def work() -> None:
        while not stopped and (index := next(indices)) < len(items):
            checkpoint(index / len(items))
            results[index] = function(items[index])

    thread_count = min(CORES, len(items)) - 1 if may_use_threads() else 0
    futures = [_pool.submit(copy_context().run, work) for _ in range(thread_count)]
    try:
        work()
    finally:
        stopped = True
        started = [future for future in futures if not future.cancel()]
    for future in started:
        future.result()
    return results
