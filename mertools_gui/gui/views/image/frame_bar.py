"""This module holds the frame slider and playback controls of a video."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QSlider, QSpinBox, QWidget

from mertools_gui.gui.documents.document import Document
from mertools_gui.gui.widgets.controls import (
    button,
    check_box,
    plain_label,
    plain_tooltip,
    row,
    signals_blocked,
    with_properties,
)
from mertools_gui.gui.widgets.icons import icon
from mertools_gui.gui.widgets.keys import key_name


class FrameBar(QWidget):
    """This bar steps through the frames of a video, or plays them."""

    def __init__(self, document: Document, is_drawn: Callable[[], bool]) -> None:
        super().__init__()
        self._document = document
        self._is_drawn = is_drawn
        self.play = button("Play", None, f"Play or pause ({key_name('Space')})", "play")
        self.play.setCheckable(True)
        self.play.toggled.connect(self._toggle)
        self.slider = with_properties(QSlider(Qt.Orientation.Horizontal), accessibleName="Frame", pageStep=4)
        self.slider.valueChanged.connect(document.set_frame)
        self.position = plain_label()
        self.rate = with_properties(
            QSpinBox(), accessibleName="Frames a second", suffix=" fps", minimum=1, maximum=30, value=8
        )
        self.whole = check_box(
            "All files", self._choose_files, "Play the video across all the files of its sequence"
        )
        self._clock = QTimer(self, interval=1000 // self.rate.value())
        self._clock.timeout.connect(self._advance)
        self.rate.valueChanged.connect(lambda rate: self._clock.setInterval(1000 // rate))
        self.setLayout(
            row(self.play, self.slider, self.position, self.rate, self.whole, grow=self.slider, margin=4)
        )
        self.hide()

    def refresh(self) -> None:
        document = self._document
        frames = document.frames
        has_files = len(document.opened.sequence) > 1
        with signals_blocked(self.slider, self.whole):
            self.slider.setRange(0, frames - 1)
            self.slider.setValue(document.frame)
            self.whole.setChecked(bool(document.playlist))
        self.position.setText(f"Frame {document.frame + 1} of {frames}")
        self.position.setMinimumWidth(self.fontMetrics().horizontalAdvance(f"Frame {frames} of {frames}"))
        self.position.setToolTip(plain_tooltip(document.shown.product.name if document.shown else ""))
        self.whole.setVisible(has_files)
        self.setVisible(frames > 1 or has_files)

    def _choose_files(self) -> None:
        self._document.play_sequence(self.whole.isChecked())

    def _toggle(self, is_playing: bool) -> None:
        self.play.setIcon(icon("pause" if is_playing else "play"))
        if is_playing:
            self._clock.start()
        else:
            self._clock.stop()

    def _advance(self) -> None:
        """Go to the next frame once this one is drawn, so that a slow machine skips none."""
        if not self._document.is_busy and self._is_drawn():
            self._document.set_frame((self._document.frame + 1) % self._document.frames)

    def hideEvent(self, event: QHideEvent) -> None:
        self.play.setChecked(False)
