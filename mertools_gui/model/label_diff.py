"""This module finds the differences between two labels."""

from collections import Counter
from collections.abc import Iterator

from mertools_gui.model.label import Block, Statement


def member_paths(block: Block, prefix: str = "") -> Iterator[tuple[str, Statement | Block]]:
    """Yield each member with the path that `LabelDocument.lookup` takes: repeats are numbered from 1."""
    members = list(block.members())
    totals = Counter(member.name.upper() for member in members)
    seen = Counter[str]()
    for member in members:
        name = member.name.upper()
        seen[name] += 1
        number = f"[{seen[name]}]" if totals[name] > 1 else ""
        yield prefix + member.name + number, member


def _statements(block: Block, prefix: str = "") -> Iterator[tuple[str, Statement]]:
    for path, member in member_paths(block, prefix):
        if isinstance(member, Block):
            yield from _statements(member, path + ".")
        else:
            yield path.upper(), member


def label_differences(first: Block, second: Block) -> list[tuple[str, str | None, str | None]]:
    """Return (path, first spelling, second spelling) wherever two labels' values differ.

    A spelling is None where that label lacks the keyword.
    """
    ours = dict(_statements(first))
    theirs = dict(_statements(second))
    differences = []
    for path in {**ours, **theirs}:
        our_text = _one_line_spelling(ours.get(path))
        their_text = _one_line_spelling(theirs.get(path))
        if our_text == their_text:
            continue
        if our_text is None or their_text is None or ours[path].value != theirs[path].value:
            differences.append((path, our_text, their_text))
    return differences


def _one_line_spelling(statement: Statement | None) -> str | None:
    return None if statement is None else " ".join(statement.spelling.split())
