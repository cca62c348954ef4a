"""The fitted X-ray lines of many spectra, a row for each."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mertools_gui.base.location import Location
from mertools_gui.model.steps.recipe import Recipe
from mertools_gui.model.table import ArrayTable
from mertools_gui.model.values import Array

_DETECTION = 3.0


class LineTable(ArrayTable):
    """Each line has a column of net rates, and one of their errors."""

    def __init__(
        self, values: Mapping[str, Any], lines: Sequence[str], origins: Sequence[tuple[Location, Recipe]]
    ) -> None:
        units = {name: "counts/s" for line in lines for name in (line, f"{line} error")} | {"Live time": "s"}
        plain = ArrayTable.of(values, units)
        super().__init__(list(plain.columns.values()), plain.read_columns(list(values)))
        self.lines = tuple(lines)
        self.origins = tuple(origins)  # each row's product, and the steps that give its spectrum

    def ratio(self, line: str, divisor: str) -> tuple[Array, Array, Array]:
        """With its error, the two being taken as independent, and whether both lines are detected."""
        top, bottom, top_error, bottom_error = (
            self[name] for name in (line, divisor, f"{line} error", f"{divisor} error")
        )
        bottom = np.where(bottom > _DETECTION * bottom_error, bottom, np.nan)
        error = np.hypot(top_error, top / bottom * bottom_error) / bottom
        return top / bottom, error * (line != divisor), (top > _DETECTION * top_error) & np.isfinite(bottom)
