"""This module finds the Mini-TES observations of a picture, and shows the spectrum of a footprint."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from mertools_gui.analysis.display.mapping import ColourMap
from mertools_gui.analysis.regions.region import spectra_at
from mertools_gui.base.choice import Choice
from mertools_gui.base.formatting import axis_title
from mertools_gui.base.location import Location
from mertools_gui.catalog.observations import find_nearby_spectra
from mertools_gui.export.figures.plot import Curve, PlotContent
from mertools_gui.gui.documents.document import Document
from mertools_gui.gui.views.image.footprint_overlay import (
    FootprintOverlay,
    PlacedFootprints,
    place_footprints,
)
from mertools_gui.gui.views.raster.canvas import Canvas
from mertools_gui.gui.views.raster.colour_maps import colour_table
from mertools_gui.gui.widgets.controls import (
    ElidedLabel,
    button,
    choice_box,
    column,
    current_key,
    refill,
    row,
    widget_for_layout,
)
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.gui.work.priority import Priority
from mertools_gui.model.axis import WAVENUMBER
from mertools_gui.model.geometry.view_geometry import ViewGeometry
from mertools_gui.model.product import Product

if TYPE_CHECKING:
    from mertools_gui.gui.views.plot.widget import PlotWidget


class NoObservation(Choice):
    """This choice is offered beside the observations' names, to draw none of them."""

    NONE = "No footprints"


class SpectraInContext(QObject):
    """This object offers nearby observations, places their footprints and plots the one that is clicked."""

    failed = Signal(str)
    panel_made = Signal(QWidget)

    def __init__(self, document: Document, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._document = document
        self._canvas = canvas
        self.marks = FootprintOverlay()
        self.choice = choice_box("Mini-TES observation to draw", (), self._choose, 16)
        self.choice.hide()
        self.wanted = ""  # the choice that the user made, or a workspace holds
        self.plot: PlotWidget | None = None
        self._panel: QWidget | None = None
        self._view_geometry: ViewGeometry | None = None
        self._shape: tuple[int, ...] = ()
        self._observations: dict[str, Product] = {}
        self._spot: tuple[int, int] | None = None
        self._finding = LatestJob(self, Priority.BACKGROUND)
        self._placing = LatestJob(self)
        document.peers_changed.connect(self._find)
        document.tab_signals.map_changed.connect(self._follow_map)
        document.tab_signals.pointed.connect(self._point)

    def use(self, view_geometry: ViewGeometry | None, shape: tuple[int, ...]) -> None:
        old = self._view_geometry
        self._view_geometry = view_geometry
        self._shape = shape
        if view_geometry is not old:
            self._adopt(None)
            if old and view_geometry and old.pose is view_geometry.pose and self._observations:
                self._place()
            else:
                self._offer([])
                self._find()

    def _find(self) -> None:
        self._finding.cancel()
        product = self._document.product
        view_geometry = self._view_geometry
        if product and view_geometry and view_geometry.pose.mer_rover:
            listed = self._document.tab_signals.listed()
            peers = self._document.peers()
            self._finding.run(
                lambda: find_nearby_spectra(view_geometry.pose, product.path.parent, listed, peers),
                self._offer,
            )

    def _offer(self, products: list[Product]) -> None:
        self._observations = {product.name: product for product in products}
        refill(self.choice, [*self._observations, NoObservation.NONE], self.wanted)
        self.choice.setVisible(bool(products))
        self._place()

    def _choose(self) -> None:
        self.wanted = current_key(self.choice)
        self._place()

    def _follow_map(self, path: Location) -> None:
        if (product := self._observations.get(current_key(self.choice))) and product.path == path:
            self._place()

    def _place(self) -> None:
        product = self._observations.get(current_key(self.choice))
        view_geometry = self._view_geometry
        shape = self._shape
        if product is None or view_geometry is None:
            self._placing.cancel()
            self._adopt(None)
            return
        shared = self._document.tab_signals.map_of(product.path)
        colours = colour_table(ColourMap.VIRIDIS)
        self._placing.run(
            lambda: place_footprints(product, shared, view_geometry, shape, colours),
            self._adopt,
            self.failed.emit,
        )

    def _adopt(self, placed: PlacedFootprints | None) -> None:
        old = self.marks.placed
        self.marks.placed = placed
        if placed and old and old.product.path == placed.product.path and self.marks.chosen is not None:
            self._show_spectrum(placed, self.marks.chosen, opens=False)
        elif placed or old:
            self.marks.chosen = None
            if self._panel:
                self._panel.hide()
        if placed or old:
            self._canvas.update()

    def _point(self, path: Location, line: int, sample: int) -> None:
        placed = self.marks.placed
        if (
            placed
            and placed.product.path == path
            and line < len(placed.grid.cells)
            and sample < placed.grid.cells.shape[1]
        ):
            self._show_spectrum(placed, int(placed.grid.cells[line, sample]), opens=False)

    def click(self, line: float, sample: float) -> bool:
        """Show the spectrum of the footprint at a pixel, and return whether one lies there."""
        placed = self.marks.placed
        if placed is None:
            return False
        cell = placed.footprints.at(line, sample)
        if cell is None:
            return False
        self._show_spectrum(placed, cell, opens=True)
        if self._spot:
            self._document.tab_signals.pointed.emit(placed.product.path, *self._spot)
        return True

    def _show_spectrum(self, placed: PlacedFootprints, cell: int, opens: bool) -> None:
        self.marks.chosen = cell
        self._canvas.update()
        lines, samples = np.nonzero(placed.grid.cells == cell)
        self._spot = (int(lines[0]), int(samples[0])) if len(lines) else None
        if opens:
            self._make_panel().show()
        if self.plot and self._spot:
            cube = placed.cube
            name = f"Line {lines[0] + 1}, sample {samples[0] + 1}"
            titles = (
                axis_title(cube.axis.name, cube.axis.unit),
                axis_title(cube.value_info.quantity, cube.value_info.unit),
            )
            self.plot.set_axes(*titles, is_reversed=cube.axis.unit == WAVENUMBER)
            self.plot.set_curves([Curve(name, cube.axis.values, spectra_at(cube, lines, samples).mean)])
            doubt = cube.planes.roles.doubt
            is_undecided = doubt and (cube.planes.physical(doubt)[lines, samples] > 0).any()
            self._title.setText(
                placed.product.name
                + (": its sign is undecided here; open it to see both" if is_undecided else "")
            )

    def _make_panel(self) -> QWidget:
        if self._panel is None:
            from mertools_gui.gui.views.plot.widget import PlotWidget

            self.plot = PlotWidget("The footprint's spectrum")
            self._title = ElidedLabel()
            opening = button("Open the cube", self._open_cube, "Go to this spectrum in its own tab")
            self._panel = panel = QWidget()
            top = row(
                self._title,
                opening,
                button("Close", panel.hide, icon_name="close"),
                grow=self._title,
                margin=2,
            )
            panel.setLayout(column(widget_for_layout(top), self.plot, grow=self.plot))
            self.panel_made.emit(panel)
        return self._panel

    def _open_cube(self) -> None:
        if self.marks.placed:
            self._document.tab_signals.open_wanted.emit(self.marks.placed.product.path, self._spot)

    def plots(self) -> tuple[PlotContent, ...]:
        if self.plot and self._panel and not self._panel.isHidden():
            return (self.plot.figure_content(),)
        return ()
