"""The places where a fault can be put, and the fault for each."""

import ast
import hashlib
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

_FLIPPED = {ast.Add: ast.Sub, ast.Sub: ast.Add}
_INVERTED = {ast.Mult: ast.Div, ast.Div: ast.Mult}
_PAIRS = [{"gain", "offset"}, {"factor", "offset"}, {"line", "sample"}, {"lines", "samples"}, {"top", "left"}]
_PAIRS += [{"height", "width"}, {"latitude", "longitude"}, {"row", "column"}, {"azimuth", "elevation"}]
# Dividing by ±1 is multiplying by it, and so no fault.
_SIGNS = re.compile(r"(\w+\.)?(\w+_)?(signs?|orientation)")
# Calls that make messages, progress or declarations, and no value of a product.
_NOT_VALUES = {"checkpoint", "stage", "Refusal", "ProductError", "Parameter", "counted", "lru_cache"}


@dataclass(frozen=True)
class Fault:
    path: Path  # from the project's root
    line: int
    kind: str
    span: tuple[int, int]  # in bytes
    old: str
    new: str
    identity: str  # holds while the code around it is edited or moved

    def rank(self, seed):
        return hashlib.sha256(f"{seed} {self.identity}".encode()).hexdigest()

    def put_into(self, source):
        return source[: self.span[0]] + self.new.encode() + source[self.span[1] :]


def _is_number(node, *kinds):
    return isinstance(node, ast.Constant) and type(node.value) in kinds


def _is_sequence(node):
    kinds = ast.JoinedStr | ast.List | ast.ListComp | ast.Tuple
    return any(isinstance(each, kinds) or _is_number(each, str, bytes) for each in (node.left, node.right))


def _faults_of(node):
    """(kind, the node to replace, its replacement)."""
    if isinstance(node, ast.BinOp) and not _is_sequence(node):
        if type(node.op) in _FLIPPED:
            yield "flipped sign", node, ast.BinOp(node.left, _FLIPPED[type(node.op)](), node.right)
            if _is_number(node.right, int):
                yield "off by one", node.right, ast.Constant(node.right.value - 1)
            elif _is_number(node.right, float) and node.right.value == 0.5:
                yield "off by one", node.right, ast.Constant(1.5)
        elif type(node.op) in _INVERTED and not _SIGNS.fullmatch(ast.unparse(node.right)):
            yield "inverted factor", node, ast.BinOp(node.left, _INVERTED[type(node.op)](), node.right)
            for side in (node.left, node.right):
                if _is_number(side, int, float):
                    yield "factor of ten", side, ast.Constant(side.value * 10)
    elif isinstance(node, ast.AugAssign) and type(node.op) in _FLIPPED and not _is_list(node.value):
        yield "flipped sign", node, ast.AugAssign(node.target, _FLIPPED[type(node.op)](), node.value)
    elif (
        isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub) and not _is_number(node.operand, int)
    ):
        yield "flipped sign", node, node.operand
    elif isinstance(node, ast.Call | ast.Tuple):
        items = node.args if isinstance(node, ast.Call) else node.elts
        names = [getattr(item, "id", getattr(item, "attr", None)) for item in items]
        for at in range(len(items) - 1):
            if set(names[at : at + 2]) in _PAIRS:
                swapped = [*items[:at], items[at + 1], items[at], *items[at + 2 :]]
                is_call = isinstance(node, ast.Call)
                yield (
                    "swapped pair",
                    node,
                    ast.Call(node.func, swapped, node.keywords) if is_call else ast.Tuple(swapped),
                )


def _is_list(node):
    return any(
        isinstance(each, ast.List | ast.ListComp | ast.JoinedStr) or _is_number(each, str)
        for each in ast.walk(node)
    )


def _walk(node, owner):
    """Each node that takes part in working out a value, with the name of its function."""
    for child in ast.iter_child_nodes(node):
        is_message = isinstance(child, ast.JoinedStr | ast.Raise)
        if is_message or (isinstance(child, ast.Call) and getattr(child.func, "id", "") in _NOT_VALUES):
            continue
        inner = child.name if isinstance(child, ast.FunctionDef) else owner
        if inner:
            yield child, inner
        yield from _walk(child, inner)


def _constants(tree):
    """Public numbers are facts of an instrument or a format. Private ones are choices, like chunk sizes."""
    for statement in tree.body:
        target = statement.targets[0] if isinstance(statement, ast.Assign) else None
        if isinstance(target, ast.Name) and target.id[0] != "_" and _is_number(statement.value, int, float):
            yield target.id, "factor of ten", statement.value, ast.Constant(statement.value.value * 10 or 1)


def faults_in(root, path):
    source = (root / path).read_bytes()
    tree, starts, seen = ast.parse(source), [0], Counter()
    for line in source.splitlines(keepends=True):
        starts.append(starts[-1] + len(line))
    found = [(owner, *fault) for node, owner in _walk(tree, "") for fault in _faults_of(node)]
    for owner, kind, node, replacement in [*found, *_constants(tree)]:
        span = starts[node.lineno - 1] + node.col_offset, starts[node.end_lineno - 1] + node.end_col_offset
        old, new = ast.unparse(node), ast.unparse(replacement)
        seen[key := f"{owner} {old} {new}"] += 1
        new = new if isinstance(node, ast.stmt) else f"({new})"
        yield Fault(path, node.lineno, kind, span, old, new, f"{key} {seen[key]}")
