"""This module manages the open tabs."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTabWidget

from mertools_gui.base.location import Location
from mertools_gui.base.progress import stage
from mertools_gui.catalog.workspace import TabState
from mertools_gui.gui.documents.document import Document
from mertools_gui.gui.documents.opening import OpenedFiles, open_files, open_preview
from mertools_gui.gui.documents.settings import Settings
from mertools_gui.gui.documents.tab_signals import PinnedSpectra, SharedMap, TabSignals
from mertools_gui.gui.panels.panel import Panel
from mertools_gui.gui.tabs.compare_tab import CompareTab
from mertools_gui.gui.tabs.panel_tab import PanelTab
from mertools_gui.gui.tabs.product_tab import ProductTab
from mertools_gui.gui.tabs.tab import Tab
from mertools_gui.gui.views.view import View
from mertools_gui.gui.widgets.controls import no_mnemonic, plain_tooltip
from mertools_gui.gui.widgets.dialogs import confirm
from mertools_gui.gui.widgets.keys import key_name
from mertools_gui.gui.work.jobs import dispose
from mertools_gui.gui.work.priority import Priority
from mertools_gui.gui.work.scheduler import scheduler
from mertools_gui.model.product import Product
from mertools_gui.model.steps.recipe import Recipe

_MOST_CLOSED = 20


def open_each(sets: Sequence[tuple[Sequence[Location], str]]) -> Iterator[OpenedFiles]:
    """Open each pair of files and kind in turn, and report the progress."""
    for done, (files, kind) in enumerate(sets):
        with stage(done, len(sets)):
            opened = open_files(files, kind)
        yield opened


class Tabs(QTabWidget):
    """`Tabs` holds the open tabs. A product is open once, whichever of its files was given."""

    changed = Signal()  # the current tab is another, or has changed
    readout = Signal(str)
    traced = Signal(dict)
    tool_ended = Signal()
    measurements_wanted = Signal()

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings
        self.preview: ProductTab | None = None  # the tab that stepping through a folder reuses
        self._spare: ProductTab | None = None
        self.closed: list[TabState] = []
        self.tab_signals = TabSignals(self)
        self.tab_signals.map_of = self._map_of
        self.tab_signals.open_wanted.connect(self._open_at)
        self.tab_signals.recipe_wanted.connect(self._open_with)
        self.tab_signals.kept_spectra = self._kept_spectra
        self.setDocumentMode(True)
        self.setTabsClosable(True)
        self.setMovable(True)
        self.setUsesScrollButtons(True)
        self.setElideMode(Qt.TextElideMode.ElideNone)
        self.tabBar().setAccessibleName("Open products")
        self.tabCloseRequested.connect(lambda index: self.close_tab(self.all[index]))
        self.currentChanged.connect(self.changed)

    @property
    def all(self) -> list[Tab]:
        widgets = (self.widget(index) for index in range(self.count()))
        return [widget for widget in widgets if isinstance(widget, Tab)]

    @property
    def products(self) -> list[ProductTab]:
        return [tab for tab in self.all if isinstance(tab, ProductTab)]

    @property
    def current(self) -> Tab | None:
        widget = self.currentWidget()
        return widget if isinstance(widget, Tab) else None

    @property
    def view(self) -> View | None:
        return self.current.view if self.current else None

    def step(self, by: int) -> None:
        self.setCurrentIndex((self.currentIndex() + by) % max(self.count(), 1))

    def open(
        self,
        sets: Sequence[Sequence[Location]],
        then: Callable[[list[ProductTab]], object] | None = None,
        kind: str = "",
    ) -> None:
        """Open each set of files in the background. The first comes to the front."""
        tabs: list[ProductTab] = []

        def adopt(opened: OpenedFiles) -> None:
            if opened.is_preview:
                self._show_first_look(opened)
                return
            tab = self.adopt(opened)
            tabs.append(tab)
            if len(tabs) == 1:
                self._bring_forward(tab)
            if opened.product and len(opened.files) == 1:
                self._settings.add_recent(opened.product.path)
            if then and len(tabs) == len(sets):
                then(tabs)

        def work() -> Iterator[OpenedFiles]:
            if len(sets) == 1 and not then and (early := open_preview(sets[0], kind)):
                yield early
            else:
                yield from open_each([(files, kind) for files in sets])

        scheduler().start(self, work, adopt, title="Opening", priority=Priority.OPENING)

    def _bring_forward(self, tab: ProductTab) -> None:
        scheduler().put_first(tab)
        self.setCurrentWidget(tab)
        tab.setFocus()

    def _show_first_look(self, early: OpenedFiles) -> None:
        """Show some of the files, and then open them all. Closing the tab gives up the rest."""
        tab = self.holding(early) or self.adopt(early)
        self._bring_forward(tab)
        # Reading labels holds the interpreter lock, which drawing needs.
        work = partial(open_files, early.files, early.kind)
        scheduler().start(tab, work, self.adopt, title="Opening", priority=Priority.OPENING, once_drawn=True)

    def _open_at(self, path: Location, spot: tuple[float, float] | None) -> None:
        def go(tabs: list[ProductTab]) -> None:
            tabs[0].document.wanted_spot = spot
            if tabs[0].view and tabs[0].document.shown:
                tabs[0].view.go_to_wanted_spot()

        self.open([[path]], go)

    def _open_with(self, path: Location, recipe: Recipe) -> None:
        self.open([[path]], lambda tabs: tabs[0].document.apply_recipe(recipe))

    def _map_of(self, path: Location) -> SharedMap | None:
        for tab in self.products:
            document = tab.document
            if document.product and document.product.path == path:
                return document.shared_map
        return None

    def _kept_spectra(self) -> list[tuple[str, PinnedSpectra]]:
        titled = ((tab.title, tab.document.kept_spectra) for tab in self.products)
        return [(title, spectra) for title, spectra in titled if spectra]

    def prepare_spare(self) -> None:
        """Make the next tab ahead of need, since making it can be felt."""
        if self._spare is None:
            self._spare = spare = ProductTab(self._settings, self.tab_signals)
            spare.setParent(self)
            spare.hide()
            spare.view_of_kind("image").ensurePolished()

    def holding(self, opened: OpenedFiles) -> ProductTab | None:
        """Return the tab in which this product is already open, if any."""
        return next((tab for tab in self.products if tab.document.opened.identity == opened.identity), None)

    def adopt(self, opened: OpenedFiles, state: TabState | None = None) -> ProductTab:
        """Return a tab for an opened product, making one if need be.

        A product that is already open is read afresh only if its files have changed.
        """
        tab = self.holding(opened)
        if tab is self.preview:
            self.preview = None
        if tab is None:
            tab = self._spare or ProductTab(self._settings, self.tab_signals)
            self._spare = None
            tab.document.peers = partial(self._peers, tab.document)
            tab.document.traced.connect(self.traced)
            tab.open(opened, state)
            self._add(tab)
        elif state or tab.document.opened.stamp != opened.stamp or tab.document.opened.is_preview:
            was_first_look = tab.document.opened.is_preview
            tab.open(opened, state or (None if was_first_look else tab.state()))
        self._retitle(tab)
        return tab

    def show_preview(self, opened: OpenedFiles, carried: TabState | None) -> None:
        """Show a product in the preview tab, unless it already has a tab of its own."""
        tab = self.holding(opened)
        if (old := self.preview) and not old.document.marks.save():
            self.preview = None
            self._retitle(old)
        if tab is None and self.preview:
            tab = self.preview
            self._close_comparisons(tab)
            tab.open(opened, carried)
            self._notify_peers()
        elif tab is None:
            self.preview = tab = self.adopt(opened, carried)
            self._retitle(tab)
        self.setCurrentWidget(tab)

    def compare(self, first: ProductTab, second: ProductTab) -> CompareTab:
        if self.preview in (first, second):
            self.preview = None
        tab = CompareTab(first.document, second.document)
        self._add(tab)
        self.setCurrentWidget(tab)
        return tab

    def show_panel(self, kind: type[Panel]) -> None:
        if (current := self.current) is None:
            return
        document = current.document
        self.keep(current)
        known = (
            tab
            for tab in self.all
            if isinstance(tab, PanelTab) and tab.document is document and isinstance(tab.panel, kind)
        )
        tab = next(known, None)
        if tab is None:
            tab = PanelTab(document, kind)
            self._add(tab)
        self.setCurrentWidget(tab)
        tab.setFocus()

    def keep(self, tab: Tab) -> None:
        """Turn a preview into a tab of its own."""
        if tab is self.preview:
            self.preview = None
            self._retitle(tab)

    def reopen_closed(self) -> None:
        if self.closed:
            state = self.closed.pop()
            scheduler().start(
                self,
                lambda: open_files(state.files, state.kind),
                lambda opened: self.setCurrentWidget(self.adopt(opened, state)),
                title="Opening",
                priority=Priority.OPENING,
            )

    def close_tab(self, tab: Tab | None, is_confirmed: bool = False) -> None:
        if isinstance(tab, ProductTab) and not (is_confirmed or tab.document.marks.save()):
            detail = "Its regions and pins could not be kept, and would be lost."
            confirm(self, f"Close {tab.title}?", detail, "Close", lambda: self.close_tab(tab, True))
        elif tab is not None:
            if isinstance(tab, ProductTab):
                self.closed = [*self.closed[-_MOST_CLOSED:], tab.state()]
            self._close_comparisons(tab)
            if tab is self.preview:
                self.preview = None
            self.removeTab(self.indexOf(tab))
            dispose(tab)
            self._notify_peers()
            self.changed.emit()

    def close_all(self) -> None:
        # The one in front goes last, so that none of the others is brought forward and decoded.
        for tab in sorted(self.all, key=lambda tab: tab is self.current):
            if self.indexOf(tab) >= 0:
                self.close_tab(tab)

    def _close_comparisons(self, tab: Tab) -> None:
        """Close the comparisons and panel tabs that share a product tab's document."""
        if not isinstance(tab, ProductTab):
            return
        for other in self.all:
            if isinstance(other, CompareTab | PanelTab) and tab.document in other.documents:
                self.close_tab(other)

    def _add(self, tab: Tab) -> None:
        tab.changed.connect(self._tab_changed)
        tab.readout.connect(self.readout)
        tab.tool_ended.connect(self.tool_ended)
        tab.measurements_wanted.connect(self.measurements_wanted)
        self.addTab(tab, "")
        self._retitle(tab)
        self._notify_peers()

    def _tab_changed(self) -> None:
        if isinstance(tab := self.sender(), Tab):
            self._retitle(tab)
            if tab is self.current:
                self.changed.emit()

    def _retitle(self, tab: Tab) -> None:
        index = self.indexOf(tab)
        title = self.fontMetrics().elidedText(tab.title, Qt.TextElideMode.ElideMiddle, 280)
        text = no_mnemonic(f"[{title}]" if tab is self.preview else title)
        if text != self.tabText(index):
            self.setTabText(index, text)
        lines = [str(file) for file in tab.document.opened.files[:20]]
        if tab is self.preview:
            lines.append(
                f"A preview: the next product will replace it. {key_name('Return')} in the list keeps it."
            )
        self.setTabToolTip(index, plain_tooltip("\n".join(lines)))

    def _peers(self, document: Document) -> list[Product]:
        products = (tab.document.product for tab in self.products if tab.document is not document)
        return [product for product in products if product]

    def _notify_peers(self) -> None:
        for tab in self.products:
            tab.document.peers_changed.emit()
