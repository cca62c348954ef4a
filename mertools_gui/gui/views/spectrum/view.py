"""This module holds the view of a single spectrum."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QCursor, QPainter
from PySide6.QtWidgets import QMenu, QWidget

from mertools_gui.analysis.spectra.comparison import calibrate_like, lines_near, spectrum_ratio
from mertools_gui.base.formatting import axis_title
from mertools_gui.catalog.workspace import ViewState
from mertools_gui.export.figures.page import FigureContent
from mertools_gui.export.figures.plot import MUTED, TEXT, Curve
from mertools_gui.gui.documents.document import Document, ViewData
from mertools_gui.gui.views.plot.widget import PlotWidget
from mertools_gui.gui.views.spectrum.details import SpectrumDetails
from mertools_gui.gui.views.spectrum.peak_labels import paint_labels
from mertools_gui.gui.views.view import View
from mertools_gui.gui.widgets.controls import (
    check_box,
    choice_box,
    column,
    current_key,
    refill,
    signals_blocked,
    splitter,
    widget_for_layout,
)
from mertools_gui.gui.widgets.flow_bar import FlowBar
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.model.product import Product
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.spectrum_result import SpectrumResult

_ALONE = "Compare with…"


def _curve(name: str, result: SpectrumResult, colour: int, has_errors: bool = False) -> Curve:
    return Curve(name, result.axis, result.data, colour, "steps", result.uncertainty if has_errors else None)


class SpectrumView(View):
    """This view plots one spectrum, with its residual or ratio and its measurements below."""

    has_plot = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.chart = PlotWidget("Spectrum")
        self.strip = PlotWidget("Residual or ratio")
        self.details = SpectrumDetails()
        self.chart.headroom = 2 * self.fontMetrics().height()
        self.chart.surface.decorations.append(self._paint_labels)
        self.strip.box.setXLink(self.chart.box)
        self.strip.setFixedHeight(7 * self.fontMetrics().height())
        self._other: tuple[str, SpectrumResult] | None = None
        self._candidates: list[Product] = []
        self._suits_log: bool | None = None
        self._comparing = LatestJob(self)
        self.log = check_box("Log", self._draw, "A logarithmic scale up the side")
        self.errors = check_box("Errors", self._draw, "Shade one standard deviation of counting noise", True)
        self.parts = check_box(
            "Each measurement", self._draw, "Overlay the measurements instead of their sum"
        )
        self.naming = check_box(
            "Name peaks", self._draw, "Click a peak and choose its line; two such peaks set the energy scale"
        )
        self.other = choice_box(
            "Overlay another open product, through the same steps", [_ALONE], self._compare, 16
        )
        self.ratio = check_box("Ratio", self._draw, "Also plot this spectrum divided by the other")
        for name in ("log", "errors", "parts", "ratio"):
            self.keep(name, getattr(self, name))
        self.chart.hovered.connect(self._read)
        self.chart.clicked.connect(self._offer_names)
        self.details.chosen.connect(self._choose_rows)
        self.details.others_wanted.connect(self._choose_files)
        document.peers_changed.connect(self._list_others)
        self._figure = widget_for_layout(column(self.chart, self.strip, grow=self.chart))
        top = widget_for_layout(
            column(
                FlowBar(self.log, self.errors, self.parts, self.naming, self.other, self.ratio),
                self._figure,
                grow=self._figure,
            )
        )
        self.setFocusProxy(self.chart.surface)
        self.setLayout(column(splitter(Qt.Orientation.Vertical, (top, 5), (self.details, 3))))

    def present(self, shown: ViewData) -> None:
        super().present(shown)
        suits_log = shown.spectrum.suits_log
        if self._suits_log not in (None, suits_log):
            with signals_blocked(self.log):
                self.log.setChecked(suits_log)
        self._suits_log = suits_log
        self._other = None
        self.naming.setVisible(self._peak_parameter() is not None)
        self._list_others()
        self._draw()

    def restore(self, state: ViewState) -> None:
        super().restore(state)
        # Without a saved choice, the scale follows what suits the spectrum.
        self._suits_log = None if "log" in state.options else False
        self.chart.is_fitted = True

    def _list_others(self) -> None:
        """Offer for comparison the other open products that have the same calibration steps."""
        if (shown := self.shown) is None:
            return
        steps = shown.product.calibration(shown.name).steps
        self._candidates = [
            p for p in self.document.peers() if p.primary and p.calibration(p.primary).steps is steps
        ]
        refill(self.other, [_ALONE, *(product.name for product in self._candidates)], current_key(self.other))
        self.other.setEnabled(bool(self._candidates))
        selection = shown.spectrum.selection
        uses_others = selection is not None and any(
            s.name == selection.step and selection.files_parameter in s.parameters
            for s in shown.spectrum.steps
        )
        self.details.show_result(shown.spectrum, bool(self._candidates), uses_others)
        self._compare()

    def _compare(self) -> None:
        self._other = None
        self._comparing.cancel()
        self.ratio.setVisible(self.other.currentIndex() > 0)
        if self.shown and self.other.currentIndex() > 0:
            product = self._candidates[self.other.currentIndex() - 1]
            result = self.shown.spectrum
            self._comparing.run(
                lambda: (product.name, calibrate_like(product, result)),
                self._adopt_other,
                self.failed.emit,
                "Calibrating",
            )
        else:
            self._draw()

    def _adopt_other(self, other: tuple[str, SpectrumResult]) -> None:
        self._other = other
        self._draw()

    def _draw(self) -> None:
        if self.shown is None or (axis := self.shown.spectrum.spectral_axis) is None:
            return
        result = self.shown.spectrum
        x_title = axis_title(axis.name, axis.unit)
        name_alone = "Sum" if result.curves else ""
        label = self.shown.product.name if self._other else name_alone
        main_curve = _curve(label, result, TEXT, self.errors.isChecked())
        if self.parts.isChecked():
            curves = [
                Curve(name, main_curve.x, values, colour, "steps")
                for colour, (name, values) in enumerate(result.parts.items())
            ]
        else:
            curves = [main_curve]
            for colour, (name, values) in enumerate(result.curves.items(), start=1):
                curves.append(Curve(name, main_curve.x, values, colour, sets_range=not result.marks))
        if self._other:
            curves.append(_curve(*self._other, 0, self.errors.isChecked()))
        self.chart.set_axes(
            x_title,
            result.value_title,
            is_log=self.log.isChecked(),
        )
        self.chart.set_curves(curves)
        self.chart.surface.setCursor(
            Qt.CursorShape.PointingHandCursor if self.naming.isChecked() else Qt.CursorShape.CrossCursor
        )
        self._draw_lower(self.shown, main_curve)

    def _draw_lower(self, shown: ViewData, main_curve: Curve) -> None:
        """Draw the strip under the spectrum: the earlier step, the ratio or the residual."""
        result = shown.spectrum
        before = shown.before.as_kind(SpectrumResult)
        lower: tuple[Curve, str] | None = None
        shows_before = self.document.is_split and before is not result
        if shows_before:
            lower = replace(_curve("", before, MUTED), x=main_curve.x), f"Before ({before.unit})"
        elif self._other and self.ratio.isChecked():
            lower = Curve("", main_curve.x, spectrum_ratio(result, self._other[1]), 0, "steps"), "Ratio"
        elif result.residual is not None:
            lower = Curve("", main_curve.x, result.residual, 1, "steps"), "Residual (σ)"
        self.strip.setVisible(lower is not None)
        if lower:
            self.strip.set_axes(
                "",
                lower[1],
                is_log=shows_before and before.suits_log,
            )
            self.strip.set_curves([lower[0]])

    def _paint_labels(self, painter: QPainter) -> None:
        if self.shown and self.chart.curves and self.shown.spectrum.marks:
            paint_labels(painter, self.chart, self.shown.spectrum.marks)

    def _read(self, x: float) -> None:
        if self.shown is None or (axis := self.shown.spectrum.spectral_axis) is None:
            return
        index = int(np.argmin(np.abs(axis.values - x)))
        counting = self.shown.spectrum.counting
        parts = [f"channel {counting.channels[index]:g}"] if counting and not axis.is_index else []
        near = lines_near(axis, x)
        parts.append(self.chart.text_at(x, 1))
        if near:
            parts.append(f"near {', '.join(near)}")
        self.readout.emit("     ".join(parts))
        outcomes = [
            outcome
            for outcome in self.shown.run.outcomes
            if not outcome.refusal and len(outcome.result.data) == len(axis.values)
        ]
        self.document.traced.emit(
            {outcome.name: f"{outcome.result.data[index]:.6g} {outcome.result.unit}" for outcome in outcomes}
        )

    def _peak_parameter(self) -> tuple[str, Parameter] | None:
        """Return the first parameter that takes named peaks, after the name of its step."""
        if self.document.editor:
            for step in self.document.editor.calibration.steps:
                for parameter in step.parameters:
                    if parameter.kind is ParameterKind.PEAKS:
                        return step.name, parameter
        return None

    def _offer_names(self, x: float) -> None:
        peak_parameter = self._peak_parameter()
        result = self.shown.spectrum if self.shown else None
        if (
            peak_parameter
            and result
            and result.counting
            and result.axis is not None
            and self.naming.isChecked()
        ):
            channel = float(np.interp(x, result.axis, result.counting.channels))
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.addSection(f"The peak at channel {channel:.0f} is")
            for name in peak_parameter[1].choices:
                menu.addAction(name, partial(self._name_peak, *peak_parameter, f"{channel:.0f}:{name}"))
            menu.popup(QCursor.pos())

    def _name_peak(self, step: str, parameter: Parameter, pair: str) -> None:
        state = self.document.editor.state(step) if self.document.editor else None
        named_peaks = state.parameters.get(parameter.name, "") if state else ""
        self.document.set_parameter(step, parameter.name, f"{named_peaks} {pair}".strip())

    def _choose_rows(self, rows: tuple[int, ...] | None) -> None:
        if selection := self.shown and self.shown.spectrum.selection:
            self.document.set_parameter(selection.step, selection.parameter, rows)

    def _choose_files(self, is_wanted: bool) -> None:
        if selection := self.shown and self.shown.spectrum.selection:
            paths = tuple(product.path for product in self._candidates)
            self.document.set_parameter(selection.step, selection.files_parameter, paths if is_wanted else ())

    def fit(self) -> None:
        self.chart.fit()

    def zoom(self, factor: float) -> None:
        self.chart.zoom(factor)

    def figure(self) -> QWidget:
        return self._figure

    def figure_content(self) -> FigureContent:
        main = self.chart.figure_content(marks=self.shown.spectrum.marks if self.shown else ())
        if self.strip.isHidden():
            return FigureContent(plots=(main,))
        return FigureContent(plots=(main, self.strip.figure_content(share=0.3, x_range=main.x_range)))
