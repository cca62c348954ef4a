"""This module looks up keywords, columns and coded values in the glossary files.

A file is TOML, with any of these tables. Each is keyed by a name, or by SCOPE.NAME where the entry holds only
inside one group or object, or for one INSTRUMENT_ID. A # in a name stands for any number.

    keywords    what a keyword, group or object means
    columns     what a table's column or a cube's back-plane means
    codes       what each value stands for, or another name with the same codes
    coded_with  a second keyword, whose value follows the first one's in the key of each code
    items       the names of an array's items, or the keyword that lists them
    valid       the fields of a `ValidValues`
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from mertools_gui.model.glossary.valid_values import ValidValues, code_key

Tables = dict[str, dict[str, Any]]
_REPEAT = re.compile(r"\[\d*\]")
_NUMBER = re.compile(r"\d+")
# The prefix that a detached MSL label adds, and PDS4's namespaces, which are in lower case.
_OPTIONAL_PREFIX = re.compile(r"(?:^|(?<=[.^]))(?:[Mm][Ss][Ll]|(?!mro:)[a-z][a-z0-9_]*):")


def _normal(path: str) -> str:
    return _OPTIONAL_PREFIX.sub("", _REPEAT.sub("", path.strip())).upper()


@cache
def read_tables(file: str) -> Tables:
    """Return the tables of a glossary file, by its path within the program."""
    # Imported here, since most products are opened and never explained.
    import tomllib
    from importlib.resources import files

    text = files("mertools_gui").joinpath(file).read_text(encoding="utf-8")
    return {
        title: {_normal(name): entry for name, entry in table.items()}
        for title, table in tomllib.loads(text).items()
    }


@lru_cache(maxsize=8192)
def _find(glossary: "Glossary", table: str, path: str) -> Any:
    """Return the entry for a path: that of its innermost scope if it has one, and else that of its name."""
    *scopes, name = _normal(path).split(".")
    scoped = [f"{scope}.{name}" for scope in (*reversed(scopes), glossary.instrument_id)]
    keys = (*scoped, name, _NUMBER.sub("#", name))
    tables = [read_tables(file).get(table, {}) for file in glossary.files]
    return next((entries[key] for entries in tables for key in keys if key in entries), None)


@lru_cache(maxsize=4096)
def _valid_values(glossary: "Glossary", path: str) -> ValidValues | None:
    fields = _find(glossary, "valid", path)
    return ValidValues(**fields | {"one_of": tuple(fields.get("one_of", ()))}) if fields else None


@cache
def _names_in(table: str, files: tuple[str, ...]) -> frozenset[str]:
    keys = (key for file in files for key in read_tables(file).get(table, {}))
    return frozenset(re.split(r"[.:]", key)[-1] for key in keys)


@dataclass(frozen=True)
class Glossary:
    """A `Glossary` explains the names and values in one family's labels. Its files are read on first use.

    A path is a keyword in any letter case, after any of the groups and objects around it, as in IMAGE.LINES.
    """

    files: tuple[str, ...] = ()  # the most specific first
    instrument_id: str = ""

    def meaning(self, path: str) -> str:
        """Return what a keyword, group, column or back-plane means, or "" if that is not known."""
        return self.keyword_meaning(path) or self.column_meaning(path)

    def keyword_meaning(self, path: str) -> str:
        """Return what a keyword, group or object means, or "" if that is not known."""
        if meaning := _find(self, "keywords", path):
            return meaning
        name = _normal(path).rpartition(".")[2]
        if name.startswith("^") and len(name) > 1:
            return f"Where {name[1:]} is: a file, a record or a byte, counted from 1."
        # VICAR has no units and no pointers, and writes them as keywords of their own.
        if name.endswith("__UNIT"):
            return f"The unit of {name.removesuffix('__UNIT')}."
        if name.endswith("__PTR"):
            return self.keyword_meaning(f"^{name.removesuffix('__PTR')}")
        return ""

    def column_meaning(self, name: str) -> str:
        """Return what a column or back-plane means, or "". A repeated name may end in its number."""
        return _find(self, "columns", name) or _find(self, "columns", re.sub(r"_\d+$", "", name)) or ""

    def codes(self, path: str) -> Mapping[str, str]:
        """Return what each coded value stands for, by its `code_key`. It is empty if there are no codes."""
        codes = _find(self, "codes", path) or {}
        if isinstance(codes, str):
            return self.codes(codes)
        return {code_key(code): words for code, words in codes.items()}

    def decode(self, path: str, value: Any) -> str:
        """Return what one value of a keyword, column or back-plane stands for, or ""."""
        codes = self.codes(path)
        return codes.get(code_key(value), "") if codes else ""

    def coded_with(self, path: str) -> str:
        """Return the keyword that must be read together with this one, or ""."""
        return _find(self, "coded_with", path) or ""

    def item_names(self, path: str) -> list[str] | str:
        """Return the names of an array's items, or the keyword beside it that lists them, or ""."""
        return _find(self, "items", path) or ""

    @property
    def names_with_valid_values(self) -> frozenset[str]:
        """Return the keywords, without scope or namespace, for which `valid_values` may have an answer."""
        return _names_in("valid", self.files)

    def valid_values(self, path: str) -> ValidValues | None:
        """Return the values that the family's specification allows a keyword, or None if it leaves them open.

        Give the whole path, since the values can depend on the group:

            valid = product.glossary.valid_values("IMAGE_PARMS.INST_CMPRS_MODE")
            valid.accepts(4), str(valid)  # False, "1, 2 or 3"
        """
        return _valid_values(self, path)
