"""This module plots the spectra of a cube's cursor, pins and regions, with markers that steer the map."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from mertools_gui.analysis.cubes.band_maps import MapChoice, MapKind
from mertools_gui.analysis.spectra.planck import black_body_on
from mertools_gui.base.formatting import axis_title
from mertools_gui.base.location import Location
from mertools_gui.export.figures.default_plots import cube_axis_titles
from mertools_gui.export.figures.plot import MUTED, Curve, PlotContent, by_eye
from mertools_gui.formats.user_tables.spectrum import ReferenceSpectrum
from mertools_gui.formats.user_tables.spectrum_file import read_spectrum
from mertools_gui.gui.documents.tab_signals import PinnedSpectra
from mertools_gui.gui.views.plot.widget import PlotWidget
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import (
    button,
    check_box,
    column,
    row,
    signals_blocked,
    widget_for_layout,
    with_properties,
)
from mertools_gui.gui.widgets.dialogs import ask_for_files
from mertools_gui.gui.widgets.flow_bar import FlowBar
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.model.axis import WAVENUMBER, Axis
from mertools_gui.model.identity import Eye
from mertools_gui.model.quantity import Quantity
from mertools_gui.model.values import Array

_ARCHIVE_COLOUR = 3
_RGB = ("#e5484d", "#30a46c", "#3e8bff")


@dataclass(frozen=True, eq=False)
class SpectrumAxes:
    """A `SpectrumAxes` holds what all the spectra of one cube have in common."""

    axis: Axis
    quantity: Quantity
    unit: str
    usual_range: tuple[float, float] | None
    archive: str = ""  # the name of the product that ours can be held against
    is_model: bool = False  # that is a fitted model, and no archived product

    @property
    def titles(self) -> tuple[str, str]:
        return axis_title(self.axis.name, self.axis.unit), axis_title(self.quantity, self.unit)

    def matches(self, other: "SpectrumAxes") -> bool:
        """Return whether two cubes have the same quantities and units, and so can share a plot."""
        is_same_x = self.axis.name == other.axis.name and self.axis.unit == other.axis.unit
        is_same_y = self.quantity.scale == other.quantity.scale and self.unit == other.unit
        return is_same_x and is_same_y


@dataclass(frozen=True, eq=False)
class PinnedCubeSpectra(PinnedSpectra):
    """These are a cube's pins and regions, with the axes that decide which other cubes may plot them."""

    axes: SpectrumAxes


def _as_drawn(curve: Curve, eyes: tuple[Eye, ...]) -> list[Curve]:
    return by_eye(curve, eyes) if eyes and curve.style == "solid" else [curve]


def _divided(curve: Curve, divisor: Curve) -> Curve:
    with np.errstate(all="ignore"):
        spread = None if curve.spread is None else curve.spread / np.abs(divisor.y)
        return replace(curve, y=curve.y / divisor.y, spread=spread)


def _is_off_scale(values: Array, usual: tuple[float, float]) -> bool:
    """Return whether values lie far outside the usual range, or span far more than it."""
    span = np.ptp(usual)
    return bool(
        values.min() > usual[1] + span or values.max() < usual[0] - span or np.ptp(values) > 20 * span
    )


