"""This module holds the tab that shows a panel at full size."""

from mertools_gui.gui.documents.document import Document
from mertools_gui.gui.panels.panel import Panel
from mertools_gui.gui.tabs.tab import Tab
from mertools_gui.gui.widgets.controls import column


class PanelTab(Tab):
    """A `PanelTab` gives the whole of the window's middle to a product's label or header."""

    def __init__(self, document: Document, kind: type[Panel]) -> None:
        super().__init__()
        self.document = document
        self.documents = (document,)
        self.panel = kind()
        self.panel.follow(document)
        document.replaced.connect(self._follow)
        self.setFocusProxy(self.panel)
        self.setLayout(column(self.panel))

    def _follow(self) -> None:
        self.panel.follow(self.document)

    @property
    def title(self) -> str:
        return f"{self.panel.title} of {super().title}"
