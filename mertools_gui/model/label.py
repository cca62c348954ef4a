"""This module defines a parsed label, with the comments, positions and spelling that an inspector shows."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from sys import float_info
from typing import Any

import pvl

_PLACEHOLDERS = frozenset({"", "N/A", "NULL", "UNK", "UNKNOWN", "NONE"})
# PDS3 writes -1e32 for "not applicable" and 1e32 for "unknown"; archives also have -9.99e31 and 3.4e38.
PLACEHOLDER_SIZE = 1e30


@dataclass(slots=True)
class Comment:
    """A `Comment` is a comment in a label. `start` is its 0-based position in the label's text."""

    text: str
    start: int
    trailing: bool  # on the same line as the statement before it


@dataclass(slots=True)
class Statement:
    """A `Statement` is a keyword with its value. `start` is its 0-based position in the label's text."""

    name: str
    value: Any  # as pvl gives it
    spelling: str  # the value as it was written
    start: int
    included: "LabelDocument | None" = None  # the format file that a ^STRUCTURE pointer names

    @property
    def plain_value(self) -> str:
        """Return the value as it was written, on one line and without the quotes of a text."""
        return self.value if isinstance(self.value, str) else " ".join(self.spelling.split())


class Block:
    """A `Block` is an OBJECT, a GROUP or a whole label.

    Look-ups ignore letter case and see included files.
    """

    __slots__ = ("_below", "_blocks", "_index", "children", "kind", "name", "start")
    ignores_prefixes = False
    _inclusions = 0  # goes up whenever any block gains a format file, which its ancestors must then see

    def __init__(self, kind: str = "", name: str = "", start: int = 0) -> None:
        self.kind = kind
        self.name = name
        self.start = start
        self.children: list[Statement | Block | Comment] = []
        self._index: dict[str, Statement] | None = None
        self._blocks: tuple[int, dict[str | None, list[Block]]] | None = None
        self._below: tuple[tuple[int, int], list[Block], dict[str, Block]] | None = None

    def members(self) -> Iterator["Statement | Block"]:
        """Yield statements and blocks in order, with those of included files in their pointers' places."""
        for child in self.children:
            if not isinstance(child, Comment):
                yield child
                if isinstance(child, Statement) and child.included:
                    yield from child.included.root.members()

    def include(self, pointer: Statement, document: "LabelDocument") -> None:
        """Attach a format file to its pointer, so that look-ups see its members."""
        pointer.included = document
        self._index = None
        self._blocks = None
        Block._inclusions += 1

    def statement(self, name: str) -> Statement | None:
        """Return the first statement with this upper-case name, with or without an MSL: prefix."""
        if self._index is None:
            members = reversed(list(self.members()))
            index = {member.name.upper(): member for member in members if isinstance(member, Statement)}
            # A product's detached label has MSL: before keywords that its attached label has bare.
            bare = {key[4:]: member for key, member in index.items() if key.startswith("MSL:")}
            self._index = bare | index
        return self._index.get(name) or self._index.get(name.removeprefix("MSL:"))

    def blocks(self, name: str | None = None) -> list["Block"]:
        """Return the blocks directly inside this one: all, or those with this upper-case name."""
        # Asked for again and again, once the label is whole.
        if self._blocks is None or self._blocks[0] != len(self.children):
            every = [member for member in self.members() if isinstance(member, Block)]
            by_name: dict[str | None, list[Block]] = {None: every}
            for block in every:
                by_name.setdefault(block.name.upper(), []).append(block)
            self._blocks = len(self.children), by_name
        return list(self._blocks[1].get(name, ()))

    def _all_below(self) -> tuple[list["Block"], dict[str, "Block"]]:
        """Return all the blocks below this one, breadth first, and the first of each upper-case name."""
        state = len(self.children), Block._inclusions
        if self._below is None or self._below[0] != state:
            below = self.blocks()
            for block in below:
                below += block.blocks()
            self._below = state, below, {block.name.upper(): block for block in reversed(below)}
        return self._below[1:]

    def walk(self) -> Iterator["Block"]:
        """Yield this block and all below it, breadth first."""
        yield self
        yield from self._all_below()[0]

    def block(self, name: str) -> "Block":
        """Return the shallowest block of this name, or an empty one, so that look-ups can be chained."""
        found = self._all_below()[1].get(name)
        return Block() if found is None else found

    def get(self, name: str) -> Any:
        statement = self.statement(name)
        return None if statement is None else statement.value

    def items(self, name: str) -> list[Any]:
        """Return a keyword's values as a list, even where it has one or none."""
        value = self.get(name)
        if isinstance(value, pvl.Quantity) and isinstance(value.value, list):
            return [pvl.Quantity(item, value.units) for item in value.value]
        if isinstance(value, frozenset):
            return sorted(value, key=str)
        if value is None:
            return []
        return value if isinstance(value, list) else [value]

    def number(self, name: str) -> float | None:
        """Return a keyword's one number, or None where it is absent or a placeholder such as "N/A"."""
        values = self.items(name)
        return as_number(values[0]) if len(values) == 1 else None

    def numbers(self, name: str) -> list[float | None]:
        return [as_number(item) for item in self.items(name)]

    def integer(self, name: str) -> int | None:
        value = self.number(name)
        return int(value) if value is not None and value == int(value) else None

    def text(self, name: str) -> str:
        """Return a keyword's value as text, or "" where it is absent or a placeholder."""
        statement = self.statement(name)
        if statement is None or statement.value is None or _is_placeholder_real(statement.value):
            return ""
        if isinstance(statement.value, list | frozenset):
            return ", ".join(text for text in self.texts(name) if text)
        return as_text(statement.value if isinstance(statement.value, str) else statement.spelling)

    def texts(self, name: str) -> list[str]:
        return [as_text(item) for item in self.items(name)]

    def unit(self, name: str) -> str:
        values = self.items(name)
        return values[0].units if values and isinstance(values[0], pvl.Quantity) else ""

    def __bool__(self) -> bool:
        return bool(self.children)


