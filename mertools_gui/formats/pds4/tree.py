"""This module presents parsed XML as the same tree that a PDS3 label makes.

Look-ups go straight to the parser's own nodes. The children, with their places in the text, are made only for
whoever shows the label, since they cost several times as much as parsing it.
"""

import re
from functools import cached_property, lru_cache
from typing import Any

from pvl import Quantity

from mertools_gui.base import limits
from mertools_gui.model.label import Block, Comment, Statement

Node = Any  # lxml's element or comment
_INTEGER = re.compile(r"[+-]?(?:0|[1-9]\d{0,30})", re.ASCII)
_REAL = re.compile(r"[+-]?(?:\d+\.\d*|\.\d+|\d+(?=[eE]))(?:[eE][+-]?\d+)?", re.ASCII)
_MARKUP = re.compile(r"<(?:!\[CDATA\[.*?]]>|\?.*?\?>|(!--).*?-->|([^\s/>!?]+))", re.S)


@lru_cache(maxsize=4096)
def _key(tag: object) -> str:
    """Return a tag's name in upper case without its namespace, or an empty string for a comment."""
    return tag.rpartition("}")[2].upper() if isinstance(tag, str) else ""


def _is_block(node: Node) -> bool:
    # lxml's len() walks through every child.
    return any(at == 4 or isinstance(child.tag, str) for at, child in enumerate(node))


def _statement(node: Node, name: str, start: int = 0) -> Statement:
    text = " ".join("".join([node.text or "", *(comment.tail or "" for comment in node)]).split())
    value: Any = text
    if text and text[0] in "0123456789+-.":
        if _INTEGER.fullmatch(text):
            value = int(text)
        elif _REAL.fullmatch(text):
            value = float(text)
    if unit := node.get("unit"):
        return Statement(name, Quantity(value, unit), f"{text} <{unit}>", start)
    return Statement(name, value, text, start)


class Tree:
    """A `Tree` holds a parsed label and the indexes that its elements share."""

    def __init__(self, text: str, holder: Node) -> None:
        """Keep the label's text, and `holder`, which is a node above the label's root."""
        self._text = text
        self.holder = holder

    @cached_property
    def tags(self) -> dict[str, list[str]]:
        """Return each name's full tags, one for each namespace that has it."""
        tags: dict[str, list[str]] = {}
        for tag in {node.tag for node in self.holder.iter()}:
            tags.setdefault(_key(tag), []).append(tag)
        return tags

    @cached_property
    def commanded(self) -> set[Node]:
        """Return the nodes that tell what was commanded, and not what was observed."""
        tags = (tag for key, full_tags in self.tags.items() if "COMMAND" in key for tag in full_tags)
        return {inner for tag in tags for node in self.holder.iter(tag) for inner in node.iter()}

    @cached_property
    def places(self) -> dict[Node, tuple[str, int]]:
        """Return each node's name as it is written, and its position in the text."""
        marks = [(mark[2] or "", mark.start()) for mark in _MARKUP.finditer(self._text) if mark.lastindex]
        first = next((at for at, (name, _) in enumerate(marks) if name), 0)
        return dict(zip(list(self.holder.iter())[1:], marks[first:], strict=False))


class Element(Block):
    """An `Element` is an XML element that behaves as a label's `Block`.

    Look-ups need no namespace, so that exposure_duration finds img:exposure_duration.
    """

    __slots__ = ("_block_cache", "_children", "_depth", "_leaves", "_node", "_tree")
    ignores_prefixes = True

    def __init__(self, tree: Tree, node: Node, depth: int = 0, place: tuple[str, int] | None = None) -> None:
        self.kind = "OBJECT"
        self.name, self.start = place or (node.tag.rpartition("}")[2], 0)
        self._below = None
        self._tree = tree
        self._node = node if depth <= limits.LABEL_NESTING else node.makeelement("unread")
        self._depth = depth
        self._leaves: dict[str, Node] | None = None
        self._block_cache: dict[str, Block] = {}
        self._children: list[Statement | Block | Comment] | None = None

    @property
    def children(self) -> list[Statement | Block | Comment]:  # type: ignore[override]
        if self._children is None:
            self._children = list(filter(None, map(self._make_child, self._node)))
        return self._children

    def _make_child(self, node: Node) -> Statement | Block | Comment | None:
        name, start = self._tree.places.get(node, (_key(node.tag), 0))
        if not isinstance(node.tag, str):
            text = " ".join((node.text or "").split())
            return Comment(text, start, False) if text else None
        if not _is_block(node):
            return _statement(node, name, start)
        if self._depth == limits.LABEL_NESTING:
            return Comment(f"{name} nests more than {limits.LABEL_NESTING} deep, and is unread", start, False)
        return Element(self._tree, node, self._depth + 1, (name, start))

    def statement(self, name: str) -> Statement | None:
        if self._leaves is None:
            self._leaves = {_key(node.tag): node for node in reversed(self._node)}
        node = self._leaves.get(name.upper())
        return None if node is None or _is_block(node) else _statement(node, name)

    def statements(self, name: str = "") -> list[Statement]:
        """Return the statements of this name, or all of them if no name is given."""
        wanted = name.upper()
        statements = []
        for node in self._node:
            key = _key(node.tag)
            if key and wanted in ("", key) and not _is_block(node):
                statements.append(_statement(node, name))
        return statements

    def blocks(self, name: str | None = None) -> list[Block]:
        key = name and name.upper()
        return [
            Element(self._tree, node, self._depth + 1)
            for node in self._node
            if (key is None or _key(node.tag) == key) and _is_block(node)
        ]

    def _descendants(self, name: str) -> list[Node]:
        tags = self._tree.tags.get(name.upper(), ())
        return [node for tag in tags for node in self._node.iter(tag) if node is not self._node]

    def _shallowest(self, nodes: list[Node]) -> Node:
        level = [self._node]
        wanted = set(nodes)
        while len(wanted) > 1:
            level = [child for node in level for child in node]
            if (found := next(filter(wanted.__contains__, level), None)) is not None:
                return found
        return nodes[0]

    def block(self, name: str) -> Block:
        # A search passes over everything below, and each of a label's objects may ask for the same.
        if name not in self._block_cache:
            nodes = list(filter(_is_block, self._descendants(name)))
            found = Element(self._tree, self._shallowest(nodes), self._depth + 1) if nodes else Block()
            self._block_cache[name] = found
        return self._block_cache[name]

    def all_blocks(self, name: str) -> list[Block]:
        """Return the blocks of this name at any depth."""
        return [
            Element(self._tree, node, self._depth + 1) for node in self._descendants(name) if _is_block(node)
        ]

    def everywhere(self, name: str) -> list[Statement]:
        """Return the statements of this name at any depth."""
        return [_statement(node, name) for node in self._descendants(name) if not _is_block(node)]

    def anywhere(self, name: str) -> Statement | None:
        """Return the shallowest statement of this name, leaving out what was only commanded."""
        nodes = [
            node for node in self._descendants(name) if not (_is_block(node) or node in self._tree.commanded)
        ]
        return _statement(self._shallowest(nodes), name) if nodes else None

    def __bool__(self) -> bool:
        return next(iter(self._node), None) is not None
