"""This module turns a label into the rows of a tree, grouped under its comment headings."""

import re
from dataclasses import dataclass, field
from typing import Literal

from pvl import Quantity

from mertools_gui.model.label import Block, Comment, Statement
from mertools_gui.model.label_diff import member_paths

_LONGEST_HEADING = 72


@dataclass(eq=False)
class LabelRow:
    """A `LabelRow` is one node of the tree: a statement, a block, a heading or a comment."""

    name: str
    value: str = ""
    unit: str = ""
    path: str = ""  # empty for a heading or a comment
    start: int | None = None  # in the label's own text; None inside an included file
    comment: str = ""
    kind: Literal["statement", "heading", "block", "comment"] = "statement"
    children: list["LabelRow"] = field(default_factory=list)
    parent: "LabelRow | None" = None
    position: int = 0

    def matching(self, words: list[str]) -> "LabelRow | None":
        """Return a copy with only the rows that hold every word, and their ancestors and descendants."""
        if all(word in f"{self.name} {self.value} {self.unit} {self.comment}".lower() for word in words):
            return self._copy([child.matching([]) for child in self.children])
        copy = self._copy([child.matching(words) for child in self.children])
        return copy if copy.children else None

    def _copy(self, children: list["LabelRow | None"]) -> "LabelRow":
        copy = LabelRow(self.name, self.value, self.unit, self.path, self.start, self.comment, self.kind)
        for child in filter(None, children):
            copy.add(child)
        return copy

    def add(self, child: "LabelRow") -> "LabelRow":
        """Append a child, and return it."""
        child.parent = self
        child.position = len(self.children)
        self.children.append(child)
        return child


def label_rows(root: Block) -> LabelRow:
    """Return the root row of a label's tree."""
    top = LabelRow("", kind="block")
    _fill(top, root, {id(member): path for path, member in member_paths(root)}, is_own=True)
    return top


def _fill(row: LabelRow, block: Block, paths: dict[int, str], is_own: bool) -> None:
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
        if isinstance(child, Statement):
            last = group.add(LabelRow(child.name, *_value_and_unit(child), path, start))
            if child.included:
                _fill(last, child.included.root, paths, is_own=False)
        else:
            last = group.add(LabelRow(child.name, child.text("NAME"), "", path, start, kind="block"))
            inner_paths = {id(member): inner for inner, member in member_paths(child, path + ".")}
            _fill(last, child, inner_paths, is_own)
    for comment in comments:
        group.add(LabelRow(comment.text, start=comment.start if is_own else None, kind="comment"))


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
