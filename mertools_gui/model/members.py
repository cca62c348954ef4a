"""This module records which frames a combined product is made of, and why."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from mertools_gui.base.errors import ProductError
from mertools_gui.base.location import Location


class Member(NamedTuple):
    """A `Member` is a file that was taken into a combined product, or that was considered for it."""

    path: Location
    role: str  # what it gives, such as a filter or a pointing
    reason: str  # the evidence for taking it, or for leaving it out
    is_taken: bool = True

    @classmethod
    def of_failure(cls, error: ProductError) -> "Member":
        """Return a file that was left out because it could not be opened, or does not suit."""
        return cls(error.path or Path(), "", error.cause, is_taken=False)

    def __str__(self) -> str:
        role = f" ({self.role})" if self.role else ""
        return f"{'took' if self.is_taken else 'left out'} {self.path.name}{role}: {self.reason}"


@dataclass(frozen=True)
class FrameChoice:
    """A `FrameChoice` holds the files that are to be combined, and says how they were picked."""

    paths: tuple[Location, ...]
    basis: str  # a sentence
    passed_over: tuple[Member, ...] = ()
    warning: str = ""  # for a choice that the user may not expect
