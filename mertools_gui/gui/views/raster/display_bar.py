"""This module holds the controls of a picture's stretch."""

from contextlib import suppress
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from mertools_gui.analysis.display.hillshade import is_elevation_model
from mertools_gui.analysis.display.mapping import (
    ColourMap,
    DisplaySettings,
    LimitRule,
    Limits,
)
from mertools_gui.analysis.display.stretch import ToneCurve
from mertools_gui.gui.widgets.controls import (
    button,
    check_box,
    choice_box,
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
from mertools_gui.model.identity import BandColour
from mertools_gui.model.image import Image

_COLOUR = "Colour"


class DisplayBar(FlowBar):
    """This bar chooses a picture's bands, limits, tone curve and colour map."""

    chosen = Signal(object)  # DisplaySettings
    limits_typed = Signal(float, float)
    band_chosen = Signal(int)
    visible_area_wanted = Signal()

    def __init__(self, offers_bands: bool) -> None:
        super().__init__()
        self._offers_bands = offers_bands
        self._settings = DisplaySettings()
        self._limits: Limits = ((0.0, 1.0),)
        self.band = choice_box("Band", (), self._choose_band, 11)
        self.channels = [
            choice_box(f"Band shown as {colour}", (), self._choose, 9) for colour in ("red", "green", "blue")
        ]
        pairs: list[QWidget] = []
        for letter, box in zip("RGB", self.channels, strict=True):
            pairs += [plain_label(letter), box]
        self._channel_row = widget_for_layout(row(*pairs, spacing=3))
        self.cut = choice_box("Limits", LimitRule, self._choose)
        self.curve = choice_box("Stretch", ToneCurve, self._choose)
        self.colour_map = choice_box("Colour map", ColourMap, self._choose, 7)
        self.limits_of = choice_box(
            "Whose limits to edit", ("All bands", "Red", "Green", "Blue"), self._choose_limits_of
        )
        self.decorrelate = check_box(
            "Decorrelate", self._choose, "Stretch small differences of colour to the full range"
        )
        self.saturation = check_box(
            "Saturated", self._choose, "Mark in red the pixels whose values are only lower limits", True
        )
        self.shaded = check_box("Relief", self._choose, "Shade the heights as if lit from the upper left")
        self.low = self._limit_edit("Black point")
        self.high = self._limit_edit("White point")
        self.from_view = button(
            "From view", self.visible_area_wanted.emit, "Set the limits from what is in view"
        )
        limits = widget_for_layout(row(self.low, plain_label("to"), self.high, spacing=4))
        self.add(
            self.band,
            self._channel_row,
            self.cut,
            self.curve,
            self.colour_map,
            self.limits_of,
            limits,
            self.from_view,
            self.decorrelate,
            self.saturation,
            self.shaded,
        )
        for widget in (
            self.band,
            self._channel_row,
            self.limits_of,
            self.decorrelate,
            self.saturation,
            self.shaded,
        ):
            widget.hide()

    def _limit_edit(self, name: str) -> QLineEdit:
        edit = with_properties(QLineEdit(), accessibleName=name, toolTip=name)
        edit.setFixedWidth(self.fontMetrics().horizontalAdvance("8.888e-08") + 8)
        edit.editingFinished.connect(self._type_limits)
        return edit

    @property
    def edited_band(self) -> int:
        return max(0, self.limits_of.currentIndex() - 1) if len(self._limits) == 3 else 0

    def show_settings(self, image: Image, settings: DisplaySettings, limits: Limits) -> None:
        self._settings = settings
        self._limits = limits
        count = image.shape[0]
        is_colour = len(settings.bands) == 3
        offered = self._offers_bands and count > 1
        if offered:
            names = list(image.band_names or (f"Band {band + 1}" for band in range(count)))
            refill(
                self.band,
                [*names, _COLOUR] if count >= 3 else names,
                count if is_colour else settings.bands[0],
            )
            for box, band in zip(self.channels, settings.bands * 3, strict=False):
                refill(box, names, band)
        self.band.setVisible(offered)
        self._channel_row.setVisible(
            offered and is_colour and not (count == 3 and image.band_names[:1] == (BandColour.RED,))
        )
        with signals_blocked(
            self.cut, self.curve, self.colour_map, self.limits_of, self.decorrelate, self.saturation
        ):
            self.saturation.setChecked(settings.marks_saturation)
            for box, choice in (
                (self.cut, settings.cut),
                (self.curve, settings.curve),
                (self.colour_map, settings.colour_map),
            ):
                select_key(box, choice)
            self.limits_of.setCurrentIndex(0 if settings.linked else max(1, self.limits_of.currentIndex()))
            self.decorrelate.setChecked(settings.decorrelated)
        with signals_blocked(self.shaded):
            self.shaded.setChecked(settings.is_shaded)
        self.shaded.setVisible(is_elevation_model(image))
        self.colour_map.setVisible(not is_colour)
        self.limits_of.setVisible(is_colour)
        self.decorrelate.setVisible(is_colour)
        self._show_limits()

    def _show_limits(self) -> None:
        for edit, limit in zip((self.low, self.high), self._limits[self.edited_band], strict=True):
            edit.setText(f"{limit:.6g}" if 1e-3 <= abs(limit) < 1e6 else f"{limit:.4g}")
            edit.setCursorPosition(0)
        self.band_chosen.emit(self.edited_band)

    def _choose_band(self) -> None:
        count = self.channels[0].count()
        is_colour = self.band.currentIndex() >= count
        bands = (0, count // 2, count - 1) if is_colour else (self.band.currentIndex(),)
        self.chosen.emit(replace(self._settings, bands=bands, cut=self._cut_for_other_values(), linked=None))

    def _cut_for_other_values(self) -> LimitRule:
        """Return the limit rule to use once the values change, when manual limits no longer apply."""
        return LimitRule.AUTOMATIC if self._settings.cut == LimitRule.MANUAL else self._settings.cut

    def _choose(self) -> None:
        old = self._settings
        bands = old.bands
        if self._channel_row.isVisibleTo(self):
            bands = tuple(map(QComboBox.currentIndex, self.channels))
        is_other = bands != old.bands or self.decorrelate.isChecked() != old.decorrelated
        cut = self._cut_for_other_values() if is_other else LimitRule(current_key(self.cut))
        self.chosen.emit(
            replace(
                old,
                bands=bands,
                cut=cut,
                limits=self._limits,
                curve=ToneCurve(current_key(self.curve)),
                colour_map=ColourMap(current_key(self.colour_map)),
                decorrelated=self.decorrelate.isChecked(),
                marks_saturation=self.saturation.isChecked(),
                is_shaded=self.shaded.isChecked(),
            )
        )

    def _choose_limits_of(self) -> None:
        linked = self.limits_of.currentIndex() == 0
        if linked != self._settings.linked:
            limits = (self._limits[0],) * 3 if linked else self._limits
            self.chosen.emit(replace(self._settings, linked=linked, limits=limits))
        self._show_limits()

    def _type_limits(self) -> None:
        if self.low.isModified() or self.high.isModified():
            with suppress(ValueError):
                low, high = (float(edit.text().replace(",", ".")) for edit in (self.low, self.high))
                if -1e307 < low < high < 1e307:
                    self.limits_typed.emit(low, high)
            self._show_limits()
