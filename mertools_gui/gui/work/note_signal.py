"""This module tells the GUI thread that a product has a new note, whichever thread added it."""

from functools import cache

from PySide6.QtCore import QObject, Qt, Signal

from mertools_gui.base.notes import Notes


class NoteSignal(QObject):
    """The `NoteSignal` emits `added` on the GUI thread after any watched list of notes has grown.

    One object serves all products and lives as long as the program. A product so holds nothing of its tab: it
    is in no reference cycle with it, and a worker never releases a widget.
    """

    added = Signal()
    _posted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._is_posted = False
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def watch(self, notes: Notes) -> None:
        notes.listener = self._post

    def _post(self) -> None:
        # A table may add a note for each of thousands of columns, and one signal does for them all.
        if not self._is_posted:
            self._is_posted = True
            self._posted.emit()

    def _deliver(self) -> None:
        self._is_posted = False
        self.added.emit()


@cache
def note_signal() -> NoteSignal:
    """Return the program's one NoteSignal. The first call must be on the GUI thread."""
    return NoteSignal()
