"""This module holds the commands that take several products."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMenu

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.location import Location
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.observations import (
    apxs_edrs,
    find_context_images,
    find_entry_and_neighbours,
)
from mertools_gui.catalog.partners import find_filter_sequence, find_panorama_frames, find_stereo_pair
from mertools_gui.combine.kinds import APXS_FITS, PANORAMA, STACK, STEREO
from mertools_gui.combine.stack.product import FilterStack
from mertools_gui.gui.tabs.open_tabs import Tabs
from mertools_gui.gui.tabs.product_tab import ProductTab
from mertools_gui.gui.widgets.controls import no_mnemonic
from mertools_gui.gui.widgets.dialogs import show_dialog
from mertools_gui.gui.window.browsing import FolderBrowser
from mertools_gui.gui.window.members import MemberCommands
from mertools_gui.gui.work.priority import Priority
from mertools_gui.gui.work.scheduler import scheduler
from mertools_gui.model.members import FrameChoice


class CombineCommands(QObject):
    """`CombineCommands` compares, stacks, mosaics and fits several products at once."""

    refused = Signal(str)

    def __init__(self, tabs: Tabs, browsing: FolderBrowser) -> None:
        super().__init__(tabs)
        self._tabs = tabs
        self._browsing = browsing
        self.members = MemberCommands(tabs, browsing)
        self.members.warned.connect(self.refused)

    def compare(self) -> None:
        """Compare two products chosen in the list, or else this tab and another."""
        chosen = self._browsing.chosen_paths()
        current = self._tabs.current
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
        """Stack the products chosen in the list, or the sequence of the one in front, or the open tabs."""
        file_sets = [tab.document.opened.files for tab in self._tabs.products]
        tabs = [files[0] for files in file_sets if len(files) == 1]

        def find(path: Location, listed: Sequence[Entry]) -> FrameChoice:
            try:
                return find_filter_sequence(path, listed)
            except ProductError:
                if len(tabs) < 2:
                    raise
                basis = f"{path.name} has no other filter beside it, so the open tabs were taken."
                return FrameChoice(tuple(tabs), basis)

        self._with_companions(
            find, STACK, "To stack filters, open any Mastcam or Pancam frame of the sequence."
        )

    def fit_apxs(self) -> None:
        def find(path: Location, listed: Sequence[Entry]) -> FrameChoice:
            paths = apxs_edrs(listed) or apxs_edrs(find_entry_and_neighbours(path, listed)[1])
            if not paths:
                raise Refusal("The open folder holds no APXS EDR.")
            return FrameChoice(tuple(paths), "These are all the APXS EDRs of the folder.")

        self._with_companions(find, APXS_FITS, "To fit many APXS EDRs, open one of them or their folder.")

    def fit_target(self) -> None:
        from mertools_gui.gui.window.target_dialog import TargetDialog  # with pyqtgraph

        stacks = [
            tab.document for tab in self._tabs.products if isinstance(tab.document.product, FilterStack)
        ]
        document = self._tabs.current.document if self._tabs.current else None
        if (
            document not in stacks
            or document is None
            or not (document.shown and document.marks.of(document.name).value.regions)
        ):
            self.refused.emit(
                "Stack the calibration target's filters, and draw a region on each of its patches first."
            )
        else:
            show_dialog(
                TargetDialog(self._tabs, document, [other for other in stacks if other is not document])
            )

    def _with_companions(
        self, find: Callable[[Location, Sequence[Entry]], FrameChoice], kind: str, hint: str
    ) -> None:
        """Combine the products chosen in the list, or else those that belong with the one in front."""
        chosen = self._browsing.chosen_paths()
        tab = self._tabs.current
        listed = self._tabs.tab_signals.listed()
        if len(chosen) > 1:
            self.members.open(FrameChoice(tuple(chosen), "You selected these in Files."), kind)
        elif tab and (product := tab.document.product):
            scheduler().start(
                self,
                lambda: find(product.path, listed),
                partial(self.members.open, kind=kind),
                title="Finding its frames",
                priority=Priority.OPENING,
            )
        else:
            self.refused.emit(hint)

    def panorama(self) -> None:
        self._with_companions(
            find_panorama_frames, PANORAMA, "For a panorama, open one of its frames or their folder."
        )

    def stereo(self) -> None:
        if len(self._browsing.chosen_paths()) > 2:
            self.refused.emit("For stereo, choose one frame, or a left and a right one.")
        else:
            self._with_companions(find_stereo_pair, STEREO, "For stereo, open one frame of a pair.")

    def show_context(self) -> None:
        """Open the pictures that show where the current product's beams fell."""

        def show(paths: list[Location]) -> None:
            basis = "These frames, of one sequence and filter, show the most of the cube's footprints."
            self.members.open(FrameChoice(tuple(paths), basis), PANORAMA if len(paths) > 1 else "")

        tab = self._tabs.current
        if not tab:
            return
        if product := tab.document.product:
            self._tabs.keep(tab)
            listed = self._tabs.tab_signals.listed()
            scheduler().start(
                self,
                lambda: find_context_images(product, listed),
                show,
                title="Finding pictures",
                priority=Priority.OPENING,
            )
