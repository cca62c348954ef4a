"""The differences between two labels."""

from collections import Counter
from collections.abc import Iterator

from mertools_gui.model.label import Block, Statement


def member_paths(block: Block, prefix: str = "") -> Iterator[tuple[str, Statement | Block]]:
    """Each member with the path that `LabelDocument.lookup` takes: repeats are numbered from 1."""
    members = list(block.members())
    totals, seen = Counter(member.name.upper() for member in members), Counter[str]()
    for member in members:
        seen[name := member.name.upper()] += 1
        yield prefix + member.name + (f"[{seen[name]}]" if totals[name] > 1 else ""), member


def _statements(block: Block, prefix: str = "") -> Iterator[tuple[str, Statement]]:
    for path, member in member_paths(block, prefix):
        if isinstance(member, Block):
            yield from _statements(member, path + ".")
        else:
            yield path.upper(), member


def label_differences(first: Block, second: Block) -> list[tuple[str, str | None, str | None]]:
    """(path, first spelling, second spelling) wherever the values differ; None where a label lacks one."""
    ours, theirs = dict(_statements(first)), dict(_statements(second))
    differences = []
    for path in {**ours, **theirs}:
        a, b = (" ".join(side[path].spelling.split()) if path in side else None for side in (ours, theirs))
        if a != b and (a is None or b is None or ours[path].value != theirs[path].value):
            differences.append((path, a, b))
    return differences
