"""This module tabulates the end-members' shares for the cursor's spectrum and each pin and region."""

from math import isfinite

from mertools_gui.gui.widgets.fact_table import FactTable

Shares = dict[str, tuple[float, float]]


def _text(share: float, error: float) -> str:
    if not isfinite(share):
        return ""
    return f"{100 * share:.1f} ± {100 * error:.1f}%" if isfinite(error) else f"{share:.4f}"


class SharesTable(FactTable):
    """This table has a row for each end-member, and a column for each fitted spectrum."""

    def __init__(self) -> None:
        super().__init__("End-members' shares")
        self.under_cursor: Shares = {}
        self.kept: dict[str, Shares] = {}

    def refresh(self) -> None:
        columns = dict(self.kept)
        if self.under_cursor:
            columns["Cursor"] = self.under_cursor
        rows = []
        for name in next(iter(columns.values()), {}):
            cells = [_text(*shares[name]) if name in shares else "" for shares in columns.values()]
            rows.append([name, *cells])
        self.show_rows(("End-member", *columns), rows)
