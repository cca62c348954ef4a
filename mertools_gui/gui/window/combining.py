"""The commands that take several products."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMenu

from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.observations import panorama_around, pictures_under, stereo_pair_of
from mertools_gui.combine.kinds import PANORAMA, STEREO
from mertools_gui.gui.tabs.open_tabs import Tabs
from mertools_gui.gui.tabs.product_tab import ProductTab
from mertools_gui.gui.widgets.controls import no_mnemonic
from mertools_gui.gui.window.browsing import Browsing
from mertools_gui.gui.work.jobs import jobs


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

    def _with_companions(
        self, find: Callable[[Path, Sequence[Entry]], list[Path]], kind: str, hint: str
    ) -> None:
        """The products chosen in the list; or else those that belong with the one in front."""
        chosen, tab, listed = self._browsing.selected_paths(), self._tabs.current, self._tabs.relay.listed()
        if len(chosen) > 1:
            self._tabs.open([chosen], kind=kind)
        elif tab and (product := tab.document.product):
            jobs().start(
                self,
                lambda: find(product.path, listed),
                lambda paths: self._tabs.open([paths], kind=kind),
                title="Finding its frames",
                lane="open",
            )
        else:
            self.refused.emit(hint)

    def panorama(self) -> None:
        self._with_companions(
            panorama_around, PANORAMA, "For a panorama, open one of its frames or their folder."
        )

    def stereo(self) -> None:
        if len(self._browsing.selected_paths()) > 2:
            self.refused.emit("For stereo, choose one frame, or a left and a right one.")
        else:
            self._with_companions(stereo_pair_of, STEREO, "For stereo, open one frame of a pair.")

    def show_context(self) -> None:
        def show(paths: list[Path]) -> None:
            self._tabs.open([paths], kind=PANORAMA if len(paths) > 1 else "")

        if (tab := self._tabs.current) and (product := tab.document.product):
            self._tabs.keep(tab)
            listed = self._tabs.relay.listed()
            jobs().start(
                self, lambda: pictures_under(product, listed), show, title="Finding pictures", lane="open"
            )
