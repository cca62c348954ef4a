"""The view of an image, from a thumbnail to a map of gigapixels."""

from copy import copy
from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from mertools_gui.analysis.display import DisplaySettings
from mertools_gui.analysis.readout import Readout, describe_place, position_text, read_pixel
from mertools_gui.gui.documents.document import Document, Shown
from mertools_gui.gui.views.frame_bar import FrameBar
from mertools_gui.gui.views.go_to_bar import GoToBar
from mertools_gui.gui.views.picture.map_marks import MapMarks
from mertools_gui.gui.views.picture.marks import Marks, area_of
from mertools_gui.gui.views.picture_view import PictureView
from mertools_gui.gui.views.scene import Scene
from mertools_gui.gui.widgets.controls import check_box, column, splitter
from mertools_gui.model.capabilities import HasOutlines
from mertools_gui.model.geometry.map import MapGeometry

if TYPE_CHECKING:
    from mertools_gui.gui.views.region_results import RegionResults


class ImageView(PictureView):
    def __init__(self, document: Document) -> None:
        super().__init__(document, offers_bands=True)
        self.marks, self.map_marks = Marks(), MapMarks(self.canvas)
        self.canvas.overlays[1:1] = [self.marks, self.map_marks]
        self.frame_bar, self.go_to_bar = FrameBar(document, lambda: self.is_drawn), GoToBar()
        self.sensor = check_box(
            "Sensor", self._toggle_sensor, "Show the image's place on the sensor, and the dark columns"
        )
        self.graticule = check_box("Graticule", self._refresh_marks, "Draw lines of latitude and longitude")
        self.pane.bar.add(self.sensor, self.graticule)
        self.keep("sensor", self.sensor)
        self.keep("graticule", self.graticule)
        self.results: RegionResults | None = None
        self._cursor: tuple[float, float] | None = None
        self._parts = splitter(Qt.Orientation.Vertical, (self.pane, 3))
        self.canvas.hovered.connect(self._probe)
        self.canvas.left.connect(self._forget_cursor)
        self.pane.adopted.connect(self._follow_picture)
        self.go_to_bar.chosen.connect(self._arrive)
        self.go_to_bar.closed.connect(self.canvas.setFocus)
        self.setFocusProxy(self.canvas)
        self.setLayout(column(self.go_to_bar, self._parts, self.frame_bar, grow=self._parts))

    def present(self, shown: Shown) -> None:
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
        super().present(shown)
        self.pane.present(shown.result.image, keep_limits=is_next_frame)
        self.pane.present_before(
            shown.before.image if self.document.is_split and shown.before is not shown.result else None
        )
        self.frame_bar.refresh()
        self._refresh_marks()

    def _geometry(self) -> MapGeometry | None:
        shown = self.shown
        is_as_mapped = shown and shown.name == shown.product.primary and not shown.result.has("orient")
        return shown.product.geometry if shown and is_as_mapped else None

    def _refresh_marks(self) -> None:
        if (shown := self.shown) is None:
            return
        is_on_sensor = not any(outcome.result.to_previous for outcome in shown.run.outcomes)
        product = shown.product
        outlines = (
            product.outlines() if shown.name == product.primary and isinstance(product, HasOutlines) else []
        )
        self.sensor.setVisible(bool(outlines))
        self.sensor.setEnabled(is_on_sensor)
        before = self.marks.outlines, self.map_marks.has_graticule
        self.marks.outlines = outlines if self.sensor.isChecked() and is_on_sensor else []
        self.canvas.roam = area_of(outlines[0]) if self.marks.outlines else QRectF()
        self.graticule.setVisible(self._geometry() is not None)
        self.map_marks.has_graticule = self.graticule.isChecked()
        self.map_marks.use(self._geometry())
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

    def _follow_picture(self) -> None:
        self.measure_regions()
        if self._cursor:
            self._probe(*self._cursor)

    def _forget_cursor(self) -> None:
        self._cursor = None

    def _probe(self, line: float, sample: float) -> None:
        self._cursor = line, sample
        if (shown := self.shown) is None or self.pane.display is None:
            return
        bands = self.pane.display.settings.suited_to(shown.result.image).bands

        def work() -> tuple[Readout, list[str]]:
            pixel = read_pixel(shown.run, line, sample, bands)
            return pixel, describe_place(shown.product, shown.name, pixel)

        def show(found: tuple[Readout, list[str]]) -> None:
            self.readout.emit(
                "     ".join([position_text(line, sample, found[0]), found[0].summary, *found[1]])
            )
            self.document.traced.emit(found[0].by_step)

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
        from mertools_gui.gui.views.region_results import RegionResults, figures_of

        if self.results is None:
            self.results = RegionResults()
            self.connect_results(self.results)
            self._parts.addWidget(self.results)
            self.results.show()
            self._parts.setStretchFactor(1, 1)
            self._parts.setSizes([self.height() * 3 // 4, self.height() // 4])
        results = self.results
        geometry = self._geometry()
        bands = display.settings.suited_to(image).bands
        measured = self.shown.result.measured
        self.measuring.run(
            lambda: [figures_of(measured, bands, region, geometry) for region in regions],
            lambda figures: results.show_figures(figures, self.regions.selected),
            self.failed.emit,
            "Measuring",
            is_step=True,
        )

    def go_to(self) -> None:
        self.go_to_bar.open(self._geometry(), self.canvas.bounds)

    def _arrive(self, spot: QPointF) -> None:
        self.marks.spot = spot
        if self.canvas.view.x_scale < 1:
            self.canvas.actual_size()
        self.canvas.centre_on(spot)
        self._probe(spot.y(), spot.x())

    def figure(self) -> QWidget:
        return self.canvas

    def scene(self) -> Scene:
        pictures = self.picture_scene(scale_bar=copy(self.map_marks) if self.map_marks.geometry else None)
        has_plot = self.results is not None and bool(self.regions.regions)
        return Scene(pictures, (self.results.scene(),) if self.results and has_plot else ())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.frame_bar.isVisible() and event.key() == Qt.Key.Key_Space:
            self.frame_bar.play.toggle()
        elif self.frame_bar.isVisible() and event.text() in (",", "."):
            self.document.set_frame(self.document.frame + (1 if event.text() == "." else -1))
        else:
            super().keyPressEvent(event)
