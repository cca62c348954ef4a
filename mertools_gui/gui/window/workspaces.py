"""This module saves the window's contents as a workspace, and brings them back."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mertools_gui.base.links.consent import may_contact
from mertools_gui.base.location import Link
from mertools_gui.catalog.workspace import SUFFIX, Workspace
from mertools_gui.gui.documents.inputs import guard_for
from mertools_gui.gui.documents.opening import OpenedFiles
from mertools_gui.gui.panels.files.panel import FilesPanel
from mertools_gui.gui.tabs.compare_tab import CompareTab
from mertools_gui.gui.tabs.open_tabs import Tabs, open_each
from mertools_gui.gui.tabs.tab import Tab
from mertools_gui.gui.widgets.controls import current_key, select_key
from mertools_gui.gui.widgets.dialogs import ask_for_files, ask_where_to_save, confirm
from mertools_gui.gui.work.priority import Priority
from mertools_gui.gui.work.scheduler import scheduler

_WORKSPACE_FILTER = f"MER Tools workspaces (*{SUFFIX})"


class Workspaces(QObject):
    """`Workspaces` saves and opens workspace files for the window."""

    status_message = Signal(str)
    folder_wanted = Signal(object)

    def __init__(self, tabs: Tabs, files: FilesPanel) -> None:
        super().__init__(tabs)
        self._tabs = tabs
        self._files = files
        self._path = Path(f"workspace{SUFFIX}")

    def gather(self) -> Workspace:
        """Return the window's tabs, comparisons and folder as a workspace."""
        tabs = self._tabs.products
        documents = [tab.document for tab in tabs]
        comparisons = [tab for tab in self._tabs.all if isinstance(tab, CompareTab)]
        pairs = tuple(
            (
                documents.index(tab.documents[0]),
                documents.index(tab.documents[1]),
                current_key(tab.view.mode),
            )
            for tab in comparisons
        )
        kept: list[Tab] = [*tabs, *comparisons]
        current = next((index for index, tab in enumerate(kept) if tab is self._tabs.current), 0)
        order = tuple(kept.index(tab) for tab in self._tabs.all if tab in kept)
        states = tuple(tab.state() for tab in tabs)
        return Workspace(states, pairs, current, self._files.folder, self._files.arrangement, order)

    def ask_to_save(self) -> None:
        ask_where_to_save(self._tabs, "Save the workspace", _WORKSPACE_FILTER, self._path, self.save)

    def save(self, path: Path) -> None:
        workspace = self.gather()
        self._path = path
        guard = guard_for(tab.document for tab in self._tabs.products)

        def work() -> None:
            guard.check(path)
            workspace.save(path)

        scheduler().start(self, work, lambda _: self.status_message.emit(f"Saved {path}"))

    def ask_to_open(self) -> None:
        ask_for_files(
            self._tabs, "Open a workspace", _WORKSPACE_FILTER, lambda paths: self.open(paths[0]), is_one=True
        )

    def open(self, path: Path, is_named: bool = True) -> None:
        """Open a workspace. Its tabs join those that are open; nothing of the user's is closed."""

        def consider(workspace: Workspace) -> None:
            places = [file for tab in workspace.tabs for file in tab.files]
            if workspace.folder:
                places.append(workspace.folder)
            links = [place for place in places if isinstance(place, Link)]
            hosts = sorted({link.host for link in links if not may_contact(link)})
            if hosts:
                question = f"Contact {', '.join(hosts)}?"
                detail = "Some of the tabs to be opened lie there. Cancel opens only those on this computer."
                box = confirm(self._tabs, question, detail, "Contact", lambda: start(workspace))
                box.rejected.connect(lambda: start_without_links(workspace))
            else:
                start(workspace)

        def start_without_links(workspace: Workspace) -> None:
            nonlocal is_named
            is_named = False  # or Save would offer to replace the file with this part of it
            start(_without_links(workspace))

        def start(workspace: Workspace) -> None:
            def work() -> tuple[Workspace, list[OpenedFiles]]:
                return workspace, list(open_each([(tab.files, tab.kind) for tab in workspace.tabs]))

            scheduler().start(self, work, restore, title=f"Opening {path.name}", priority=Priority.OPENING)

        def restore(loaded: tuple[Workspace, list[OpenedFiles]]) -> None:
            workspace, opened = loaded
            if is_named:
                self._path = path
            tabs = [
                self._tabs.adopt(opened_files, state)
                for opened_files, state in zip(opened, workspace.tabs, strict=True)
            ]
            order: list[Tab] = list(tabs)
            for first, second, mode in workspace.comparisons:
                if 0 <= min(first, second) <= max(first, second) < len(tabs):
                    comparison = self._tabs.compare(tabs[first], tabs[second])
                    order.append(comparison)
                    select_key(comparison.view.mode, mode)
            for tab in (order[index] for index in workspace.order if 0 <= index < len(order)):
                self._tabs.tabBar().moveTab(self._tabs.indexOf(tab), self._tabs.count() - 1)
            if 0 <= workspace.current < len(order):
                self._tabs.setCurrentWidget(order[workspace.current])
            if workspace.folder:
                self.folder_wanted.emit(workspace.folder)
            if workspace.folder and workspace.listing:
                self._files.arrange_as(workspace.listing)

        scheduler().start(self, lambda: Workspace.load(path), consider, priority=Priority.OPENING)


def _without_links(workspace: Workspace) -> Workspace:
    tabs = tuple(tab for tab in workspace.tabs if not any(isinstance(file, Link) for file in tab.files))
    folder = None if workspace.folder and isinstance(workspace.folder, Link) else workspace.folder
    if len(tabs) == len(workspace.tabs):
        return replace(workspace, folder=folder)
    # Comparisons and the order count tabs, so they cannot be kept.
    return Workspace(tabs, folder=folder, listing=workspace.listing)
