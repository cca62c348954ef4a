"""This module steps through a folder's products, and reads the neighbours ahead."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject

from mertools_gui.analysis.display.precomputing import precompute_display
from mertools_gui.base.errors import ProductError
from mertools_gui.base.location import Link, Location
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.workspace import TabState
from mertools_gui.gui.documents.opening import OpenedFiles, open_files
from mertools_gui.gui.panels.files.panel import CARRY_OVER_OPTIONS, FilesPanel
from mertools_gui.gui.tabs.open_tabs import Tabs
from mertools_gui.gui.tabs.product_tab import ProductTab
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.gui.work.priority import Priority
from mertools_gui.gui.work.scheduler import scheduler
from mertools_gui.model.steps.recipe_editor import recipe_from_states


def _prefetch(entry: Entry, carried: TabState | None) -> OpenedFiles:
    """Open and calibrate a product, so that showing it finds everything done."""
    opened = open_files([entry.location])
    if pipeline := opened.pipeline:
        states = _inherited_state(opened, carried).steps.get(pipeline.name) if carried else None
        with suppress(ProductError):
            recipe = recipe_from_states(states) if states else pipeline.calibration.preferred
            result = pipeline.run(recipe, skip_refused=True).final
            precompute_display(result)
    return opened


def _inherited_state(opened: OpenedFiles, carried: TabState) -> TabState:
    """Return the carried state that suits a product. A recipe passes only to one with the same steps."""
    offered = {step.name for step in opened.pipeline.calibration.steps} if opened.pipeline else set()
    steps = {}
    for name, states in carried.steps.items():
        if {state.name for state in states} == offered:
            steps[name] = states
    return replace(carried, steps=steps)


class FolderBrowser(QObject):
    """A `FolderBrowser` previews the Files panel's current product, and prefetches its neighbours."""

    def __init__(self, files: FilesPanel, tabs: Tabs) -> None:
        super().__init__(files)
        self._files = files
        self._tabs = tabs
        self.ready: dict[Entry, OpenedFiles] = {}
        self._opening = LatestJob(self)
        self._reading_ahead = LatestJob(self, Priority.BACKGROUND)
        files.stepped.connect(self._show_current)
        files.open_wanted.connect(self.open_selected)
        files.listed.connect(self._start)

    def _start(self) -> None:
        if not self._tabs.count():
            self._files.grid.step(1)

    def _carried_state(self) -> TabState | None:
        """Return what the next product is to inherit from the current tab, if anything."""
        tab = self._tabs.current
        if isinstance(tab, ProductTab) and any(map(self._files.keeps, CARRY_OVER_OPTIONS)):
            return tab.state_to_carry(*map(self._files.keeps, CARRY_OVER_OPTIONS))
        return None

    def _show_current(self) -> None:
        if (entry := self._files.grid.current_entry) is None:
            return
        self._opening.cancel()
        scheduler().put_first(self._opening, self._tabs)
        if entry in self.ready:
            self._show(entry, self.ready[entry])
        else:
            self._opening.run(
                lambda: open_files([entry.location]), partial(self._show, entry), title="Opening"
            )

    def _show(self, entry: Entry, opened: OpenedFiles) -> None:
        carried = self._carried_state()
        neighbours = self._files.grid.neighbours()
        self.ready = {
            entry: opened,
            **{other: self.ready[other] for other in neighbours if other in self.ready},
        }
        self._tabs.show_preview(opened, carried and _inherited_state(opened, carried))
        wanted = [
            other for other in neighbours if other not in self.ready and not isinstance(other.location, Link)
        ]

        self._reading_ahead.run(
            lambda: ((other, _prefetch(other, carried)) for other in wanted),
            lambda pair: self.ready.update([pair]),
        )

    def selected_paths(self) -> list[Location]:
        return [entry.location for entry in self._files.grid.selected_entries()]

    def chosen_paths(self) -> list[Location]:
        """Return the selection if the user can be taken to mean it, and otherwise nothing.

        It must be in sight, and either hold the product in front or have the keyboard.
        """
        grid = self._files.grid
        selected = self.selected_paths() if grid.isVisible() else []
        tab = self._tabs.current
        if tab is None or grid.window().focusWidget() is grid:
            return selected
        product = tab.document.product
        in_front = product.files if product else tab.document.opened.files
        return selected if set(in_front) & set(selected) else []

    def open_selected(self) -> None:
        self._tabs.open([[path] for path in self.selected_paths()])
