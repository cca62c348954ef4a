"""The commands that take several products."""

from functools import partial

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMenu

from mertools_gui.gui.tabs.open_tabs import Tabs
from mertools_gui.gui.tabs.product_tab import ProductTab
from mertools_gui.gui.widgets.controls import no_mnemonic
from mertools_gui.gui.window.browsing import Browsing


class Combining(QObject):
    refused = Signal(str)

    def __init__(self, tabs: Tabs, browsing: Browsing) -> None:
        super().__init__(tabs)
        self._tabs = tabs
        self._browsing = browsing

    def compare(self) -> None:
        """Two products chosen in the list, or else this tab and another."""
        chosen, current = self._browsing.selected_paths(), self._tabs.current
        others = [tab for tab in self._tabs.products if tab is not current]
        if len(chosen) == 2:
            self._tabs.open([[path] for path in chosen], lambda tabs: self._tabs.compare(*tabs))
        elif not isinstance(current, ProductTab) or not others:
            self.refused.emit("To compare, open a second product, or choose two in the Files panel.")
        elif len(others) == 1:
            self._tabs.compare(current, others[0])
        else:
            menu = QMenu(self._tabs)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.addSection("Compare with")
            for tab in others:
                menu.addAction(no_mnemonic(tab.title), partial(self._tabs.compare, current, tab))
            menu.popup(self._tabs.mapToGlobal(self._tabs.tabBar().rect().bottomLeft()))

    def stack(self) -> None:
        """The products chosen in the list, or else those in the open tabs."""
        paths = self._browsing.selected_paths()
        if len(paths) < 2:
            paths = [files[0] for tab in self._tabs.products if len(files := tab.document.opened.files) == 1]
        if len(paths) < 2:
            self.refused.emit(
                "To stack filters, open two or more Mastcam or Pancam images of one scene, "
                "or choose them in the Files panel."
            )
        else:
            self._tabs.open([paths])
