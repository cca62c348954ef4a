"""This module holds the view of a text object."""

from mertools_gui.gui.documents.document import Document, ViewData
from mertools_gui.gui.panels.label_browser import LabelBrowser
from mertools_gui.gui.views.view import View
from mertools_gui.gui.widgets.controls import column
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.model.glossary.glossary import Glossary
from mertools_gui.model.label import LabelDocument
from mertools_gui.model.text import Text


class TextView(View):
    """This view shows a text object, and also its tree if it is written like a label."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.browser = LabelBrowser()
        self._reading = LatestJob(self)
        self.setFocusProxy(self.browser)
        self.setLayout(column(self.browser))

    def present(self, shown: ViewData) -> None:
        super().present(shown)
        if isinstance(text := shown.data, Text):
            self._reading.run(
                lambda: text.tree or LabelDocument(text.text), self._show, self.failed.emit, "Reading"
            )

    def _show(self, document: LabelDocument) -> None:
        product = self.document.product
        glossary = product.glossary if product else Glossary()
        self.browser.show_document(document, "This object holds no text.", glossary)
        self.browser.tree.expandToDepth(1)
