"""This module defines the base of every fixed set of choices that is both stored and shown."""

from enum import StrEnum
from typing import Self


class Choice(StrEnum):
    """A `Choice` is one of a fixed set. Its value is the word that files store, and never changes.

    People see `display_name`, which a subclass overrides to reword a choice. Nothing is decided by it.
    """

    @property
    def display_name(self) -> str:
        return self.value

    @classmethod
    def parse(cls, word: object, default: Self) -> Self:
        """Return the choice that is stored as `word`, or `default` if there is none."""
        return next((choice for choice in cls if choice.value == word), default)

    def __repr__(self) -> str:
        # Messages, scripts and a batch's signature quote the stored word.
        return repr(self.value)
