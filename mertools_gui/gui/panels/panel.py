"""This module holds the base class of the side panels."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from mertools_gui.gui.documents.document import Document


class Panel(QWidget):
    """A `Panel` describes the current document, and does its work only while it can be seen."""

    title = ""  # what it is called where it fills a tab

    def __init__(self) -> None:
        super().__init__()
        self.document: Document | None = None
        self._is_stale = True

    def follow(self, document: Document | None) -> None:
        """Take this as the current document, and refresh now or when the panel is next shown."""
        self.document = document
        self._is_stale = True
        self._refresh_if_seen()

    def refresh(self) -> None:
        """Show the current document. Each kind of panel overrides this."""

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh_if_seen()

    def _refresh_if_seen(self) -> None:
        if self._is_stale and self.isVisible():
            self._is_stale = False
            self.refresh()
