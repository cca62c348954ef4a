"""This module defines the base class of the tabs."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from mertools_gui.gui.documents.document import Document
from mertools_gui.gui.views.view import View


class Tab(QWidget):
    """A `Tab` offers what the window needs of any tab: a title, a document and perhaps a view."""

    readout = Signal(str)
    changed = Signal()  # its title, its view or its document's state
    tool_ended = Signal()
    measurements_wanted = Signal()
    document: Document  # the one that the panels describe

    @property
    def title(self) -> str:
        return self.document.opened.title

    @property
    def view(self) -> View | None:
        return None
