"""This module shows the regions' statistics, and a histogram or a profile of the selected one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import dist, isfinite

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QColorDialog, QLineEdit, QMenu, QToolButton, QWidget

from mertools_gui.analysis.measuring.distances import length_between
from mertools_gui.analysis.regions.region import REGION_COLOURS, Region, Shape, measure_region
from mertools_gui.base.formatting import axis_title, format_length
from mertools_gui.export.figures.plot import Curve, PlotContent
from mertools_gui.export.figures.region_curves import RGB_SERIES, histogram_curve
from mertools_gui.gui.views.plot.widget import PlotWidget
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import (
    button,
    column,
    row,
    signals_blocked,
    splitter,
    widget_for_layout,
    with_properties,
)
from mertools_gui.gui.widgets.dialogs import show_dialog
from mertools_gui.gui.widgets.fact_table import FactTable
from mertools_gui.gui.widgets.keys import key_name
from mertools_gui.model.geometry.pixel_geometry import PixelGeometry
from mertools_gui.model.image import Image

_HEADINGS = ("Region", "Pixels", "Mean", "Std dev", "Min", "Max", "Remark")
_COLOUR_NAMES = ("Cyan", "Magenta", "Green", "Blue", "White", "Violet", "Teal", "Lemon")


@dataclass(frozen=True, eq=False)
class RegionStatistics:
    """A `RegionStatistics` holds one region's table rows, and the curves and axis titles of its plot."""

    region: Region
    rows: list[list[str]]
    curves: list[Curve]
    titles: tuple[str, str]


def region_statistics(
    image: Image,
    bands: Sequence[int],
    region: Region,
    geometry: PixelGeometry | None = None,
) -> RegionStatistics:
    """Measure a region in some 0-based bands. This runs in the background."""
    measured = measure_region(image, region, bands)
    value_info = image.value_info
    title = axis_title(value_info.quantity or "Value", value_info.unit)
    remarks = [title, f"on every {2**measured.level}th pixel each way" if measured.level else ""]
    distances = measured.distances
    along = "Distance (pixels)"
    if distances is not None:
        start, end = ((line + 1, sample + 1) for line, sample in region.points)
        pixels = dist(start, end)
        length: object = None
        if geometry and geometry.is_mapped:
            metres = geometry.metres_along(start, end, [*distances, pixels])
            if isfinite(metres[-1]):
                length = format_length(metres[-1])
                distances = metres[:-1]
                along = "Distance (m)"
        elif geometry and geometry.view_geometry:
            length = length_between(geometry.view_geometry, *region.points[:2])
        remarks.insert(0, f"{length} ({pixels:.1f} pixels)" if length else f"{pixels:.1f} pixels long")
    rows = []
    curves = []
    for index, band in enumerate(bands):
        statistics = measured.statistics(index)
        name = ""
        if len(bands) != 1:
            name = image.band_names[band] if image.band_names else f"Band {band + 1}"
        figures = [""] * 4
        if statistics.count:
            figures = [f"{value:.6g}" for value in (*statistics.moments(), *statistics.ordered[[0, -1]])]
        saturated = measured.saturated_in(index)
        left_out = f"{saturated:,} saturated left out" if saturated else ""
        remark = "; ".join(filter(None, [*remarks, left_out]))
        rows.append([f"{region.name} {name}", f"{statistics.count:,}", *figures, remark])
        colour: int | str = RGB_SERIES[index] if len(bands) == 3 else region.colour
        if distances is not None:
            curves.append(Curve(name, distances, measured.values[index], colour))
        elif statistics.count:
            curves.append(histogram_curve(name, statistics, colour))
    return RegionStatistics(
        region, rows, curves, (along, title) if region.shape == Shape.LINE else (title, "Pixels")
    )


def _swatch(colour: str) -> QIcon:
    patch = QPixmap(16, 16)
    patch.fill(QColor("#555"))
    with QPainter(patch) as painter:
        painter.fillRect(1, 1, 14, 14, QColor(colour))
    return QIcon(patch)


