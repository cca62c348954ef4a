"""Text objects: histories, VICAR headers and the like."""

from collections.abc import Callable
from functools import cached_property

from mertools_gui.model.label import LabelDocument


class Text:
    def __init__(
        self, load: Callable[[], str], parse: Callable[[str], LabelDocument | None] | None = None
    ) -> None:
        self._load, self._parse = load, parse

    @cached_property
    def text(self) -> str:
        return self._load()

    @cached_property
    def tree(self) -> LabelDocument | None:
        """The text as keywords and groups, where it is written like a label."""
        return self._parse(self.text) if self._parse else None
