"""A cube's spectra: the cursor's, the pins' and the regions', with markers that steer the map."""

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
from mertools_gui.model.values import Array

_ARCHIVE_COLOUR = 3
_RGB = ("#e5484d", "#30a46c", "#3e8bff")


@dataclass(frozen=True, eq=False)
class SpectrumAxes:
    """What all the spectra of one cube have in common."""

    axis: Axis
    quantity: str
    unit: str
    usual_range: tuple[float, float] | None
    archive: str = ""  # the name of the product that ours can be held against
    is_model: bool = False  # that is a fitted model, and no archived product

    @property
    def titles(self) -> tuple[str, str]:
        return axis_title(self.axis.name, self.axis.unit), axis_title(self.quantity, self.unit)


def _as_drawn(curve: Curve, eyes: tuple[Eye, ...]) -> list[Curve]:
    return by_eye(curve, eyes) if eyes and curve.style == "solid" else [curve]


class CubeSpectra(QWidget):
    marker_moved = Signal(int, int)  # which marker, to which band
    clear_wanted = Signal()
    failed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.chart, self.residual = PlotWidget("Spectra"), PlotWidget("Residual against the archive")
        self.scale: SpectrumAxes | None = None
        self.kept: list[Curve] = []  # pins and regions
        self.models: list[Curve] = []  # of those
        self.elsewhere: list[tuple[str, PinnedSpectra]] = []  # other tabs' pins and regions
        self.references: list[ReferenceSpectrum] = []
        self.reference_paths: list[Location] = []
        self._cursor: Curve | None = None
        self._archived: Array | None = None
        self._other: Curve | None = None
        self._passing: set[int] = set()  # the ids of the curves that follow the cursor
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
        self.kelvin.valueChanged.connect(
            lambda: self.redraw() if self.planck.isChecked() else self.planck.setChecked(True)
        )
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

    def set_scale(self, scale: SpectrumAxes) -> None:
        self.scale, self.kept, self.models = scale, [], []
        self.archive.setText(scale.archive if scale.is_model else "Archive")
        self._cursor = self._archived = self._other = None
        self._planck_row.setVisible(black_body_on(scale.axis, scale.unit, 1.0) is not None)
        self.archive.setVisible(bool(scale.archive))

    def show_choice(self, choice: MapChoice) -> None:
        self._choice, accent = choice, QColor(theme.colours().accent)
        positions = (
            self.scale.axis.values[list(choice.bands)]
            if self.scale and choice.kind != MapKind.PLANE
            else np.empty(0)
        )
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
        axis, curves = scale.axis, [*self.kept, *filter(None, [self._cursor, self._other])]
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
        curves += self.models if compares else []
        body = black_body_on(axis, scale.unit, self.kelvin.value()) if self.planck.isChecked() else None
        curves += (
            []
            if body is None
            else [Curve(f"Black body, {self.kelvin.value():g} K", axis.values, body, MUTED, "dashed")]
        )
        title = axis_title(scale.quantity, scale.unit)
        if is_ratio:
            divisor, title = self.kept[0], f"Ratio to {self.kept[0].short_name}"
            with np.errstate(all="ignore"):
                curves = [
                    replace(
                        c,
                        y=c.y / divisor.y,
                        spread=None if c.spread is None else c.spread / np.abs(divisor.y),
                    )
                    for c in curves[1:]
                ]
        alike = [(tab, kept) for tab, kept in self.elsewhere if kept.titles == scale.titles]
        self.others.setVisible(bool(alike))
        drawn = [(curve, part) for curve in curves for part in _as_drawn(curve, axis.eyes)]
        self._passing = {id(part) for curve, part in drawn if curve.follows_cursor and self.kept}
        curves = [part for _, part in drawn]
        for number, (tab, kept) in enumerate(alike if self.others.isChecked() and not is_ratio else ()):
            for at, curve in enumerate(kept.curves):
                named = replace(
                    curve, name=f"{tab} {curve.short_name}", colour=len(self.kept) + 3 * number + at
                )
                curves += _as_drawn(named, kept.eyes)
        self.chart.least_range = None if is_ratio else scale.usual_range
        bottom, top = cube_axis_titles(axis)
        self.chart.set_axes(bottom, title, axis.unit == WAVENUMBER, top_title=top)
        self.chart.set_curves(
            [*curves, *(self._reference_curve(index, scale) for index in range(len(self.references)))]
        )

    def scenes(self) -> tuple[PlotContent, ...]:
        """Without the cursor's spectrum, where there are pins or regions to show."""
        main = self.chart.figure_content(
            curves=[curve for curve in self.chart.curves if id(curve) not in self._passing]
        )
        if self.residual.isHidden() or self.kept:
            return (main,)
        return main, self.residual.figure_content(share=0.3, x_range=main.x_range)

    def _reference_curve(self, index: int, scale: SpectrumAxes) -> Curve:
        reference = self.references[index]
        x, unit = reference.along(scale.axis)
        y = reference.values
        name = reference.path.name
        name += f" (taken to be in {unit})" if unit != scale.axis.unit and not reference.unit else ""
        seen = y[(x >= scale.axis.values.min()) & (x <= scale.axis.values.max()) & np.isfinite(y)]
        if not seen.size:
            name += " (outside this range)"
        elif (
            (usual := self.chart.least_range)
            and np.ptp(seen)
            and (
                seen.min() > usual[1] + np.ptp(usual)
                or seen.max() < usual[0] - np.ptp(usual)
                or np.ptp(seen) > 20 * np.ptp(usual)
            )
        ):
            y, name = usual[0] + (y - seen.min()) / np.ptp(seen) * np.ptp(usual), name + " (rescaled to fit)"
        return Curve(name, x, y, 4 + index, "dashed", sets_range=False)

    def load_references(self, paths: list[Location]) -> None:
        def adopt(references: list[ReferenceSpectrum]) -> None:
            self.references, self.reference_paths = references, paths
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
        for index, position in enumerate(
            [line.value() for line in self.span.lines] if self.span.moving else ()
        ):
            self.marker_moved.emit(index, self._band_at(position))

    def _move_nearest_marker(self, position: float) -> None:
        if distances := [abs(marker.value() - position) for marker in self.markers if marker.isVisible()]:
            self.marker_moved.emit(int(np.argmin(distances)), self._band_at(position))

    def _paint_bands(self, painter: QPainter) -> None:
        area, colour = self.chart.area, QColor(theme.colours().muted)
        painter.setPen(colour)
        colour.setAlpha(36)
        for name, low, high in self.scale.axis.bands if self.scale else ():
            left, right = sorted(self.chart.to_screen(edge).x() for edge in (low, high))
            if box := QRectF(left, area.top(), right - left, area.height()) & area:
                painter.fillRect(box, colour)
                painter.drawText(
                    box.adjusted(-20, 0, 20, -2),
                    Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom,
                    name,
                )
