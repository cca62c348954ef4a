"""This module holds the panel for labels."""

from mertools_gui.gui.panels.label_browser import LabelBrowser
from mertools_gui.gui.panels.panel import Panel
from mertools_gui.gui.widgets.controls import choice_box, column, current_key, refill, select_key
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.model.findings import Keyword
from mertools_gui.model.glossary.glossary import Glossary
from mertools_gui.model.label import LabelDocument


class LabelPanel(Panel):
    """The `LabelPanel` shows the current product's label, or any other that it has."""

    title = "Label"

    def __init__(self) -> None:
        super().__init__()
        self._documents: dict[str, LabelDocument] = {}
        self._finding = LatestJob(self)
        self.browser = LabelBrowser()
        self.which = choice_box("Which of the product's labels", (), self._show_chosen)
        self.which.hide()
        self.browser.bar.insertWidget(0, self.which)
        self.setFocusProxy(self.browser)
        self.setLayout(column(self.browser))

    def refresh(self) -> None:
        product = self.document.product if self.document else None
        self._finding.cancel()
        self._set_documents({"": product.document} if product else {})
        if product:
            self._finding.run(lambda: product.documents, self._set_documents)

    def show_keyword(self, keyword: Keyword) -> None:
        """Go to a statement, in whichever of the product's labels it stands."""
        product = self.document.product if self.document else None
        if product is None:
            return

        def go(documents: dict[str, LabelDocument]) -> None:
            self._set_documents(documents)
            select_key(self.which, keyword.label)
            self.browser.go_to(keyword)

        self._finding.run(lambda: product.documents, go)

    def _set_documents(self, documents: dict[str, LabelDocument]) -> None:
        self._documents = documents
        refill(self.which, documents)
        self.which.setVisible(len(documents) > 1)
        self._show_chosen()

    def _show_chosen(self) -> None:
        name = current_key(self.which)
        document = self._documents.get(name, LabelDocument())
        product = self.document.product if self.document else None
        glossary = product.glossaries.get(name, product.glossary) if product else Glossary()
        self.browser.show_document(
            document, "This product has no label." if self._documents else "", glossary
        )
