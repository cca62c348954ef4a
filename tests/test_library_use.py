"""Rules that keep the program working with other releases of its libraries than those installed here."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = [*ROOT.glob("mertools_gui/**/*.py"), *ROOT.glob("packaging/*.py"), *ROOT.glob("packaging/*.spec")]
TREES = {path.relative_to(ROOT): ast.parse(path.read_bytes()) for path in SOURCES}
# Documented by Python, in spite of the underscore.
PUBLIC = {"_replace", "_fields", "_asdict", "_make", "_exit"}
# PySide takes what these return for a child of the object that was asked, and so lets it die with that one.
BORROWING_GETTERS = {"menu", "screen"}


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in PUBLIC


def own_names(trees):
    """The private attributes that the project's classes define for themselves."""
    names = set()
    for owner in (node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ClassDef)):
        for node in ast.walk(owner):
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                names.add(node.attr)
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                names.add(node.id)
            elif isinstance(node, ast.FunctionDef):
                names.add(node.name)
    return names


def imported_names(node):
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        return [f"{node.module}.{alias.name}" for alias in node.names]
    return []


def private_uses(tree, own):
    """Yield each private name that is imported, looked up, or spelled out in a string."""
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    foreign = {
        alias.asname or alias.name.partition(".")[0]
        for node in imports
        for alias, name in zip(node.names, imported_names(node), strict=True)
        if not name.startswith("mertools_gui")
    }
    for node in ast.walk(tree):
        yield from (name for name in imported_names(node) if any(map(is_private, name.split("."))))
        if isinstance(node, ast.Attribute) and is_private(node.attr):
            if node.attr not in own or ast.unparse(node).partition(".")[0] in foreign:
                yield ast.unparse(node)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield from re.findall(r"^[A-Za-z][\w.]*\._(?!_)\w*", node.value)
        elif isinstance(node, ast.Call) and ast.unparse(node.func) in ("getattr", "setattr", "hasattr"):
            name = getattr(node.args[1], "value", None)
            if isinstance(name, str) and is_private(name) and name not in own:
                yield name


def test_no_private_name_of_a_library_is_used():
    own = own_names(TREES.values())
    assert [f"{path}: {use}" for path, tree in TREES.items() for use in private_uses(tree, own)] == []


@pytest.mark.parametrize(
    "source",
    [
        "import imagecodecs._jpeg8",
        "from numpy._core import multiarray",
        "from scipy.optimize import _nnls",
        "MODULES = ('pyproj', 'imagecodecs._jpeg8')",
        "modules = [f'imagecodecs._{name}' for name in names]",
        "hint: 'ctypes._Pointer[int]'",
        "response._fp.close()",
        "import pvl\npvl._index",
        "getattr(axis, '_tickLevels')",
    ],
)
def test_each_way_of_naming_one_is_seen(source):
    assert list(private_uses(ast.parse(source), {"_index"}))


def test_no_qt_object_is_fetched_by_a_getter_that_takes_it_over():
    calls = [
        f"{path}:{node.lineno}"
        for path, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and getattr(node.func, "attr", "") in BORROWING_GETTERS
    ]
    assert calls == []


def uses_scipys_nnls(tree):
    return any(
        getattr(node, "attr", "") == "nnls"
        or any(re.fullmatch(r"scipy\..*\.(nnls|\*)", name) for name in imported_names(node))
        for node in ast.walk(tree)
    )


def test_only_one_module_calls_scipys_nnls():
    """On scipy 1.13 and 1.14 it can raise or give zeros, which `solve_non_negative` guards against."""
    callers = [path.as_posix() for path, tree in TREES.items() if uses_scipys_nnls(tree)]
    assert callers == ["mertools_gui/analysis/numerics/nnls.py"]
    assert uses_scipys_nnls(ast.parse("from scipy import optimize\noptimize.nnls(a, b)"))
