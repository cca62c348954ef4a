"""This module defines tables, which are read by column and by row."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mertools_gui.base.progress import stage
from mertools_gui.model.axis import Axis
from mertools_gui.model.joining import EXACT_AS_FLOAT, join_parts
from mertools_gui.model.values import Array, ValueInfo, as_float

_ROWS_AT_ONCE = 16384


@dataclass(frozen=True)
class Column:
    """A `Column` describes one column of a table, without its values."""

    name: str
    items: int | None = None  # None where each row holds one value
    value_info: ValueInfo = field(default_factory=ValueInfo)
    description: str = ""
    axis: Axis | None = None  # where the items are the channels of a spectrum
    item_names: tuple[str, ...] = ()  # where they are separate quantities


def physical_values(stored: Array, value_info: ValueInfo) -> Array:
    """Scale a column's stored numbers, with NaN for its special values and its blanks."""
    plain = np.ma.getdata(stored)
    values = as_float(plain, value_info.flags(plain)).astype(float)
    values[np.ma.getmaskarray(stored)] = np.nan
    return value_info.scale(values)


def is_missing(values: Array) -> Array:
    """Return a mask of the cells that hold no number: those that are NaN, or masked among integers."""
    return np.isnan(values) if values.dtype.kind == "f" else np.ma.getmaskarray(values)


class Table(ABC):
    """A `Table` has named columns, whose values are read on demand.

    table["NAME"] gives stored values as (rows,) or (rows, items); `physical` scales them.

    Integers with blanks among them come as floats with NaN, or as a masked array if floats would round them.
    """

    def __init__(self, columns: Sequence[Column], rows: int) -> None:
        self.columns = {column.name: column for column in columns}
        self.rows = rows
        # The plot that shows the table best: the column along the bottom, then those up the side.
        self.suggested_plot: tuple[str, ...] = ()
        self.plot_quantity = "Value"  # what those up the side have in common
        self.caption = ""

    def column(self, name: str) -> Column:
        """Return the column of this name, in any letter case.

        The last part of a dotted name also serves, if only one column has it.
        """
        if name in self.columns:
            return self.columns[name]
        wanted = name.upper()
        columns = self.columns.values()
        matches = [column for column in columns if column.name.upper() == wanted]
        if not matches:
            matches = [column for column in columns if column.name.upper().endswith("." + wanted)]
        if len(matches) != 1:
            raise KeyError(f"no single column is named {name!r}; the columns are {', '.join(self.columns)}")
        return matches[0]

    def __getitem__(self, name: str) -> Array:
        exact_name = self.column(name).name
        return self.read_columns([exact_name])[exact_name]

    def read_columns(self, names: Sequence[str]) -> dict[str, Array]:
        """Return the stored values of several columns, read in one pass over the rows."""
        starts = range(0, max(self.rows, 1), _ROWS_AT_ONCE)
        parts = []
        for done, start in enumerate(starts):
            with stage(done, len(starts)):
                parts.append(self.take(np.arange(start, min(start + _ROWS_AT_ONCE, self.rows)), names))
        return {name: join_parts([part[position] for part in parts]) for position, name in enumerate(names)}

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return self.rows

    def physical(self, name: str) -> Array:
        """Return a numeric column scaled as the label says, with NaN for its special values."""
        stored = self[name]
        value_info = self.column(name).value_info
        if stored.dtype.kind not in "biufc":
            return stored
        return physical_values(stored, value_info)

    def text(self, name: str) -> Array:
        """Return a column's fields as written, which keeps any words in a column typed as a number."""
        written = self.take_text(np.arange(self.rows), self.column(name).name)
        return self[name].astype(str) if written is None else written

    def take_text(self, rows: Array, name: str) -> Array | None:
        """Return some rows' fields as they are written, or None where the column is not written as text."""
        return None

    def words_in(self, rows: Array, name: str, values: Array) -> Array | None:
        """Return what is written where these rows' `values` are missing or rounded, and "" elsewhere.

        It is None if there is no such cell.
        """
        is_word = is_missing(values)
        is_large = np.abs(values) >= EXACT_AS_FLOAT if values.dtype.kind == "f" else False
        if not np.any(is_word | is_large):
            return None
        written = self.take_text(rows, name)
        if written is None:
            return None
        is_rounded = is_large & np.strings.isdigit(np.strings.lstrip(written, "+-"))
        return np.where(is_word | is_rounded, written, "")

    @abstractmethod
    def take(self, rows: Array, names: Sequence[str]) -> list[Array]:
        """Return the stored values of these 0-based rows, an array for each name."""


class ArrayTable(Table):
    """An `ArrayTable` is a table held in memory."""

    def __init__(self, columns: Sequence[Column], arrays: Mapping[str, Array]) -> None:
        super().__init__(columns, min((len(array) for array in arrays.values()), default=0))
        self._arrays = arrays

    @classmethod
    def of(cls, values: Mapping[str, Any], units: Mapping[str, str] | None = None) -> "ArrayTable":
        """Build a table from plain columns of one value a row."""
        columns = [Column(name, value_info=ValueInfo(unit=(units or {}).get(name, ""))) for name in values]
        return cls(columns, {name: np.asarray(column) for name, column in values.items()})

    def take(self, rows: Array, names: Sequence[str]) -> list[Array]:
        return [self._arrays[name][rows] for name in names]