def strip_namespace(name: str) -> str:
    """Return a name in upper case, without any prefix such as MSL:."""
    return name.rpartition(":")[2].upper()


def build_block(name: str, *inner: Block, **values: Any) -> Block:
    """Build an OBJECT in which another format says things in PDS3's words. Empty values are left out."""
    block = Block("OBJECT", name)
    for keyword, value in values.items():
        if value is not None and value != "":
            spelling = f"{value.value} <{value.units}>" if isinstance(value, pvl.Quantity) else str(value)
            block.children.append(Statement(keyword, value, spelling, 0))
    block.children += filter(None, inner)
    return block


def as_constant(value: Any) -> float | None:
    """Return a label's value as a finite number of any size, as a special constant may be, or else None."""
    if isinstance(value, pvl.Quantity):
        value = value.value
    if isinstance(value, str):
        try:
            value = int(value) if value.isdecimal() else float(value)
        except ValueError:
            return None
    if isinstance(value, bool) or not isinstance(value, int | float):
        return None
    return value if abs(value) <= float_info.max else None


def as_number(value: Any) -> float | None:
    """Return a label's value as a number without its unit, or None if it is none or only a placeholder."""
    number = as_constant(value)
    return None if number is None or abs(number) >= PLACEHOLDER_SIZE else number


def _is_placeholder_real(value: Any) -> bool:
    number = value.value if isinstance(value, pvl.Quantity) else value
    return isinstance(number, float) and PLACEHOLDER_SIZE <= abs(number) <= float_info.max


def as_text(value: Any) -> str:
    """Return a label's value as text with its unit, or "" for a placeholder such as "N/A" or -1e32."""
    text = f"{value.value} {value.units}" if isinstance(value, pvl.Quantity) else str(value)
    return "" if text.upper() in _PLACEHOLDERS or _is_placeholder_real(value) else text


@dataclass(eq=False)
class LabelDocument:
    """A `LabelDocument` is one label or format file, with its text and its parsed tree."""

    text: str = ""
    root: Block = field(default_factory=Block)
    notes: list[str] = field(default_factory=list)
    translate: Callable[[Block], Block] | None = None  # for a label that is not PDS3

    @cached_property
    def terms(self) -> Block:
        """Return what the label says of its observation, under PDS3's keywords."""
        return self.translate(self.root) if self.translate else self.root

    @cached_property
    def module(self) -> Any:
        """Return the label as a pvl.PVLModule."""
        return _fill(pvl.PVLModule(), self.root)

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer(r"\r\n?|\n", self.text))]

    def line_of(self, position: int) -> int:
        """Return the 1-based line of a node's `start`."""
        return bisect_right(self.line_starts, position)

    def lookup(self, path: str) -> Statement | Block | None:
        """Follow a path such as IMAGE.LINES or TABLE.COLUMN[3].NAME, where repeats count from 1.

        Outer blocks may be left out: IMAGE.LINES also finds UNCOMPRESSED_FILE.IMAGE.LINES.
        """
        steps = [re.fullmatch(r"(.*?)(?:\[(\d{1,9})\])?", part.strip()) for part in path.upper().split(".")]
        for origin in self.root.walk():
            node: Statement | Block | None = origin
            for step in steps:
                if step is None or not isinstance(node, Block):
                    node = None
                    break
                named = [member for member in node.members() if member.name.upper() == step[1]]
                if node.ignores_prefixes and not named:
                    named = [member for member in node.members() if strip_namespace(member.name) == step[1]]
                index = int(step[2] or 1)
                node = named[index - 1] if 0 < index <= len(named) else None
            if node is not None:
                return node
        return None


def _fill(container: Any, block: Block) -> Any:
    """Append a block's statements and inner blocks to a pvl container, and return it."""
    append = container.append
    for child in block.children:
        if type(child) is Statement:
            append(child.name, child.value)
        elif isinstance(child, Block):
            inner = pvl.PVLGroup() if child.kind == "GROUP" else pvl.PVLObject()
            append(child.name, _fill(inner, child))
    return container
