"""This module defines the table of the fitted X-ray lines of many spectra, a row for each."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mertools_gui.base.location import Location
from mertools_gui.model.steps.recipe import Recipe
from mertools_gui.model.table import ArrayTable, Table
from mertools_gui.model.values import Array

_DETECTION_SIGMAS = 3.0


class LineTable(ArrayTable):
    """A `LineTable` has two columns for each X-ray line: its net rates and their errors, in counts/s."""

    def __init__(
        self,
        values: Mapping[str, Any],
        lines: Sequence[str],
        origins: Sequence[tuple[Location, Recipe]],
        measurements: Table,
    ) -> None:
        units = {name: "counts/s" for line in lines for name in (line, f"{line} error")}
        units |= {"Live time": "s", "Gain": "eV/channel", "Offset": "eV"}
        plain = ArrayTable.of(values, units)
        super().__init__(list(plain.columns.values()), plain.read_columns(list(values)))
        self.lines = tuple(lines)
        self.origins = tuple(origins)  # each row's product, and the steps that give its spectrum
        self.measurements = measurements  # those of every file, with whether each was taken and why

    def ratio(self, line: str, divisor: str) -> tuple[Array, Array, Array]:
        """Return each row's ratio of two lines, its error, and whether both lines are detected at 3σ.

        The two lines' errors are taken as independent. The ratio is NaN where the divisor is not detected.
        """
        top = self[line]
        bottom = self[divisor]
        top_error = self[f"{line} error"]
        bottom_error = self[f"{divisor} error"]
        bottom = np.where(bottom > _DETECTION_SIGMAS * bottom_error, bottom, np.nan)
        error = np.hypot(top_error, top / bottom * bottom_error) / bottom
        is_detected = (top > _DETECTION_SIGMAS * top_error) & np.isfinite(bottom)
        return top / bottom, error * (line != divisor), is_detected
