"""This module defines the result of a step that makes a table anew."""

from dataclasses import dataclass
from typing import Self, Unpack

from mertools_gui.model.steps.result import Result, ResultChanges
from mertools_gui.model.table import Table


@dataclass(frozen=True, eq=False, kw_only=True)
class TableResult(Result):
    """A `TableResult` holds a table that is shown and exported in place of the product's own."""

    table: Table

    @classmethod
    def after(cls, earlier: Result, table: Table, remark: str = "", **changes: Unpack[ResultChanges]) -> Self:
        """Return the result of a step that gives this table."""
        return earlier._as_other_kind(cls, earlier._next_fields(None, remark, changes) | {"table": table})
