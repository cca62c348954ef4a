"""Text objects: histories, VICAR headers and the like."""

from collections.abc import Callable
from functools import cached_property


class Text:
    def __init__(self, load: Callable[[], str]) -> None:
        self._load = load

    @cached_property
    def text(self) -> str:
        return self._load()
