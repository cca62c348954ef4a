"""This module holds the controls that choose what a cube's map shows."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSlider, QWidget

from mertools_gui.analysis.cubes.band_maps import (
    MARKERS,
    MapChoice,
    MapKind,
    format_band_position,
)
from mertools_gui.analysis.cubes.layouts import layouts_for
from mertools_gui.analysis.cubes.presets import presets_for
from mertools_gui.base.formatting import sentence_case
from mertools_gui.gui.widgets.controls import (
    button,
    check_box,
    choice_box,
    column,
    current_key,
    plain_label,
    refill,
    row,
    select_key,
    signals_blocked,
    widget_for_layout,
    with_properties,
)
from mertools_gui.gui.widgets.flow_bar import FlowBar
from mertools_gui.model.cube import Cube

_MARKER_NAMES = {
    MapKind.BAND: ("Band",),
    MapKind.RANGE: ("From", "To"),
    MapKind.RATIO: ("Numerator", "Divisor"),
    MapKind.SLOPE: ("From", "To"),
    MapKind.DEPTH: ("Shoulder", "Centre", "Shoulder"),
    MapKind.COLOUR: ("Red", "Green", "Blue"),
}


class MapControls(QWidget):
    """These controls choose the kind of map, its bands and the layout of its spectra."""

    changed = Signal()
    preset_chosen = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.choice = MapChoice()
        self.wanted_layout = ""
        self._cube: Cube | None = None
        self._presets: dict[str, MapChoice] = {}
        self.kind = choice_box("What the map shows", (), self._choose_kind)
        self.plane = choice_box("Back-plane", (), self._choose_kind, 16)
        self.layout_box = choice_box("How the spectra are laid out", (), self._choose_layout)
        self.flags = check_box(
            "Flags",
            self.changed.emit,
            "A cross marks a spectrum with a quality flag, and a pink corner one whose sign is undecided",
            True,
        )
        self.marker = choice_box("Which marker the slider moves", (), self._show_marker)
        self.slider = with_properties(QSlider(Qt.Orientation.Horizontal), accessibleName="Band")
        self.slider.valueChanged.connect(
            lambda band: self.move_marker(max(0, self.marker.currentIndex()), band)
        )
        self.position = plain_label()
        self._band_row = widget_for_layout(
            row(self.marker, self.slider, self.position, grow=self.slider, margin=4)
        )
        self.context = button(
            "On a picture", help_="Draw this map on a Navcam or Pancam picture of the same place"
        )
        self.bar = FlowBar(self.kind, self.plane, self.layout_box, self.flags, self.context)
        self.setLayout(column(self.bar, self._band_row))

    def restore(self, choice: MapChoice, layout: str) -> None:
        self._cube = None
        self.choice = choice
        self.wanted_layout = layout

    def offer(self, cube: Cube) -> None:
        """Fill the controls with the choices that suit a cube, keeping the current one where possible."""
        if self._cube and self._cube.shape[0] != cube.shape[0]:
            self.choice = replace(self.choice, bands=())
        self._presets = presets_for(cube.axis)
        first = next(iter(self._presets.values()), MapChoice())
        is_new = self.choice == MapChoice() and first.kind == MapKind.COLOUR
        self.choice = first if is_new else self.choice.suited_to(cube)
        self._cube = cube
        self.choice = self._presets.get(self.choice.preset) or replace(self.choice, preset="")
        if is_new:
            self.preset_chosen.emit()
        kinds = [
            kind for kind, markers in MARKERS.items() if markers <= cube.shape[0] and (markers or cube.planes)
        ]
        refill(self.kind, [*self._presets, *kinds], self.choice.preset or self.choice.kind)
        names = list(cube.planes)
        refill(
            self.plane,
            map(cube.planes.title, names),
            names.index(self.choice.plane) if self.choice.plane in names else 0,
        )
        refill(self.layout_box, layouts_for(cube), self.wanted_layout)
        self.layout_box.setVisible(self.layout_box.count() > 1)
        self.context.setVisible(bool(cube.planes.roles.azimuth))
        self.flags.setVisible(bool(cube.planes.roles.flags or cube.planes.roles.doubt))
        self.position.setMinimumWidth(
            self.fontMetrics().horizontalAdvance(self._position_text(cube.shape[0] - 1)) + 8
        )
        self._show_choice()

    def move_marker(self, marker: int, band: int) -> None:
        """Move one of the map's markers to a 0-based band."""
        bands = self.choice.bands
        if marker < len(bands) and bands[marker] != band:
            self.choice = MapChoice(self.choice.kind, (*bands[:marker], band, *bands[marker + 1 :]))
            self._band_row.show()
            with signals_blocked(self.marker, self.kind):
                select_key(self.kind, self.choice.kind)
                self.marker.setCurrentIndex(marker)
            self._show_marker()
            self.changed.emit()

    def _choose_kind(self) -> None:
        if cube := self._cube:
            plane = list(cube.planes)[self.plane.currentIndex()] if cube.planes else ""
            key = current_key(self.kind)
            if key in self._presets:
                self.choice = self._presets[key]
            else:
                kind = MapKind(key)
                bands = () if kind == MapKind.COLOUR else self.choice.bands
                self.choice = MapChoice(kind, bands, plane).suited_to(cube)
            if self.choice.preset:
                self.preset_chosen.emit()
            self._show_choice()
            self.changed.emit()

    def _choose_layout(self) -> None:
        self.wanted_layout = current_key(self.layout_box)
        self.changed.emit()

    def _show_choice(self) -> None:
        self.plane.setVisible(self.choice.kind == MapKind.PLANE)
        self._band_row.setVisible(
            self.choice.kind != MapKind.PLANE
            and not self.choice.preset
            and self._cube is not None
            and self._cube.shape[0] > 1
        )
        names = _MARKER_NAMES.get(self.choice.kind, ())
        refill(self.marker, names, min(max(0, self.marker.currentIndex()), len(names) - 1))
        self.marker.setVisible(len(names) > 1)
        self._show_marker()

    def _position_text(self, band: int) -> str:
        if self._cube is None:
            return ""
        axis = self._cube.axis
        text = sentence_case(axis.band_title(band))
        if axis.unit:
            text += f": {format_band_position(axis, band)}"
        return text

    def _show_marker(self) -> None:
        if self._cube and self.choice.kind != MapKind.PLANE:
            band = self.choice.bands[max(0, self.marker.currentIndex())]
            with signals_blocked(self.slider):
                self.slider.setRange(0, self._cube.shape[0] - 1)
                self.slider.setValue(band)
            self.position.setText(self._position_text(band))
