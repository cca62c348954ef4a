"""This module turns a label into the rows of a tree, grouped under its comment headings."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Literal

from pvl import Quantity

from mertools_gui.model.findings import Keyword
from mertools_gui.model.glossary.explanation import Explanation, explain_member
from mertools_gui.model.glossary.glossary import Glossary
from mertools_gui.model.label import Block, Comment, Statement, strip_namespace
from mertools_gui.model.label_diff import member_paths

_LONGEST_HEADING = 72


class Match(IntEnum):
    """A `Match` says where a search found its words in a row. The better match is the greater."""

    NONE = 0
    MEANING = 1
    WRITTEN = 2


@dataclass(eq=False)
class LabelRow:
    """A `LabelRow` is one node of the tree: a statement, an array's item, a block, a heading or a comment."""

    name: str
    value: str = ""
    unit: str = ""
    path: str = ""  # empty for a heading or a comment
    start: int | None = None  # in the label's own text; None inside an included file
    comment: str = ""
    kind: Literal["statement", "item", "heading", "block", "comment"] = "statement"
    meaning: str = ""
    decoded: str = ""  # what a coded value stands for
    children: list["LabelRow"] = field(default_factory=list)
    parent: "LabelRow | None" = None
    position: int = 0
    match: Match = Match.NONE  # in the result of a search

    @property
    def depth(self) -> int:
        """Return how many blocks hold this row, counting itself if it is one."""
        return 0 if self.parent is None else self.parent.depth + (self.kind == "block")

    def holds(self, keyword: Keyword) -> bool:
        """Return whether this is a keyword's statement, by its place or else by its name and value."""
        if self.kind != "statement" or strip_namespace(self.name) != strip_namespace(keyword.name):
            return False
        return self.start == keyword.start if keyword.start else keyword.value.startswith(self.value)

    def matching(self, words: list[str]) -> "LabelRow | None":
        """Return a copy with only the rows that hold every word, and their ancestors and descendants."""
        written = f"{self.name} {self.value} {self.unit} {self.comment}".lower()
        if all(word in written for word in words):
            return self._copy(map(LabelRow._whole, self.children), Match.WRITTEN)
        explained = f"{written} {self.meaning} {self.decoded}".lower()
        match = Match.MEANING if all(word in explained for word in words) else Match.NONE
        copy = self._copy(child.matching(words) for child in self.children)
        if match and (self.kind == "statement" or not copy.children):
            return self._copy(map(LabelRow._whole, self.children), match)
        return copy if copy.children else None

    def best_match(self) -> "LabelRow":
        """Return the first row that a search found in the label itself, or else the first found at all."""
        return max([self, *(child.best_match() for child in self.children)], key=lambda row: row.match)

    def _whole(self) -> "LabelRow":
        return self._copy(map(LabelRow._whole, self.children))

    def _copy(self, children: Iterable["LabelRow | None"], match: Match = Match.NONE) -> "LabelRow":
        copy = replace(self, children=[], parent=None, match=match)
        for child in filter(None, children):
            copy.add(child)
        return copy

    def add(self, child: "LabelRow") -> "LabelRow":
        """Append a child, and return it."""
        child.parent = self
        child.position = len(self.children)
        self.children.append(child)
        return child


def label_rows(root: Block, glossary: Glossary) -> LabelRow:
    """Return the root row of a label's tree."""
    top = LabelRow("", kind="block")
    _fill(top, root, {id(member): path for path, member in member_paths(root)}, glossary, is_own=True)
    return top


def _fill(row: LabelRow, block: Block, paths: dict[int, str], glossary: Glossary, is_own: bool) -> None:
    """Add a block's members below `row`. `is_own` is false inside an included file."""
    group = row
    last = None
    comments = list[Comment]()
    for child in block.children:
        if isinstance(child, Comment):
            if child.trailing and last:
                last.comment = child.text
            elif child.text.strip("*-=_ "):
                comments.append(child)
            continue
        group = _place_comments(row, group, comments, is_own)
        comments = []
        path = paths.get(id(child), child.name)
        start = child.start if is_own else None
        explanation = explain_member(glossary, child, block, path)
        if isinstance(child, Statement):
            last = group.add(LabelRow(child.name, *_value_and_unit(child), path, start))
            _explain(last, explanation)
            if child.included:
                _fill(last, child.included.root, paths, glossary, is_own=False)
        else:
            last = group.add(LabelRow(child.name, child.text("NAME"), "", path, start, kind="block"))
            _explain(last, explanation)
            inner_paths = {id(member): inner for inner, member in member_paths(child, path + ".")}
            _fill(last, child, inner_paths, glossary, is_own)
    for comment in comments:
        group.add(LabelRow(comment.text, start=comment.start if is_own else None, kind="comment"))


def _explain(row: LabelRow, explanation: Explanation) -> None:
    """Give a row its meaning, and a row below it for each named item of its value."""
    row.meaning = explanation.meaning
    row.decoded = explanation.decoded
    for item in explanation.items:
        child = LabelRow(item.name, item.value, item.unit, row.path, row.start, kind="item")
        child.meaning = item.meaning
        child.decoded = item.decoded
        row.add(child)


def _place_comments(row: LabelRow, group: LabelRow, comments: list[Comment], is_own: bool) -> LabelRow:
    """Add a run of comments to the tree, and return the row under which the next members go.

    A short comment of one or two lines heads what follows. A longer run of them is prose.
    """
    is_heading = (
        row.parent is None
        and 0 < len(comments) <= 2
        and len(comments[-1].text) <= _LONGEST_HEADING
        and not comments[-1].text[0].islower()
    )
    prose = comments[:-1] if is_heading else comments
    if prose:
        text = " ".join(" ".join(comment.text for comment in prose).split())
        parent = row if is_heading else group
        parent.add(LabelRow(text, start=prose[0].start if is_own else None, kind="comment"))
    if not is_heading:
        return group
    return row.add(LabelRow(comments[-1].text.strip("*-=_ "), start=comments[-1].start, kind="heading"))


def _value_and_unit(statement: Statement) -> tuple[str, str]:
    """Return a statement's value as text, with the unit apart if all its items share one."""
    value = statement.value
    text = statement.plain_value
    items = value if isinstance(value, list) else [value]
    units = {item.units if isinstance(item, Quantity) else "" for item in items}
    if len(units) != 1 or not (unit := units.pop()):
        return text, ""
    return re.sub(r"\s*<[^<>]*>", "", text), unit
