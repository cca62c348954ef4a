"""This module filters a table's rows by the same typed text as filters a folder's products."""

from functools import cached_property

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.base.progress import checkpoint, stage
from mertools_gui.catalog.query import Query, Term
from mertools_gui.model.table import Table, is_missing
from mertools_gui.model.values import Array

# The columns that stand for a listing's fields in an index, the likeliest first.
_FIELD_COLUMNS = {
    "name": ("PRODUCT_ID", "FILE_NAME", "FILE_SPECIFICATION_NAME", "FILE_NAME_SPECIFICATION"),
    "instrument": ("INSTRUMENT_ID", "INSTRUMENT_NAME"),
    "sol": ("PLANET_DAY_NUMBER",),
    "type": ("PRODUCT_TYPE", "IMAGE_TYPE"),
    "time": ("START_TIME", "IMAGE_TIME"),
    "sequence": ("SEQUENCE_ID",),
    "observation": ("OBSERVATION_ID",),
    "target": ("TARGET_NAME",),
    "filter": ("FILTER_NAME", "FILTER_NUMBER"),
}
_ROWS_AT_ONCE = 8192


class TableFilter:
    """A `TableFilter` finds the rows that a query accepts. It keeps what it reads, for the next query."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._distinct: dict[tuple[str, bool], tuple[list[str], Array]] = {}

    def rows(self, text: str, is_scaled: bool = False) -> Array | None:
        """Return a mask of the rows that satisfy every term, or None if there is no term.

        A bare word is looked for in the cells of text and of whole numbers.
        `is_scaled` compares physical values.
        """
        terms = Query(text).terms
        names = [self._column_for(term.key) if term.key else "" for term in terms]
        if not terms:
            return None
        accepted = np.ones(self.table.rows, bool)
        for term, name in zip(terms, names, strict=True):
            checkpoint()
            if name:
                accepted &= self._compare(term, name, is_scaled)
            else:
                accepted &= np.array([term.wanted in row for row in self._row_texts], bool)
        return accepted

    def _column_for(self, key: str) -> str:
        """Return the column that a term names, in any case, with _ for a space, and without any prefix."""
        names = {name.upper().replace(" ", "_"): name for name in self.table.columns}
        names = {spelling.rpartition(":")[2]: name for spelling, name in names.items()} | names
        for wanted in (key.upper(), *_FIELD_COLUMNS.get(key, ())):
            if wanted in names:
                return names[wanted]
        raise Refusal(f"there is no column {key.upper()}")

    def _compare(self, term: Term, name: str, is_scaled: bool) -> Array:
        """Judge each distinct value of a column once. A row of an array is accepted if any item is."""
        key = name, is_scaled and self.table.columns[name].value_info.is_scaled
        if key not in self._distinct:
            values = self.table.physical(name) if key[1] else self.table[name]
            texts, where = np.unique(_texts(values), return_inverse=True)
            self._distinct[key] = texts.tolist(), where.reshape(values.shape)
        distinct, where = self._distinct[key]
        accepted = np.array([term.accepts(text) for text in distinct], bool)[where]
        return accepted if accepted.ndim == 1 else np.any(accepted, axis=1)

    @cached_property
    def _row_texts(self) -> list[str]:
        names = [name for name, column in self.table.columns.items() if column.items is None]
        starts = range(0, self.table.rows, _ROWS_AT_ONCE)
        texts: list[str] = []
        for done, start in enumerate(starts):
            with stage(done, len(starts)):
                rows = np.arange(start, min(start + _ROWS_AT_ONCE, self.table.rows))
                columns = [_words(values) for values in self.table.take(rows, names)]
                cells = zip([""] * len(rows), *filter(None, columns), strict=True)
                texts += ["\n".join(row).lower() for row in cells]
        return texts


def _texts(values: Array) -> Array:
    """Return values as text, with "" where one is missing."""
    return np.where(is_missing(values), "", np.ma.getdata(values).astype(str))


def _words(values: Array) -> list[str]:
    """Return a column's cells as text, or nothing if they are fractions, whose digits no one searches for."""
    if values.dtype.kind != "f":
        return list(_texts(values).tolist())
    # Integers that share a column with blanks are held as floats.
    is_number = np.isfinite(values)
    if np.any(values[is_number] % 1):
        return []
    return [f"{value:.0f}" if known else "" for value, known in zip(values.tolist(), is_number, strict=True)]
