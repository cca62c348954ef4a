"""This module defines text objects: histories, VICAR headers and the like."""

from collections.abc import Callable
from functools import cached_property

from mertools_gui.model.label import LabelDocument


class Text:
    """A `Text` is a data object of text, which is read when first asked for."""

    def __init__(
        self, load: Callable[[], str], parse: Callable[[str], LabelDocument | None] | None = None
    ) -> None:
        self._load = load
        self._parse = parse

    @cached_property
    def text(self) -> str:
        return self._load()

    @cached_property
    def tree(self) -> LabelDocument | None:
        """Return the text as keywords and groups, where it is written like a label."""
        return self._parse(self.text) if self._parse else None
