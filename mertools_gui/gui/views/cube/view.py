"""This module holds the view of a cube, in which the map and the spectra steer each other."""

from copy import copy
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent

from mertools_gui.analysis.cubes.band_maps import MapChoice, MapKind
from mertools_gui.analysis.cubes.layouts import CubeLayout, CubeMap, lay_out_cube, layouts_for
from mertools_gui.analysis.cubes.presets import display_for
from mertools_gui.analysis.display.mapping import ColourMap, DisplaySettings
from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.base.location import Location
from mertools_gui.catalog.workspace import ViewState
from mertools_gui.export.figures.page import FigureContent
from mertools_gui.gui.documents.document import Document, ViewData
from mertools_gui.gui.documents.tab_signals import SharedMap
from mertools_gui.gui.views.cube import reading
from mertools_gui.gui.views.cube.controls import MapControls
from mertools_gui.gui.views.cube.cursor import CursorFollower
from mertools_gui.gui.views.cube.details import CubeDetails
from mertools_gui.gui.views.cube.measuring import RegionMeasurer
from mertools_gui.gui.views.cube.overlay import CubeOverlay
from mertools_gui.gui.views.cube.spectra import CubeSpectra, PinnedCubeSpectra
from mertools_gui.gui.views.cube.time_series import TimeSeriesPanel
from mertools_gui.gui.views.raster.axes import Axes
from mertools_gui.gui.views.raster.view import RasterView
from mertools_gui.gui.widgets.controls import (
    column,
    current_key,
    explain_items,
    select_key,
    signals_blocked,
    splitter,
    widget_for_layout,
)
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.model.cube import Cube
from mertools_gui.model.image import nearest_pixel
from mertools_gui.model.steps.image_result import ImageResult

_PICTURE_PIXELS = 2**16  # a cube with more is a picture, which gets the room
_MOST_PINS = 8


