"""This module limits what is fetched for work that the user did not ask for, such as a thumbnail."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from mertools_gui.base.errors import ProductError
from mertools_gui.base.location import Link


class FetchBudgetExceeded(ProductError):
    """The work would fetch more than it was allowed."""


@dataclass
class _Budget:
    """A `_Budget` counts the bytes that may still be fetched."""

    bytes_left: int


_budget: ContextVar[_Budget | None] = ContextVar("budget", default=None)


@contextmanager
def fetching_at_most(size: int) -> Iterator[None]:
    """Allow the work inside the block to fetch at most `size` bytes."""
    token = _budget.set(_Budget(size))
    try:
        yield
    finally:
        _budget.reset(token)


def spend(link: Link, size: int) -> None:
    """Count bytes that are about to be fetched, and raise FetchBudgetExceeded if they pass the limit."""
    budget = _budget.get()
    if budget is not None:
        budget.bytes_left -= size
        if budget.bytes_left < 0:
            raise FetchBudgetExceeded(link, "is too large to fetch unasked")
