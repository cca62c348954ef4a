"""This module remembers how each combined product's files were picked, and combines them afresh."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from mertools_gui.base.location import Location
from mertools_gui.catalog.workspace import TabState, ViewState
from mertools_gui.combine.kinds import PANORAMA, STEREO
from mertools_gui.gui.documents.document import Document
from mertools_gui.gui.documents.opening import OpenedFiles, open_files
from mertools_gui.gui.tabs.open_tabs import Tabs
from mertools_gui.gui.tabs.product_tab import ProductTab
from mertools_gui.gui.widgets.dialogs import show_dialog
from mertools_gui.gui.window.browsing import FolderBrowser
from mertools_gui.gui.window.members_dialog import MembersDialog
from mertools_gui.gui.work.priority import Priority
from mertools_gui.gui.work.scheduler import scheduler
from mertools_gui.model.capabilities import HasMembers
from mertools_gui.model.members import FrameChoice, Member

_AS_SAVED = "These files were saved together in a workspace, or with the last state."


class MemberCommands(QObject):
    """`MemberCommands` opens a choice of files as one product, and lets the user change the choice."""

    warned = Signal(str)

    def __init__(self, tabs: Tabs, browsing: FolderBrowser) -> None:
        super().__init__(tabs)
        self._tabs = tabs
        self._browsing = browsing
        self._choices: dict[tuple[str, tuple[Location, ...]], FrameChoice] = {}

    def open(self, choice: FrameChoice, kind: str) -> None:
        self._choices[kind, choice.paths] = choice
        self._tabs.open([choice.paths], kind=kind)
        if choice.warning:
            self.warned.emit(choice.warning)

    def review(self) -> None:
        """Show the files of the combined product in front."""
        tab = self._tabs.current
        if not isinstance(tab, ProductTab) or not tab.document.opened.is_combined:
            self.warned.emit("Only a stack, a panorama, a stereo pair or a table of fits is made of files.")
            return
        opened = tab.document.opened
        choice = self._choices.get((opened.kind, opened.files)) or FrameChoice(opened.files, _AS_SAVED)
        members = [*_members_of(opened), *choice.passed_over]
        dialog = MembersDialog(tab, choice.basis, members, self._browsing.selected_paths())
        dialog.applied.connect(partial(self._combine_again, tab, dialog))
        show_dialog(dialog)

    def _combine_again(self, tab: ProductTab, dialog: MembersDialog, ticked: Sequence[Location]) -> None:
        old = tab.document.opened
        files = tuple(ticked)
        if old.kind == STEREO and files[0] == _members_of(old)[-1].path:
            files = files[::-1]  # the right eye's frame stays on the right

        def adopt(opened: OpenedFiles) -> None:
            if opened.product is None:
                dialog.refuse(opened.error)
                return
            self._choices[old.kind, files] = FrameChoice(
                files, "You chose these files.", tuple(dialog.unticked)
            )
            dialog.accept()
            self._replace(tab, opened)

        work = partial(open_files, files, old.kind)
        scheduler().start(dialog, work, adopt, title="Combining", priority=Priority.OPENING)

    def _replace(self, tab: ProductTab, opened: OpenedFiles) -> None:
        """Put a new combination in a tab's place, with its steps, and its regions if they still fit."""
        state, shown = tab.state(), tab.shown_state()
        if self._tabs.holding(opened) is tab:
            self._tabs.adopt(opened, state)
            return
        # The bands may be others now, so the choice of map and the stretch start afresh.
        areas = {key: ViewState(area=view.area) for key, view in shown.views.items()}
        views = areas if _fits(shown, opened) else {}
        new_tab = self._tabs.adopt(opened, replace(state, files=opened.files, views=views))
        self._tabs.setCurrentWidget(new_tab)
        marked = [each for each in (tab.withheld, shown) if each and each.marks]
        staying = [each for each in marked if not _can_carry(each, new_tab.document)]
        remarks = [_carry(each, new_tab.document) for each in marked if each not in staying]
        if staying:
            wait = ", which shows them once it has the files they were on" if tab.withheld in staying else ""
            remarks.append(f"The regions do not fit the new product, so they stay in the earlier tab{wait}.")
        else:
            self._tabs.close_tab(tab)
        if any(remarks):
            self.warned.emit(" ".join(filter(None, remarks)))


def _members_of(opened: OpenedFiles) -> list[Member]:
    """Return the product's own account of its files, or the bare files where it has none yet."""
    if isinstance(opened.product, HasMembers) and not opened.is_preview:
        return opened.product.members
    reason = "it is being read" if opened.is_preview else "no product could be made of these files"
    return [Member(file, "", reason) for file in opened.files]


def _fits(state: TabState, opened: OpenedFiles) -> bool:
    """Return whether a product has the pixels that a state's marks were drawn on."""
    if opened.grid is None:
        return False
    shares_files = not set(state.files).isdisjoint(opened.files)
    if state.grid:
        return state.grid.matches(opened.grid, shares_files)
    # Older workspaces have no grid. Every frame sets a panorama's extent, but a stack's all show one scene.
    return shares_files and (opened.kind != PANORAMA or opened.grid.frames == len(state.files))


def _can_carry(state: TabState, document: Document) -> bool:
    """Return whether a state's marks fit a product, and can be shown along with its own."""
    pairs = ((marks, document.marks.of(name).value) for name, marks in state.marks.items())
    return _fits(state, document.opened) and not any(
        marks.regions and own.regions and marks.layout != own.layout for marks, own in pairs
    )


def _carry(state: TabState, document: Document) -> str:
    """Add a state's marks to a product's own, and return anything the user should know."""
    remarks = []
    for name, marks in state.marks.items():
        own = document.marks.of(name).value
        document.marks.change(name, own.with_added(marks))
        if marks.with_added(own) != marks:
            remarks = [
                "These files had regions or pins of their own, which are kept beside those carried over."
            ]
    document.marks_replaced.emit()
    document.edited.emit()
    if state.grid is None:
        remarks.append("The regions keep their lines and samples; check that they cover the same ground.")
    return " ".join(remarks)
