"""The table of end-members' shares: the cursor's spectrum's, and each pin's and region's."""

from math import isfinite

from mertools_gui.gui.widgets.fact_table import FactTable

Shares = dict[str, tuple[float, float]]


def _text(share: float, error: float) -> str:
    if not isfinite(share):
        return ""
    return f"{100 * share:.1f} ± {100 * error:.1f}%" if isfinite(error) else f"{share:.4f}"


class SharesTable(FactTable):
    def __init__(self) -> None:
        super().__init__("End-members' shares")
        self.under_cursor: Shares = {}
        self.kept: dict[str, Shares] = {}

    def refresh(self) -> None:
        columns = {**self.kept, **({"Cursor": self.under_cursor} if self.under_cursor else {})}
        names = next(iter(columns.values()), {})
        rows = [
            [name, *(_text(*own[name]) if name in own else "" for own in columns.values())] for name in names
        ]
        self.show_rows(("End-member", *columns), rows)