class CubeSpectra(QWidget):
    """This widget plots a cube's spectra, with references and the residual against the archive or a model."""

    marker_moved = Signal(int, int)  # which marker, to which band
    clear_wanted = Signal()
    failed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.chart = PlotWidget("Spectra")
        self.residual = PlotWidget("Residual against the archive")
        self.scale: SpectrumAxes | None = None
        self.kept: list[Curve] = []  # pins and regions
        self.models: list[Curve] = []  # of those
        self.elsewhere: list[tuple[str, PinnedCubeSpectra]] = []  # other tabs' pins and regions
        self.references: list[ReferenceSpectrum] = []
        self.reference_paths: list[Location] = []
        self._cursor: Curve | None = None
        self._archived: Array | None = None
        self._other: Curve | None = None
        self._cursor_curve_ids: set[int] = set()  # the ids of the curves that follow the cursor
        self._loading = LatestJob(self)
        self._choice = MapChoice()
        self.markers = [pg.InfiniteLine(movable=True) for _ in range(3)]
        self.span = pg.LinearRegionItem(pen=pg.mkPen(None), hoverPen=pg.mkPen(None), swapMode=None)
        for index, marker in enumerate(self.markers):
            marker.setZValue(20)
            marker.sigDragged.connect(partial(self._drag_marker, index))
        self.span.sigRegionChanged.connect(self._drag_span)
        for item in (self.span, *self.markers):
            self.chart.box.addItem(item, ignoreBounds=True)
        self.chart.surface.decorations.append(self._paint_bands)
        self.chart.clicked.connect(self._move_nearest_marker)
        self.residual.box.setXLink(self.chart.box)
        self.residual.setFixedHeight(6 * self.fontMetrics().height())
        self.residual.hide()

        self.planck = check_box("Planck", self.redraw, "Draw a black body at this temperature")
        self.kelvin = with_properties(
            QDoubleSpinBox(),
            accessibleName="Black body's temperature",
            suffix=" K",
            decimals=1,
            minimum=1,
            maximum=9999,
            value=270,
        )
        self.kelvin.valueChanged.connect(self._show_black_body)
        self._planck_row = widget_for_layout(row(self.planck, self.kelvin, spacing=2))
        self.ratio = check_box("Ratio", self.redraw, "Divide the spectra by the first pin or region")
        self.archive = check_box(
            "Archive", self.redraw, "Hold our result against the archived product beside this one", True
        )
        self.others = check_box(
            "Other tabs", self.redraw, "Also plot the pins and regions of other cubes", True
        )
        self.others.hide()
        self.add_reference = button(
            "Reference…", self._ask_for_references, "Overlay your own spectrum from a file of two columns"
        )
        self.clear = button("Clear", self._clear, "Remove the pins and the reference spectra")
        self.figure = widget_for_layout(column(self.chart, self.residual, grow=self.chart))
        self.setLayout(
            column(
                FlowBar(
                    self._planck_row, self.ratio, self.archive, self.others, self.add_reference, self.clear
                ),
                self.figure,
                grow=self.figure,
            )
        )

    def _show_black_body(self) -> None:
        if self.planck.isChecked():
            self.redraw()
        else:
            self.planck.setChecked(True)

    def set_scale(self, scale: SpectrumAxes) -> None:
        """Take the axes of a new cube, and forget the curves of the old one."""
        self.scale = scale
        self.kept = []
        self.models = []
        self.archive.setText(scale.archive if scale.is_model else "Archive")
        self._cursor = self._archived = self._other = None
        self._planck_row.setVisible(black_body_on(scale.axis, scale.unit, 1.0) is not None)
        self.archive.setVisible(bool(scale.archive))

    def show_choice(self, choice: MapChoice) -> None:
        """Put the markers on the bands that the map is made from."""
        self._choice = choice
        accent = QColor(theme.colours().accent)
        positions = np.empty(0)
        if self.scale and choice.kind != MapKind.PLANE:
            positions = self.scale.axis.values[list(choice.bands)]
        for index, marker in enumerate(self.markers):
            marker.setVisible(
                index < len(positions) and not (choice.preset and choice.kind == MapKind.COLOUR)
            )
            if index < len(positions) and not marker.moving:
                colour = QColor(_RGB[index]) if choice.kind == MapKind.COLOUR else accent
                marker.setPen(pg.mkPen(colour, width=2))
                marker.setHoverPen(pg.mkPen(colour, width=4))
                marker.setValue(positions[index])
        self.span.setVisible(choice.kind == MapKind.RANGE)
        if choice.kind == MapKind.RANGE and not self.span.moving:
            accent.setAlpha(40)
            with signals_blocked(self.span):
                self.span.setBrush(accent)
                self.span.setHoverBrush(accent)
                self.span.setRegion(positions)

    def show_cursor(self, curve: Curve | None, archived: Array | None, other: Curve | None) -> None:
        self._cursor = curve
        self._archived = archived
        self._other = other
        self.redraw()

    def redraw(self) -> None:
        if (scale := self.scale) is None:
            return
        axis = scale.axis
        curves = [*self.kept, *filter(None, [self._cursor, self._other])]
        self.ratio.setEnabled(bool(self.kept))
        is_ratio = self.ratio.isChecked() and bool(self.kept)
        compares = bool(scale.archive) and self.archive.isChecked() and not is_ratio
        if compares and self._cursor and self._archived is not None:
            curves.append(
                Curve(
                    scale.archive, axis.values, self._archived, _ARCHIVE_COLOUR, "dashed", follows_cursor=True
                )
            )
            self.residual.set_axes("", "Residual", axis.unit == WAVENUMBER)
            self.residual.set_curves(
                [Curve("", axis.values, self._cursor.y - self._archived, _ARCHIVE_COLOUR)]
            )
        self.residual.setVisible(compares)
        if compares:
            curves += self.models
        body = black_body_on(axis, scale.unit, self.kelvin.value()) if self.planck.isChecked() else None
        if body is not None:
            curves.append(Curve(f"Black body, {self.kelvin.value():g} K", axis.values, body, MUTED, "dashed"))
        title = axis_title(scale.quantity, scale.unit)
        if is_ratio:
            divisor = self.kept[0]
            title = f"Ratio to {self.kept[0].short_name}"
            curves = [_divided(curve, divisor) for curve in curves[1:]]
        alike = [(tab, kept) for tab, kept in self.elsewhere if kept.axes.matches(scale)]
        self.others.setVisible(bool(alike))
        drawn = [(curve, part) for curve in curves for part in _as_drawn(curve, axis.eyes)]
        self._cursor_curve_ids = {id(part) for curve, part in drawn if curve.follows_cursor and self.kept}
        curves = [part for _, part in drawn]
        if self.others.isChecked() and not is_ratio:
            for number, (tab, kept) in enumerate(alike):
                for index, curve in enumerate(kept.curves):
                    colour = len(self.kept) + 3 * number + index
                    named = replace(curve, name=f"{tab} {curve.short_name}", colour=colour)
                    curves += _as_drawn(named, kept.eyes)
        self.chart.least_range = None if is_ratio else scale.usual_range
        bottom, top = cube_axis_titles(axis)
        self.chart.set_axes(bottom, title, axis.unit == WAVENUMBER, top_title=top)
        self.chart.set_curves(
            [*curves, *(self._reference_curve(index, scale) for index in range(len(self.references)))]
        )

    def plots(self) -> tuple[PlotContent, ...]:
        """Return the plots for a figure, without the cursor's spectrum if there are pins or regions."""
        main = self.chart.figure_content(
            curves=[curve for curve in self.chart.curves if id(curve) not in self._cursor_curve_ids]
        )
        if self.residual.isHidden() or self.kept:
            return (main,)
        return main, self.residual.figure_content(share=0.3, x_range=main.x_range)

    def _reference_curve(self, index: int, scale: SpectrumAxes) -> Curve:
        reference = self.references[index]
        x, unit = reference.along(scale.axis)
        y = reference.values
        name = reference.path.name
        if unit != scale.axis.unit and not reference.unit:
            name += f" (taken to be in {unit})"
        usual = self.chart.least_range
        seen = y[(x >= scale.axis.values.min()) & (x <= scale.axis.values.max()) & np.isfinite(y)]
        if not seen.size:
            name += " (outside this range)"
        elif usual and np.ptp(seen) and _is_off_scale(seen, usual):
            y = usual[0] + (y - seen.min()) / np.ptp(seen) * np.ptp(usual)
            name += " (rescaled to fit)"
        return Curve(name, x, y, 4 + index, "dashed", sets_range=False)

    def load_references(self, paths: list[Location]) -> None:
        def adopt(references: list[ReferenceSpectrum]) -> None:
            self.references = references
            self.reference_paths = paths
            self.redraw()

        self._loading.run(lambda: [read_spectrum(path) for path in paths], adopt, self.failed.emit)

    def _ask_for_references(self) -> None:
        kinds = "Spectra as text (*.csv *.txt *.tsv *.dat *.asc *.tab);;All files (*)"
        ask_for_files(
            self,
            "Reference spectra",
            kinds,
            lambda paths: self.load_references([*self.reference_paths, *paths]),
        )

    def _clear(self) -> None:
        self.load_references([])
        self.clear_wanted.emit()

    def _band_at(self, position: float) -> int:
        return int(np.argmin(np.abs(self.scale.axis.values - position))) if self.scale else 0

    def _drag_marker(self, index: int, marker: Any) -> None:
        self.marker_moved.emit(index, self._band_at(marker.value()))

    def _drag_span(self) -> None:
        if not self.span.moving:
            return
        positions = [line.value() for line in self.span.lines]
        for index, position in enumerate(positions):
            self.marker_moved.emit(index, self._band_at(position))

    def _move_nearest_marker(self, position: float) -> None:
        if distances := [abs(marker.value() - position) for marker in self.markers if marker.isVisible()]:
            self.marker_moved.emit(int(np.argmin(distances)), self._band_at(position))

    def _paint_bands(self, painter: QPainter) -> None:
        area = self.chart.area
        colour = QColor(theme.colours().muted)
        painter.setPen(colour)
        colour.setAlpha(36)
        if self.scale is None:
            return
        for name, low, high in self.scale.axis.bands:
            left, right = sorted(self.chart.to_screen(edge).x() for edge in (low, high))
            if box := QRectF(left, area.top(), right - left, area.height()) & area:
                painter.fillRect(box, colour)
                painter.drawText(
                    box.adjusted(-20, 0, 20, -2),
                    Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom,
                    name,
                )
