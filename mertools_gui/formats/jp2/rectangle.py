"""This module does the arithmetic of areas on the grids of a JPEG 2000 image."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple


class Rectangle(NamedTuple):
    """A `Rectangle` is an area on the reference grid or on that of one resolution.

    Its bottom and right edges are exclusive.
    """

    top: int
    left: int
    bottom: int
    right: int

    def reduced(self, level: int) -> "Rectangle":
        """Return the rectangle on a grid that is halved `level` times, with each edge rounded up."""
        top, left, bottom, right = self
        return Rectangle(-(-top >> level), -(-left >> level), -(-bottom >> level), -(-right >> level))

    def cells(self, down: int, across: int) -> "Rectangle":
        """Return the rows and columns that it touches in a grid of cells of 2**down by 2**across."""
        return Rectangle(
            self.top >> down, self.left >> across, -(-self.bottom >> down), -(-self.right >> across)
        )

    def within(self, other: "Rectangle") -> "Rectangle":
        """Return the intersection of two rectangles."""
        top, left, bottom, right = other
        return Rectangle(
            max(self.top, top), max(self.left, left), min(self.bottom, bottom), min(self.right, right)
        )

    def joined(self, other: "Rectangle") -> "Rectangle":
        """Return the bounding box of two rectangles."""
        return Rectangle(*map(min, self[:2], other[:2]), *map(max, self[2:], other[2:]))

    def enlarged(self, down: int, across: int) -> "Rectangle":
        """Return the area that these rows and columns cover, in a grid of cells of 2**down by 2**across."""
        return Rectangle(self.top << down, self.left << across, self.bottom << down, self.right << across)

    def padded(self, margin: int) -> "Rectangle":
        return Rectangle(self.top - margin, self.left - margin, self.bottom + margin, self.right + margin)

    def places(self) -> Iterator[tuple[int, int]]:
        """Return each (row, column) in the rectangle, in reading order."""
        return product(range(self.top, self.bottom), range(self.left, self.right))

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row < self.bottom and self.left <= column < self.right

    def slices(self, whole: "Rectangle") -> tuple[slice, slice]:
        """Return the rectangle's rows and columns in an array that covers `whole`."""
        rows = slice(self.top - whole.top, self.bottom - whole.top)
        return rows, slice(self.left - whole.left, self.right - whole.left)

    @property
    def is_empty(self) -> bool:
        return self.bottom <= self.top or self.right <= self.left

    @property
    def shape(self) -> tuple[int, int]:
        return max(0, self.bottom - self.top), max(0, self.right - self.left)
