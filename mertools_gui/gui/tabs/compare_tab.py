"""This module holds the tab that compares two products."""

from typing import TYPE_CHECKING

from mertools_gui.gui.documents.document import Document
from mertools_gui.gui.tabs.tab import Tab
from mertools_gui.gui.widgets.controls import column

if TYPE_CHECKING:
    from mertools_gui.gui.views.compare_view import CompareView


class CompareTab(Tab):
    """A `CompareTab` compares the products of two other tabs, whose documents it shares."""

    def __init__(self, first: Document, second: Document) -> None:
        from mertools_gui.gui.views.compare_view import CompareView

        super().__init__()
        self.document = first
        self.documents = (first, second)
        self._view = CompareView(first, second)
        self._view.readout.connect(self.readout)
        for signal in (first.presented, first.edited, second.presented):
            signal.connect(self.changed)
        self.setFocusProxy(self._view.mode)
        self.setLayout(column(self._view))

    @property
    def title(self) -> str:
        return "Comparison"

    @property
    def view(self) -> "CompareView":
        return self._view
