"""This module compares two products: side by side, by blinking, as a difference, or by label."""

from dataclasses import replace

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from mertools_gui.analysis.cubes.band_maps import MapChoice
from mertools_gui.analysis.display.mapping import ColourMap, DisplaySettings, LimitRule
from mertools_gui.analysis.measuring.readout import format_pixel
from mertools_gui.analysis.spectra.comparison import resample_spectrum
from mertools_gui.base.choice import Choice
from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import axis_title, format_count
from mertools_gui.export.figures.page import FigureContent
from mertools_gui.export.figures.plot import Curve
from mertools_gui.gui.documents.document import Document, ViewData
from mertools_gui.gui.views.plot.widget import PlotWidget
from mertools_gui.gui.views.raster.pane import RasterPane
from mertools_gui.gui.views.view import View
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import (
    ElidedLabel,
    check_box,
    choice_box,
    column,
    current_key,
    plain_label,
    row,
    splitter,
    widget_for_layout,
)
from mertools_gui.gui.widgets.fact_table import FactTable
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.model.cube import Cube
from mertools_gui.model.derived import DifferenceImage
from mertools_gui.model.image import nearest_pixel
from mertools_gui.model.label import Block
from mertools_gui.model.label_diff import label_differences

_BLINK_MS = 500


class CompareMode(Choice):
    """A `CompareMode` says how two products are compared."""

    SIDE_BY_SIDE = "Side by side"
    BLINK = "Blink"
    DIFFERENCE = "Difference"
    LABELS = "Labels"


