"""This module holds the tabs under a cube's spectra: shares, back-planes, time series and regions."""

from PySide6.QtWidgets import QTabWidget

from mertools_gui.gui.views.cube.shares import SharesTable
from mertools_gui.gui.views.cube.time_series import TimeSeriesPanel
from mertools_gui.gui.views.raster.region_results import RegionResults
from mertools_gui.gui.widgets.fact_table import FactTable
from mertools_gui.model.cube import Cube

_SHARES, _PLANES, _TIME, _REGIONS, _REGION_PLOT = range(5)  # the order of the tabs


class CubeDetails(QTabWidget):
    """`CubeDetails` shows only the tabs that have something to say, and brings a new one to the front."""

    def __init__(self) -> None:
        super().__init__(documentMode=True)
        self.shares = SharesTable()
        self.plane_values = FactTable("Back-plane values")
        self.over_time = TimeSeriesPanel()
        self.results = RegionResults(holds_plot=False)
        self.region_count = 0
        for widget, title in (
            (self.shares, "Shares"),
            (self.plane_values, "Back-planes"),
            (self.over_time, "Over time"),
            (self.results, "Regions"),
            (self.results.plot, "Histogram or profile"),
        ):
            self.addTab(widget, title)

    @property
    def has_shares(self) -> bool:
        return self.isTabVisible(_SHARES)

    def follow_cube(self, cube: Cube, is_first: bool, has_model: bool, had_model: bool) -> None:
        """Show the tabs that suit a cube, which may have a fitted model."""
        self.setTabVisible(_SHARES, has_model)
        self.setTabVisible(_PLANES, bool(cube.planes))
        self.setTabVisible(_TIME, TimeSeriesPanel.suits(cube))
        if has_model and not had_model:
            self.setCurrentIndex(_SHARES)
        elif is_first:
            self.setCurrentIndex(_TIME if min(cube.shape[1:]) == 1 else _PLANES)

    def follow_regions(self, count: int, has_model: bool) -> None:
        """Show the regions' tabs if there are any. A new region comes to the front, but not over shares."""
        for index in (_REGIONS, _REGION_PLOT):
            self.setTabVisible(index, count > 0)
        self.setVisible(any(map(self.isTabVisible, range(self.count()))))
        if count > self.region_count and not has_model:
            self.setCurrentIndex(_REGIONS)
        self.region_count = count
