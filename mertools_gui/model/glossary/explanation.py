"""This module explains one statement or block of a label, with its value decoded."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from pvl import Quantity

from mertools_gui.model.glossary.glossary import Glossary
from mertools_gui.model.glossary.valid_values import code_key
from mertools_gui.model.label import Block, Statement

_COLUMN_OBJECTS = ("COLUMN", "BIT_COLUMN")
_PLANE_LIST = "BAND_SUFFIX_NAME"
_MOST_ITEMS = 200


class ExplainedItem(NamedTuple):
    """An `ExplainedItem` is one item of an array, under its own name."""

    name: str
    value: str = ""
    unit: str = ""
    decoded: str = ""
    meaning: str = ""


@dataclass(frozen=True)
class Explanation:
    """An `Explanation` holds what a keyword means, and what its value in one label stands for."""

    meaning: str = ""
    decoded: str = ""
    items: tuple[ExplainedItem, ...] = ()


def explain_member(glossary: Glossary, member: Statement | Block, block: Block, path: str) -> Explanation:
    """Explain a member of `block`, which lies at `path` in its label."""
    if isinstance(member, Block):
        is_column = member.name.upper() in _COLUMN_OBJECTS
        own = glossary.column_meaning(member.text("NAME")) if is_column else ""
        return Explanation(own or glossary.keyword_meaning(path))
    meaning = glossary.keyword_meaning(path)
    name = member.name.upper()
    if name == _PLANE_LIST:
        planes = block.texts(name)[:_MOST_ITEMS]
        items = tuple(ExplainedItem(plane, meaning=glossary.column_meaning(plane)) for plane in planes)
        return Explanation(meaning, items=items)
    if isinstance(member.value, list):
        return Explanation(meaning, items=_items(glossary, block.items(name), block, path))
    value = member.value
    if partner := glossary.coded_with(path):
        value = f"{code_key(value)} {code_key(block.get(partner))}"
    return Explanation(meaning, glossary.decode(path, value))


def _items(glossary: Glossary, values: list[Any], block: Block, path: str) -> tuple[ExplainedItem, ...]:
    """Pair an array's values with their names, unless the two differ in number."""
    names = glossary.item_names(path)
    if isinstance(names, str):
        names = [str(name) for name in block.items(names)]
    if len(names) != len(values) or len(values) > _MOST_ITEMS:
        return ()
    items = []
    for name, value in zip(names, values, strict=True):
        plain, unit = (value.value, value.units) if isinstance(value, Quantity) else (value, "")
        text = "NULL" if plain is None else str(plain)
        items.append(ExplainedItem(name, text, unit, glossary.decode(path, text)))
    return tuple(items)