class CompareView(View):
    """This view compares two products. It follows their own tabs, so their steps are set there."""

    def __init__(self, first: Document, second: Document) -> None:
        super().__init__(first)
        self.documents = first, second
        self.mode = choice_box("How to compare", CompareMode, self.refresh)
        self.same_limits = check_box(
            "Same limits", self._share_limits, "Show B with A's limits, so that brightness can be compared"
        )
        self.remark = ElidedLabel(theme.MUTED)
        self.panes = (RasterPane(), RasterPane())
        self.difference = RasterPane()
        self.difference.settings = DisplaySettings(colour_map=ColourMap.BLUE_RED, is_centred=True)
        self._names = [ElidedLabel(), ElidedLabel()]
        self._sides = [
            widget_for_layout(column(row(name, margin=3), pane, grow=pane))
            for name, pane in zip(self._names, self.panes, strict=True)
        ]
        self._pair = splitter(Qt.Orientation.Horizontal, *((side, 1) for side in self._sides))
        self.chart = PlotWidget("Spectra")
        self.labels = FactTable("Differences between the labels")
        self.message = plain_label(wraps=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedWidget()
        for page in (self._pair, self.difference, self.chart, self.labels, self.message):
            self._pages.addWidget(page)
        self._reading = LatestJob(self)
        self._probing = LatestJob(self)
        self._is_linking = False
        self.blinked = 0  # which of the two is up
        self._blink_curves: list[Curve] = []
        self._clock = QTimer(self, interval=_BLINK_MS)
        self._clock.timeout.connect(self.blink)
        for pane in (*self.panes, self.difference):
            pane.canvas.moved.connect(lambda pane=pane: self._link(pane))
            pane.canvas.hovered.connect(self._probe)
            pane.failed.connect(self.remark.setText)
        self.panes[0].histogram.dragged.connect(self._share_limits)
        for pane in self.panes:
            pane.adopted.connect(self._share_limits)
        self.panes[1].canvas.layer.rests_when_hidden = self.panes[0].canvas.layer.rests_when_hidden = False
        self.chart.hovered.connect(lambda x: self.readout.emit(self.chart.text_at(x)))
        for document in self.documents:
            document.presented.connect(self.refresh)
            document.activate()
        self.setLayout(
            column(
                row(self.mode, self.same_limits, self.remark, grow=self.remark, margin=4),
                self._pages,
                grow=self._pages,
            )
        )

    def refresh(self) -> None:
        if not self.isVisible():
            return
        mode = CompareMode(current_key(self.mode))
        first, second = (document.shown for document in self.documents)
        self._clock.stop()
        self._reading.cancel()
        self.remark.setText(
            "A is {}; B is {}".format(*(document.opened.title for document in self.documents))
        )
        self.shown = first
        try:
            if mode == CompareMode.LABELS:
                self._show_labels()
            elif first and second and first.export_request.is_raster and second.export_request.is_raster:
                self._show_pictures(first, second, mode)
            elif first and second and first.export_request.is_spectrum and second.export_request.is_spectrum:
                self._show_spectra(first, second, mode)
            else:
                raise Refusal("they are not two pictures or two spectra")
        except Refusal as refusal:
            is_waiting = any(document.is_busy for document in self.documents)
            self.message.setText(
                "" if is_waiting else f"The two cannot be compared so: {refusal}.\nTheir labels can be."
            )
            self._pages.setCurrentWidget(self.message)
        self.same_limits.setVisible(self._pages.currentWidget() is self._pair)

    def _show_labels(self) -> None:
        first, second = (
            document.product.document.root if document.product else Block() for document in self.documents
        )

        def show(differences: list[tuple[str, str | None, str | None]]) -> None:
            rows = []
            for path, *values in differences:
                texts = ["(absent)" if value is None else value for value in values]
                rows.append([path, *texts])
            self.labels.show_rows(("Keyword", "A", "B"), rows, widest=self.width() * 2 // 5)
            self.remark.setText(f"{format_count(len(rows), 'difference')}. {self.remark.text()}")

        self._pages.setCurrentWidget(self.labels)
        self._reading.run(lambda: label_differences(first, second), show)

    def _show_pictures(self, first: ViewData, second: ViewData, mode: CompareMode) -> None:
        images = first.result.image, second.result.image
        bands = MapChoice().suited_to(images[0]).bands if isinstance(images[0], Cube) else ()
        if mode == CompareMode.DIFFERENCE:
            self.difference.settings = replace(
                self.difference.settings, bands=self.difference.settings.bands or bands or (0,)
            )
            self.difference.present(
                DifferenceImage(first.result.physical.image, second.result.physical.image)
            )
            self._pages.setCurrentWidget(self.difference)
            remark = "A − B"
            if images[0].shape != images[1].shape:
                remark += ", over the corner that they share"
            self.remark.setText(f"{remark}. {self.remark.text()}")
            return
        for letter, name, pane, shown, side in zip(
            "AB", self._names, self.panes, (first, second), self._sides, strict=True
        ):
            name.setText(f"{letter}: {shown.product.name}")
            pane.settings = replace(pane.settings, bands=pane.settings.bands or bands)
            # While blinking, the two must lie exactly alike, which controls of different heights would spoil.
            pane.bar.setVisible(mode != CompareMode.BLINK)
            side.show()
            if pane.image is not shown.result.image:
                pane.present(shown.result.image)
        self._pages.setCurrentWidget(self._pair)
        if mode == CompareMode.BLINK:
            self.blink()
            self._clock.start()

    def _show_spectra(self, first: ViewData, second: ViewData, mode: CompareMode) -> None:
        a = first.spectrum
        b = second.spectrum
        if a.unit != b.unit:
            raise Refusal(f"A is in {a.unit} and B in {b.unit}; give them the same steps")
        on_first = resample_spectrum(b, a)
        if (axis := a.spectral_axis) and b.axis is not None:
            curves = [Curve("A", axis.values, a.data, 0, "steps"), Curve("B", b.axis, b.data, 1, "steps")]
            self.chart.set_axes(
                axis_title(axis.name, axis.unit),
                axis_title(a.quantity, a.unit),
                is_log=mode != CompareMode.DIFFERENCE and a.suits_log,
            )
            self._blink_curves = curves
            if mode == CompareMode.DIFFERENCE:
                curves = [Curve("A − B", axis.values, a.data - on_first, 0, "steps")]
            self.chart.set_curves(curves)
            self._pages.setCurrentWidget(self.chart)
            if mode == CompareMode.BLINK:
                self._clock.start()

    def blink(self) -> None:
        self.blinked = 1 - self.blinked
        if self._pages.currentWidget() is self.chart:
            self.chart.is_fitted = False
            self.chart.set_curves([self._blink_curves[self.blinked]])
        else:
            self._sides[1 - self.blinked].hide()
            self._sides[self.blinked].show()

    def _share_limits(self) -> None:
        display_a, display_b = (pane.display for pane in self.panes)
        if display_a is None or display_b is None:
            return
        wanted = None
        if self.same_limits.isChecked():
            wanted = replace(display_a.settings, cut=LimitRule.MANUAL, limits=display_a.limits)
        if wanted and display_b.limits != wanted.limits and len(display_b.limits) == len(display_a.limits):
            self.panes[1].choose(replace(wanted, bands=display_b.settings.bands))
        elif self.sender() is self.same_limits and wanted is None:
            self.panes[1].forget_limits()
            self.panes[1].choose(self.panes[1].settings)

    def _link(self, moved: RasterPane) -> None:
        """Make the other panes follow one that moved, pixel for pixel, as suits frames of one camera."""
        if self._is_linking or moved.canvas.bounds.isEmpty():
            return
        self._is_linking = True
        view = moved.canvas.view
        for pane in (*self.panes, self.difference):
            if pane is moved:
                continue
            if not moved.canvas.is_fitted:
                pane.canvas.place(view.centre, view.x_scale, view.y_scale)
            elif not pane.canvas.is_fitted:
                pane.canvas.fit()
        self._is_linking = False

    def _probe(self, line: float, sample: float) -> None:
        if self._pages.currentWidget() is self.difference:
            panes = {"A − B": self.difference}
        else:
            panes = dict(zip("AB", self.panes, strict=True))
        # The panes hold the values as displayed, and the readout gives the physical ones.
        physical = {}
        for document in self.documents:
            shown = document.shown
            if shown and shown.export_request.is_raster and not document.reads_display_values:
                physical[shown.result.image] = shown.result.physical.image
        images = {
            name: (physical.get(pane.image, pane.image), pane.display.settings.suited_to(pane.image).bands)
            for name, pane in panes.items()
            if pane.image and pane.display
        }

        def work() -> str:
            values = (
                f"{name}: {format_pixel(image, line, sample, bands)}"
                for name, (image, bands) in images.items()
            )
            return "     ".join(
                [f"line {nearest_pixel(line) + 1}  sample {nearest_pixel(sample) + 1}", *values]
            )

        self._probing.run(work, self.readout.emit, self.remark.setText, is_step=True)

    def _front_pane(self) -> RasterPane:
        if self._pages.currentWidget() is self.difference:
            return self.difference
        return self.panes[self.blinked if self._clock.isActive() else 0]

    def fit(self) -> None:
        self._front_pane().canvas.fit()
        self.chart.fit()

    def actual_size(self) -> None:
        self._front_pane().canvas.actual_size()

    def zoom(self, factor: float) -> None:
        if self._pages.currentWidget() is self.chart:
            self.chart.zoom(factor)
        else:
            self._front_pane().canvas.zoom(factor)

    def figure(self) -> QWidget:
        return self._pages

    def figure_content(self) -> FigureContent:
        page = self._pages.currentWidget()
        if page is self.chart:
            return FigureContent(plots=(self.chart.figure_content(),))
        pictures = []
        if page is self.difference:
            title = f"{self.difference.histogram.title}: {self.remark.text()}"
            pictures.append(self.difference.figure_content(title=title, is_stored_grid=False))
        elif page is self._pair:
            for name, pane in zip(self._names, self.panes, strict=True):
                pictures.append(pane.figure_content(title=f"{name.text()}, {pane.histogram.title}"))
        return FigureContent(tuple(filter(None, pictures)))

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._clock.stop()
        for pane in self.panes:
            pane.canvas.layer.rest()
