"""This module holds the window's status bar."""

from time import monotonic

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QStatusBar

from mertools_gui.base.formatting import format_count
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import (
    ElidedLabel,
    button,
    plain_label,
    row,
    widget_for_layout,
    with_properties,
)
from mertools_gui.gui.work.scheduler import scheduler

_POLL_MS = 100
_MESSAGE_MS = 6000
_LONG_SECONDS = 0.3


class StatusBar(QStatusBar):
    """The `StatusBar` shows the readout, the count of notes, and the progress of long work."""

    notes_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.readout = ElidedLabel()
        self.notes = button("", self.notes_wanted.emit, "What was missing, damaged, tolerated or assumed")
        self.notes.setAutoRaise(True)
        self.notes.hide()
        self.activity = plain_label(role=theme.MUTED)
        self.progress = with_properties(QProgressBar(), textVisible=False, maximumWidth=140, maximumHeight=12)
        self.cancel = button("Cancel", scheduler().cancel_titled)
        self.working = widget_for_layout(row(self.activity, self.progress, self.cancel))
        self.working.hide()
        self.setFixedHeight(self.cancel.sizeHint().height() + 6)
        self.addWidget(self.readout, 1)
        self.addPermanentWidget(self.working)
        self.addPermanentWidget(self.notes)
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        self._timer.start()

    def show_readout(self, text: str) -> None:
        if text:
            self.clearMessage()
        self.readout.setText(text)

    def tell(self, text: str) -> None:
        self.showMessage(text, _MESSAGE_MS)

    def show_notes(self, count: int) -> None:
        self.notes.setText(f"⚠ {format_count(count, 'note')}")
        self.notes.setVisible(count > 0)

    def _poll(self) -> None:
        """Show the progress of the first long job. Quick work would only make the bar flicker."""
        long_jobs = [
            job
            for job in scheduler().running
            if job.title and not job.cancelled and monotonic() - job.started > _LONG_SECONDS
        ]
        self.working.setVisible(bool(long_jobs))
        if long_jobs:
            self.activity.setText(long_jobs[0].title[:60] + "…")
            self.progress.setMaximum(0 if long_jobs[0].fraction is None else 1000)
            self.progress.setValue(int(1000 * (long_jobs[0].fraction or 0)))