class CubeView(RasterView):
    """This view shows a cube as a map beside its spectra, back-planes and regions."""

    has_plot = True

    def __init__(self, document: Document) -> None:
        super().__init__(document, offers_bands=False)
        self.controls = MapControls()
        self.spectra = CubeSpectra()
        self.details = CubeDetails()
        self.shares = self.details.shares
        self.plane_values = self.details.plane_values
        self.over_time = self.details.over_time
        self.results = self.details.results
        self._cursor = CursorFollower(self, self._scene, self.spectra, self.details)
        self._measurer = RegionMeasurer(self, self._scene, self.spectra, self.details)
        self.axes = Axes(self.canvas)
        self.marks = CubeOverlay(self._hover, self._pin)
        self.canvas.overlays[1:1] = [self.marks, self.axes]
        self.picture: CubeMap | None = None
        self._summary: reading.CubeSummary | None = None
        self._summarising = LatestJob(self)
        self._mapping = LatestJob(self)
        for name in ("planck", "kelvin", "ratio", "archive", "others"):
            self.keep(name, getattr(self.spectra, name))
        self.keep("flags", self.controls.flags)
        self.controls.changed.connect(self._draw_map)
        self.controls.preset_chosen.connect(self._take_presets_display)
        document.peers_changed.connect(self._gather_spectra)
        self.spectra.marker_moved.connect(self.controls.move_marker)
        self.spectra.clear_wanted.connect(self._clear_pins)
        self.spectra.failed.connect(self.failed)
        for chart in (self.spectra.chart, self.over_time.chart):
            chart.hovered.connect(lambda x, chart=chart: self.readout.emit(chart.text_at(x)))
        self.canvas.hovered.connect(self._hover)
        self.canvas.clicked.connect(self._pin)
        self.connect_results(self.results)
        self.controls.context.clicked.connect(document.tab_signals.context_wanted)
        self.canvas.layer.completed.connect(self._share_map)
        document.tab_signals.pointed.connect(self._follow_pointing)
        self.controls.layout_box.currentIndexChanged.connect(self._follow_layout)
        left = widget_for_layout(column(self.controls, self.pane, grow=self.pane))
        right = splitter(Qt.Orientation.Vertical, (self.spectra, 7), (self.details, 3))
        self.setFocusProxy(self.canvas)
        self._halves = splitter(Qt.Orientation.Horizontal, (left, 9), (right, 11))
        self.setLayout(column(self._halves))

    def _take_presets_display(self) -> None:
        self.pane.settings = display_for(self.controls.choice)

    def _gather_spectra(self) -> None:
        own_spectra = self.document.kept_spectra
        others = [
            (tab, kept)
            for tab, kept in self.document.tab_signals.kept_spectra()
            if isinstance(kept, PinnedCubeSpectra) and kept is not own_spectra
        ]
        if others != self.spectra.elsewhere:
            self.spectra.elsewhere = others
            self.spectra.redraw()

    def showEvent(self, event: QShowEvent) -> None:
        self._gather_spectra()

    def present(self, shown: ViewData) -> None:
        is_first = self.shown is None
        super().present(shown)
        if isinstance(cube := shown.cube.unscaled, Cube):
            self._summarising.run(
                lambda: reading.summarise_cube(shown, cube),
                lambda summary: self._adopt_cube(summary, is_first),
                self.failed.emit,
                "Reading",
            )

    def _adopt_cube(self, summary: reading.CubeSummary, is_first: bool) -> None:
        had_model = self.details.has_shares and self._summary is not None
        self._summary = summary
        cube = summary.cube
        model = self.shown.cube.model if self.shown else None
        if model and not had_model and not (is_first and self.controls.choice != MapChoice()):
            self.controls.choice = MapChoice(MapKind.PLANE, plane=model.leading_plane)
        self.controls.offer(cube)
        product = self.document.product
        meanings = [product.glossary.column_meaning(name) if product else "" for name in cube.planes]
        explain_items(self.controls.plane, meanings)
        self.plane_values.facts.tips = meanings
        self.over_time.meanings = meanings
        self.spectra.set_scale(summary.scale)
        self.spectra.redraw()
        self.details.follow_cube(cube, is_first, has_model=model is not None, had_model=had_model)
        if is_first:
            is_picture = cube.shape[1] * cube.shape[2] >= _PICTURE_PIXELS
            self._halves.setSizes([12000, 8000] if is_picture else [10000, 10000])
        self._draw_map()

    def _draw_map(self) -> None:
        """Lay out the chosen map in the background, and that of the earlier step if the view is split."""
        if self._summary is None or self.shown is None:
            return
        cube = self._summary.cube
        choice = self.controls.choice
        layout = CubeLayout(current_key(self.controls.layout_box))
        before = None
        if self.document.is_split and self.shown.before is not self.shown.result:
            before = self.shown.before.as_kind(ImageResult).unscaled
        self.spectra.show_choice(choice)
        self.marks.shows_flags = self.controls.flags.isChecked()
        if TimeSeriesPanel.suits(cube):
            self.over_time.show_cube(cube, choice)

        def work() -> tuple[CubeMap, CubeMap | None]:
            picture = lay_out_cube(cube, choice, layout)
            # Fill these cached properties here, so that painting does not have to.
            _ = picture.flagged, picture.doubtful
            if isinstance(before, Cube) and layout in layouts_for(before):
                return picture, lay_out_cube(before, choice.suited_to(before), layout)
            return picture, None

        self._mapping.run(work, self._adopt_picture, self.failed.emit, "Reading", is_step=True)

    def _adopt_picture(self, loaded: tuple[CubeMap, CubeMap | None]) -> None:
        old = self.picture
        picture, before = loaded
        self.picture = self.marks.picture = picture
        if old and not old.has_coordinates_of(picture):
            self.canvas.is_fitted = True
        if old:
            old_info = old.image.value_info
            new_info = picture.image.value_info
            if old_info.unit != new_info.unit or old_info.quantity.scale != new_info.quantity.scale:
                self.pane.forget_limits()
        _, rows, columns = picture.image.shape
        if self.marks.cursor is None or self.marks.cursor[0] >= rows or self.marks.cursor[1] >= columns:
            self.marks.cursor = rows // 2, columns // 2
        self.axes.use(None if picture.cube.axis.eyes else picture.rulers)
        self.canvas.pixel_aspect = picture.pixel_aspect
        if len(picture.bands) == 1 and len(self.pane.settings.bands) == 3:
            self.pane.settings = DisplaySettings(colour_map=ColourMap.VIRIDIS)
        self.pane.settings = replace(self.pane.settings, bands=picture.bands)
        self.pane.present(picture.image)
        self.pane.present_before(before.image if before else None)
        self._cursor.read(self.marks.cursor, updates_readout=False)
        self.go_to_wanted_spot()
        self.measure_regions()

    def _share_map(self) -> None:
        """Publish the map, so that pictures in other tabs can colour their footprints by it."""
        picture = self.picture
        product = self.document.product
        old = self.document.shared_map
        if not (picture and product and picture.cube.planes.roles.azimuth):
            return
        if self.document.name != product.primary:
            return
        display = self.pane.display if picture.sequence is None else None
        if old and (old.cube, old.choice, old.display) == (picture.cube, self.controls.choice, display):
            return
        self.document.shared_map = SharedMap(picture.cube, self.controls.choice, display)
        self.document.tab_signals.map_changed.emit(product.path)

    def _follow_pointing(self, path: Location, line: int, sample: int) -> None:
        if self.document.product and self.document.product.path == path and not self.isVisible():
            self.document.wanted_spot = line, sample
            self.go_to_wanted_spot()

    def go_to_wanted_spot(self) -> None:
        if (spot := self.document.wanted_spot) and self.picture:
            self.document.wanted_spot = None
            if place := self.picture.place_of(*map(int, spot)):
                self.marks.cursor = place[0] or 0, place[1]
                self.canvas.update()
                self._cursor.read(self.marks.cursor, updates_readout=False)

    def _hover(self, row: float, column: float) -> None:
        cursor = nearest_pixel(row), nearest_pixel(column)
        if cursor != self.marks.cursor or not self.probing.is_busy:
            self.marks.cursor = cursor
            self.canvas.update()
            self._cursor.read(cursor, updates_readout=True)

    def _pin(self, row: float, column: float) -> None:
        """Pin the spectrum of a cell, or remove the pin that is already there."""
        if not self.picture:
            return
        lines, samples = self.picture.under(row, column)
        if not len(lines):
            return
        pin = int(lines[0]), int(samples[0])
        if pin in self.marks.pins:
            self.marks.pins = [other for other in self.marks.pins if other != pin]
        else:
            self.marks.pins = [*self.marks.pins, pin][-_MOST_PINS:]
        self.marks_edited()
        if product := self.document.product:
            self.document.tab_signals.pointed.emit(product.path, *pin)

    def _clear_pins(self) -> None:
        self.marks.pins = []
        self.marks_edited()

    def _follow_layout(self) -> None:
        self.document.set_marks(self.region_set())

    def region_set(self) -> RegionSet:
        layout = current_key(self.controls.layout_box)
        regions = tuple(self.regions.regions)
        return RegionSet(
            regions, tuple(self.marks.pins), layout if regions and layout != CubeLayout.GRID else ""
        )

    def show_marks(self, marks: RegionSet) -> None:
        super().show_marks(marks)
        self.marks.pins = list(marks.pins)
        layout = marks.layout or CubeLayout.GRID
        if marks.regions and layout != self.controls.wanted_layout:
            self.controls.wanted_layout = layout
            with signals_blocked(self.controls.layout_box):
                select_key(self.controls.layout_box, layout)
            self._draw_map()

    def measure_regions(self) -> None:
        self._measurer.measure(list(self.marks.pins))

    def _scene(self) -> reading.CubeScene | None:
        """Return what is on show, or None while the map is still that of an earlier cube."""
        shown, summary, picture = self.shown, self._summary, self.picture
        if shown and summary and picture and picture.cube is summary.cube is shown.cube.unscaled:
            return reading.CubeScene(shown, summary, picture, self.controls.choice)
        return None

    def fit(self) -> None:
        super().fit()
        self.spectra.chart.fit()

    def figure(self) -> None:
        return None

    def figure_content(self) -> FigureContent:
        if (picture := self.picture) is None:
            return FigureContent()
        marks = copy(self.marks)
        # The cursor is shown only where its spectrum is the one that is plotted.
        if self.spectra.kept:
            marks.cursor = None
        is_stored_grid = picture.sky is None and picture.sequence is None
        return FigureContent(
            self.picture_content(marks, rulers=self.axes.rulers, is_stored_grid=is_stored_grid),
            self.spectra.plots(),
        )

    def describe_display(self) -> dict[str, object]:
        return super().describe_display() | {
            "map": self.pane.histogram.title,
            "layout": current_key(self.controls.layout_box),
        }

    def state(self) -> ViewState:
        state = super().state()
        layout = self.controls.wanted_layout
        if state.regions and self.picture:
            layout = current_key(self.controls.layout_box)
        options = {**state.options, "layout": layout}
        return replace(
            state,
            map=self.controls.choice,
            pins=tuple(self.marks.pins),
            references=tuple(self.spectra.reference_paths),
            options=options,
        )

    def restore(self, state: ViewState) -> None:
        is_plain = state.display == ViewState().display
        self.picture = self._summary = self.marks.picture = self.marks.cursor = None
        self.controls.restore(state.map, str(state.options.get("layout", "")))
        if is_plain:
            state = replace(state, display=replace(state.display, colour_map=ColourMap.VIRIDIS))
        super().restore(state)
        self.details.region_count = len(self.regions.regions)
        self.spectra.chart.is_fitted = True
        self.spectra.load_references(list(state.references))
