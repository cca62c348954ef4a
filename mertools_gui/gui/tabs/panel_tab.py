"""A product's label or header, with the whole of the window's middle."""

from mertools_gui.gui.documents.document import Document
from mertools_gui.gui.panels.panel import Panel
from mertools_gui.gui.tabs.tab import Tab
from mertools_gui.gui.widgets.controls import column


class PanelTab(Tab):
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