class RegionResults(QWidget):
    """This panel lists the regions' statistics, and plots the selected region."""

    chosen = Signal(int)
    edited = Signal(dict)  # the chosen region's new name or colour
    removal_wanted = Signal()
    export_wanted = Signal()

    def __init__(self, holds_plot: bool = True) -> None:
        """Build the panel. Without `holds_plot`, the owner must place the plot itself."""
        super().__init__()
        self.table = FactTable("Regions")
        self.plot = PlotWidget("Region's histogram or profile")
        self.name = with_properties(
            QLineEdit(),
            accessibleName="Region's name",
            placeholderText="Choose a region to name it",
            maxLength=60,
        )
        self.name.editingFinished.connect(self._rename)
        self.colour = button("Region's colour", help_="The chosen region's colour")
        menu = QMenu(self.colour)
        self.colour.setMenu(menu)
        self.colour.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        for colour, name in zip(REGION_COLOURS, _COLOUR_NAMES, strict=True):
            menu.addAction(_swatch(colour), name, partial(self.edited.emit, {"colour": colour}))
        menu.addAction("Another…", self._ask_for_colour)
        self.remove = button(
            "Remove", self.removal_wanted.emit, f"Remove the chosen region ({key_name('Del')})"
        )
        self.export = button("CSV…", self.export_wanted.emit, "Export what the regions and pins measure")
        self._figures: list[RegionStatistics] = []
        self._owners: list[int] = []
        self.table.selectionModel().currentRowChanged.connect(self._choose)
        listing = widget_for_layout(
            column(
                self.table,
                row(self.name, self.colour, self.remove, self.export, grow=self.name, margin=2, spacing=3),
                grow=self.table,
            )
        )
        self.setLayout(
            column(
                splitter(Qt.Orientation.Horizontal, (listing, 3), (self.plot, 2)) if holds_plot else listing
            )
        )

    def _rename(self) -> None:
        if self.name.isModified() and (name := self.name.text().strip()):
            self.name.setModified(False)
            self.edited.emit({"name": name})

    def _ask_for_colour(self) -> None:
        dialog = QColorDialog(self)
        dialog.colorSelected.connect(lambda colour: self.edited.emit({"colour": colour.name()}))
        show_dialog(dialog)

    def figure_content(self) -> PlotContent:
        """Return the plot, with the name of its region in the legend."""
        shown = next((entry for entry in self._figures if entry.curves == self.plot.curves), None)
        name = shown.region.name if shown else ""
        return self.plot.figure_content(
            curves=[replace(entry, name=f"{name} {entry.name}".strip()) for entry in self.plot.curves]
        )

    def _choose(self, index: QModelIndex) -> None:
        if index.isValid():
            self.chosen.emit(self._owners[index.row()])

    def show_figures(self, figures: list[RegionStatistics], selected: int | None) -> None:
        self._owners = [index for index, entry in enumerate(figures) for _ in entry.rows]
        self._figures = figures
        colours = {
            at: theme.legible(figures[owner].region.colour, theme.colours())
            for at, owner in enumerate(self._owners)
        }
        chosen = figures[selected].region if selected is not None and selected < len(figures) else None
        for control in (self.name, self.colour):
            control.setEnabled(chosen is not None)
        if not self.name.isModified():
            self.name.setText(chosen.name if chosen else "")
        self.colour.setIcon(_swatch(chosen.colour if chosen else theme.colours().line))
        with signals_blocked(self):
            self.table.show_rows(_HEADINGS, [cells for entry in figures for cells in entry.rows], colours)
            if selected in self._owners and self._owners[max(0, self.table.currentIndex().row())] != selected:
                self.table.selectRow(self._owners.index(selected))
        shown = None
        if figures:
            shown = figures[selected if selected is not None and selected < len(figures) else -1]
        self.plot.set_axes(*(shown.titles if shown else ("Value", "Pixels")))
        self.plot.set_curves(shown.curves if shown else [])
