"""The current product's label."""

from mertools_gui.gui.panels.label_browser import LabelBrowser
from mertools_gui.gui.panels.panel import Panel
from mertools_gui.gui.widgets.controls import column
from mertools_gui.model.label import LabelDocument


class LabelPanel(Panel):
    def __init__(self) -> None:
        super().__init__()
        self.browser = LabelBrowser()
        self.setFocusProxy(self.browser)
        self.setLayout(column(self.browser))

    def refresh(self) -> None:
        product = self.document and self.document.product
        self.browser.show_document(
            product.document if product else LabelDocument(), "This product has no label." if product else ""
        )
