"""This module holds the view of an image, from a thumbnail to a map of gigapixels."""

from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QKeyEvent, QPainterPath
from PySide6.QtWidgets import QWidget

from mertools_gui.analysis.display.mapping import DisplaySettings
from mertools_gui.analysis.measuring.distances import source_at
from mertools_gui.analysis.measuring.readout import (
    Readout,
    describe_position,
    describe_stored_pixel,
    format_position,
    read_pixel,
)
from mertools_gui.catalog.workspace import ViewState
from mertools_gui.export.figures.page import FigureContent
from mertools_gui.gui.documents.document import Document, ViewData
from mertools_gui.gui.views.image.archive_choice import ArchiveChoice, ArchiveMode
from mertools_gui.gui.views.image.direction_grid import DirectionGridOverlay, outlines_of, rulers_of
from mertools_gui.gui.views.image.frame_bar import FrameBar
from mertools_gui.gui.views.image.go_to_bar import GoToBar
from mertools_gui.gui.views.image.spectra_in_context import SpectraInContext
from mertools_gui.gui.views.raster.axes import Axes
from mertools_gui.gui.views.raster.canvas import Overlay
from mertools_gui.gui.views.raster.map_overlay import MapOverlay
from mertools_gui.gui.views.raster.outline_overlay import OutlineOverlay, area_of
from mertools_gui.gui.views.raster.view import RasterView
from mertools_gui.gui.widgets.controls import check_box, column, splitter
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.gui.work.scheduler import scheduler
from mertools_gui.model.capabilities import HasOutlines
from mertools_gui.model.geometry.map import MapGeometry
from mertools_gui.model.geometry.view_geometry import SourceFrame
from mertools_gui.model.steps.effects import Resampling

if TYPE_CHECKING:
    from mertools_gui.gui.views.raster.region_results import RegionResults


_REGIONS_STAYED = (
    "That change moved the pixels, and the regions have kept their lines and samples, so they now cover "
    "other ground. Move them, or undo the change."
)


def _has_other_grid(old: ViewData, new: ViewData) -> bool:
    """Return whether two runs on one object differ in the steps that move pixels."""

    def moving_steps(data: ViewData) -> list[object]:
        result = data.whole_run.final
        moving = {step for step, effect in result.effects if isinstance(effect, Resampling)}
        return [(step.name, step.parameters) for step in result.steps if step.name in moving]

    # A first look has had no steps yet, though its values are for display.
    is_first_look = old.whole_run.stored.effect is not None
    is_same_object = (old.product, old.name) == (new.product, new.name)
    return is_same_object and not is_first_look and moving_steps(old) != moving_steps(new)


