"""This module lets the user go to a typed pixel, or to a latitude and longitude."""

import re

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from mertools_gui.base.choice import Choice
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import (
    ElidedLabel,
    button,
    choice_box,
    current_key,
    plain_label,
    refill,
    row,
    with_properties,
)
from mertools_gui.model.geometry.map import MapGeometry

_NUMBER = r"([+-]?(?:\d+\.?\d*|\.\d+))\s*°?\s*"
_PAIR = re.compile(rf"\s*{_NUMBER}([NS]?)(?:(?<=[\sNS°])|\s*[,;])\s*{_NUMBER}([EW]?)\s*", re.I)


class Coordinates(Choice):
    """A `Coordinates` choice says what the two typed numbers are."""

    PLACE = "Latitude, longitude"
    PIXEL = "Line, sample"


class GoToBar(QWidget):
    """This bar reads a typed position, and emits it if it lies inside the image."""

    chosen = Signal(QPointF)  # a 0-based sample and line
    closed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._geometry: MapGeometry | None = None
        self._bounds = QRectF()
        self.kind = choice_box("What to go to", (), self._show_example)
        self.edit = with_properties(QLineEdit(), accessibleName="Where to go")
        self.edit.returnPressed.connect(self._go)
        self.message = ElidedLabel(theme.WARNING)
        close = button("Close", self._close, icon_name="close")
        self.setLayout(
            row(
                plain_label("Go to"),
                self.kind,
                self.edit,
                button("Go", self._go),
                self.message,
                close,
                grow=self.message,
                margin=4,
            )
        )
        self.hide()

    def open(self, geometry: MapGeometry | None, bounds: QRectF) -> None:
        self._geometry = geometry
        self._bounds = bounds
        refill(self.kind, Coordinates if geometry else [Coordinates.PIXEL], current_key(self.kind))
        self._show_example()
        self.show()
        self.edit.setFocus()
        self.edit.selectAll()

    def _show_example(self) -> None:
        line, sample = round(self._bounds.height() / 2), round(self._bounds.width() / 2)
        geometry = self._geometry if current_key(self.kind) == Coordinates.PLACE else None
        self.edit.setPlaceholderText(
            "{:.4f}, {:.4f}".format(*geometry.locate(line, sample)) if geometry else f"{line}, {sample}"
        )
        self.message.clear()

    def _go(self) -> None:
        match = _PAIR.fullmatch(self.edit.text().replace("−", "-"))
        if match is None:
            self.message.setText(f"Type two numbers, such as {self.edit.placeholderText()}")
            return
        line, sample = float(match[1]), float(match[3])
        if self._geometry and current_key(self.kind) == Coordinates.PLACE:
            latitude = -line if match[2].upper() == "S" else line
            longitude = -sample if match[4].upper() == "W" else sample
            if abs(latitude) <= 90 and abs(longitude) <= 720:
                # Rounded, so that a place on the map's very edge counts as inside.
                line, sample = (round(part, 6) for part in self._geometry.pixel_at(latitude, longitude))
            else:
                line, sample = -1, -1
        is_inside = 0.5 <= line <= self._bounds.height() + 0.5 and 0.5 <= sample <= self._bounds.width() + 0.5
        self.message.setText("" if is_inside else "That lies outside the image")
        if is_inside:
            self.chosen.emit(QPointF(sample - 1, line - 1))

    def _close(self) -> None:
        self.hide()
        self.closed.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._close()
        else:
            super().keyPressEvent(event)