class ImageView(RasterView):
    """This view shows an image with its overlays, frames and regions."""

    def __init__(self, document: Document) -> None:
        super().__init__(document, offers_bands=True)
        self.marks = OutlineOverlay()
        self.map_marks = MapOverlay(self.canvas)
        self.axes = Axes(self.canvas)
        self.direction_grid = DirectionGridOverlay()
        self.context = SpectraInContext(document, self.canvas)
        self._outlining = LatestJob(self)
        self.canvas.overlays[1:1] = [
            self.marks,
            self.map_marks,
            self.context.marks,
            self.direction_grid,
            self.axes,
        ]
        self.frame_bar = FrameBar(document, lambda: self.is_drawn)
        self.go_to_bar = GoToBar()
        self.sensor = check_box(
            "Sensor", self._toggle_sensor, "Show the image's place on the sensor, and the dark columns"
        )
        self.graticule = check_box(
            "Grid", self._refresh_marks, "Draw lines of latitude and longitude, or of azimuth and elevation"
        )
        self.frames = check_box("Frames", self._outline_frames, "Outline the frames; a click then opens one")
        self.archive = ArchiveChoice(self._show_picture)
        self.pane.bar.add(self.sensor, self.graticule, self.frames, self.context.choice, self.archive)
        self.keep("archive", self.archive.box)
        self.keep("frames", self.frames)
        self.keep("sensor", self.sensor)
        self.keep("graticule", self.graticule)
        self.results: RegionResults | None = None
        self._cursor: tuple[float, float] | None = None
        self._parts = splitter(Qt.Orientation.Vertical, (self.pane, 3))
        self.canvas.hovered.connect(self._probe)
        self.canvas.clicked.connect(self._click)
        self.canvas.left.connect(self._forget_cursor)
        self.context.failed.connect(self.failed)
        self.context.panel_made.connect(self._add_below)
        self.pane.adopted.connect(self._follow_picture)
        self.go_to_bar.chosen.connect(self._arrive)
        self.go_to_bar.closed.connect(self.canvas.setFocus)
        self.setFocusProxy(self.canvas)
        self.setLayout(column(self.go_to_bar, self._parts, self.frame_bar, grow=self._parts))

    def present(self, shown: ViewData) -> None:
        old = self.shown
        is_next_frame = (
            old is not None
            and (old.product, old.frame) != (shown.product, shown.frame)
            and old.name == shown.name
        )
        if old is None:
            self.marks.spot = None
            if self.pane.settings == DisplaySettings():
                self.pane.settings = DisplaySettings.first_for(shown.result.image)
        if old and not is_next_frame and self.regions.regions and _has_other_grid(old, shown):
            scheduler().problem.emit(_REGIONS_STAYED)
        super().present(shown)
        self.archive.follow(shown)
        self._show_picture(keep_limits=is_next_frame)
        self.frame_bar.refresh()
        self._refresh_marks()

    def _show_picture(self, keep_limits: bool = False) -> None:
        if (shown := self.shown) is None:
            return
        image = shown.result.image
        mode = self.archive.mode
        before = shown.before.image if self.document.is_split and shown.before is not shown.result else None
        if mode == ArchiveMode.BESIDE:
            image = shown.result.physical.image
            before = self.archive.archived
        if (mode == ArchiveMode.RESIDUAL) != self.pane.settings.is_centred:
            self.pane.forget_limits()
            self.pane.settings = replace(self.pane.settings, is_centred=mode == ArchiveMode.RESIDUAL)
        self.pane.present(
            self.archive.residual if mode == ArchiveMode.RESIDUAL and self.archive.residual else image,
            keep_limits=keep_limits,
        )
        self.pane.split.names = ("Archive", "Ours") if mode == ArchiveMode.BESIDE else ("Before", "After")
        self.pane.present_before(before, image if mode == ArchiveMode.BESIDE else None)

    def _map(self) -> MapGeometry | None:
        return self.shown.raster.geometry.map if self.shown else None

    def _refresh_marks(self) -> None:
        if (shown := self.shown) is None:
            return
        geometry = shown.raster.geometry
        is_on_sensor = not geometry.is_moved
        product = shown.product
        outlines = []
        if shown.name == product.primary and isinstance(product, HasOutlines):
            outlines = product.outlines()
        self.sensor.setVisible(bool(outlines))
        self.sensor.setEnabled(is_on_sensor)
        before = self.marks.outlines, self.map_marks.has_graticule
        self.marks.outlines = outlines if self.sensor.isChecked() and is_on_sensor else []
        self.canvas.roam = area_of(outlines[0]) if self.marks.outlines else QRectF()
        self.graticule.setVisible(geometry.map is not None or geometry.view_geometry is not None)
        if self.direction_grid.has_grid != self.graticule.isChecked():
            self.direction_grid.has_grid = self.graticule.isChecked()
            self.canvas.update()
        self.map_marks.has_graticule = self.graticule.isChecked()
        self.map_marks.use(self._map())
        if before != (self.marks.outlines, self.map_marks.has_graticule):
            self.canvas.update()

    def _toggle_sensor(self) -> None:
        self._refresh_marks()
        if self.marks.outlines:
            sensor = area_of(self.marks.outlines[0])
            margin = sensor.width() / 40
            self.canvas.show_area(sensor.adjusted(-margin, -margin, margin, margin))
        else:
            self.canvas.fit()

    def _follow_view_geometry(self) -> None:
        """Update the overlays' geometry. Call it once the picture has arrived, so no mark lies on the old
        one.
        """
        view_geometry = self.shown.raster.geometry.view_geometry if self.shown else None
        old = self.direction_grid.view_geometry
        shape = self.pane.image.shape[1:] if self.pane.image else (1, 1)
        self.direction_grid.view_geometry = view_geometry
        self.direction_grid.shape = shape
        self.canvas.is_ragged = bool(view_geometry and view_geometry.sources)
        self.frames.setVisible(self.canvas.is_ragged)
        self.context.use(view_geometry, shape)
        if view_geometry is not old:
            rulers = rulers_of(view_geometry)
            before = self.axes.rulers
            self.axes.use(rulers)
            if (
                rulers
                and before
                and view_geometry
                and old
                and type(view_geometry.ray_model) is not type(old.ray_model)
            ):
                self.canvas.is_fitted = True
            if rulers or before:
                self.canvas.set_size(*shape)
            self._outline_frames()

    def _outline_frames(self) -> None:
        def adopt(outlines: dict[SourceFrame, QPainterPath]) -> None:
            if outlines or self.direction_grid.outlines:
                self.direction_grid.outlines = outlines
                self.canvas.update()

        self._outlining.cancel()
        adopt({})
        if self.frames.isChecked() and (view_geometry := self.direction_grid.view_geometry):
            self._outlining.run(lambda: outlines_of(view_geometry), adopt)

    def _click(self, line: float, sample: float) -> None:
        view_geometry = self.direction_grid.view_geometry
        is_taken = self.context.click(line, sample)
        if (
            not is_taken
            and view_geometry
            and self.frames.isChecked()
            and (source_hit := source_at(view_geometry, (line, sample)))
        ):
            self.document.tab_signals.open_wanted.emit(source_hit[0].path, source_hit[1])

    def go_to_wanted_spot(self) -> None:
        if (spot := self.document.wanted_spot) and self.pane.display:
            self.document.wanted_spot = None
            self._arrive(QPointF(spot[1], spot[0]))

    def _add_below(self, widget: QWidget) -> None:
        self._parts.addWidget(widget)
        widget.show()
        self._parts.setStretchFactor(self._parts.count() - 1, 1)
        self._parts.setSizes([self.height() * 2 // 3, *[self.height() // 3] * (self._parts.count() - 1)])

    def state(self) -> ViewState:
        state = super().state()
        return replace(state, options={**state.options, "footprints": self.context.wanted})

    def restore(self, state: ViewState) -> None:
        super().restore(state)
        self.context.wanted = str(state.options.get("footprints", ""))

    def _follow_picture(self) -> None:
        self._follow_view_geometry()
        self.go_to_wanted_spot()
        self.measure_regions()
        if self._cursor:
            self._probe(*self._cursor)

    def _forget_cursor(self) -> None:
        self._cursor = None
        self._mark_frame(None)

    def _mark_frame(self, source: SourceFrame | None) -> None:
        if source is not self.direction_grid.hovered:
            self.direction_grid.hovered = source
            self.canvas.update()

    def _probe(self, line: float, sample: float) -> None:
        self._cursor = line, sample
        if (shown := self.shown) is None or self.pane.display is None:
            return
        bands = self.pane.display.settings.suited_to(shown.result.image).bands

        wants_display = self.document.reads_display_values
        geometry = shown.raster.geometry

        def work() -> tuple[Readout, list[str], SourceFrame | None]:
            pixel = read_pixel(shown.run, line, sample, bands, wants_display)
            facts = describe_position(geometry, line, sample)
            facts += describe_stored_pixel(shown.product, shown.name, pixel)
            source_hit = source_at(geometry.view_geometry, (line, sample)) if geometry.view_geometry else None
            if source_hit is None:
                return pixel, facts, None
            return pixel, [*facts, source_hit[0].name], source_hit[0]

        def show(result: tuple[Readout, list[str], SourceFrame | None]) -> None:
            pixel, facts, frame = result
            self._mark_frame(frame if self.direction_grid.outlines else None)
            self.readout.emit("     ".join([format_position(line, sample, pixel), pixel.summary, *facts]))
            self.document.traced.emit(pixel.by_step)

        self.probing.run(work, show, self.failed.emit, is_step=True)

    def measure_regions(self) -> None:
        regions = list(self.regions.regions)
        image = self.pane.image
        display = self.pane.display
        if self.results:
            self.results.setVisible(bool(regions))
        if not regions or image is None or display is None or self.shown is None:
            self.measuring.cancel()
            return
        from mertools_gui.gui.views.raster.region_results import RegionResults, region_statistics

        if self.results is None:
            self.results = RegionResults()
            self.connect_results(self.results)
            self._add_below(self.results)
        results = self.results
        bands = display.settings.suited_to(image).bands
        physical = self.shown.raster.physical
        self.measuring.run(
            lambda: [
                region_statistics(physical.image, bands, region, physical.geometry) for region in regions
            ],
            lambda figures: results.show_figures(figures, self.regions.selected),
            self.failed.emit,
            "Measuring",
            is_step=True,
        )

    def go_to(self) -> None:
        self.go_to_bar.open(self._map(), self.canvas.bounds)

    def _arrive(self, spot: QPointF) -> None:
        self.marks.spot = spot
        if self.canvas.view.x_scale < 1:
            self.canvas.actual_size()
        self.canvas.centre_on(spot)
        self._probe(spot.y(), spot.x())

    def figure(self) -> QWidget:
        return self.canvas

    def figure_content(self) -> FigureContent:
        marks: list[Overlay] = []
        if self.context.marks.placed:
            marks.append(copy(self.context.marks))
        grid = copy(self.direction_grid)
        grid.hovered = None
        if grid.view_geometry and (grid.has_grid or grid.outlines):
            marks.append(grid)
        pictures = self.picture_content(
            *marks,
            scale_bar=copy(self.map_marks) if self.map_marks.geometry else None,
            rulers=self.axes.rulers,
        )
        has_plot = self.results is not None and bool(self.regions.regions)
        plots = (self.results.figure_content(),) if self.results and has_plot else ()
        return FigureContent(pictures, (*self.context.plots(), *plots))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.frame_bar.isVisible() and event.key() == Qt.Key.Key_Space:
            self.frame_bar.play.toggle()
        elif self.frame_bar.isVisible() and event.text() in (",", "."):
            self.document.set_frame(self.document.frame + (1 if event.text() == "." else -1))
        else:
            super().keyPressEvent(event)
