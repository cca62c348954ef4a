"""This module remembers how each combined product's files were picked, and combines them afresh."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from mertools_gui.base.location import Location
from mertools_gui.combine.kinds import STEREO
from mertools_gui.gui.documents.opening import OpenedFiles, open_files
from mertools_gui.gui.tabs.open_tabs import Tabs
from mertools_gui.gui.tabs.product_tab import ProductTab
from mertools_gui.gui.widgets.dialogs import show_dialog
from mertools_gui.gui.window.browsing import FolderBrowser
from mertools_gui.gui.window.members_dialog import MembersDialog
from mertools_gui.gui.work.priority import Priority
from mertools_gui.gui.work.scheduler import scheduler
from mertools_gui.model.capabilities import HasMembers
from mertools_gui.model.image import Image
from mertools_gui.model.members import FrameChoice, Member
from mertools_gui.model.product import Product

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
        state = tab.state()
        has_marks = any(view.regions or view.pins for view in state.views.values())
        keeps_pixels = _has_same_pixels(tab.document.product, opened.product)
        # The bands may be others now, so the choice of map and the stretch start afresh.
        views = {key: view.marks_and_area() for key, view in state.views.items()} if keeps_pixels else {}
        new_tab = self._tabs.adopt(opened, replace(state, files=opened.files, views=views))
        for key in views:
            new_tab.document.marks.touch(key.rpartition(" ")[0])
        self._tabs.setCurrentWidget(new_tab)
        if has_marks and not keeps_pixels:
            self.warned.emit(
                "The new product has other pixels, so the regions stay in the earlier one's tab."
            )
        elif new_tab is not tab:
            self._tabs.close_tab(tab)


def _members_of(opened: OpenedFiles) -> list[Member]:
    """Return the product's own account of its files, or the bare files where it has none yet."""
    if isinstance(opened.product, HasMembers) and not opened.is_preview:
        return opened.product.members
    reason = "it is being read" if opened.is_preview else "no product could be made of these files"
    return [Member(file, "", reason) for file in opened.files]


def _has_same_pixels(first: Product | None, second: Product | None) -> bool:
    """Return whether two products' pictures have one size, and corners that look the same way."""
    if not (first and second and first.primary and second.primary):
        return False
    image, other = first.data(first.primary), second.data(second.primary)
    if not (isinstance(image, Image) and isinstance(other, Image)) or image.shape[1:] != other.shape[1:]:
        return False
    if first.view_geometry is None or second.view_geometry is None:
        return bool(set(first.files) & set(second.files))
    corners = np.array([1, image.shape[1]]), np.array([1, image.shape[2]])
    models = first.view_geometry.ray_model, second.view_geometry.ray_model
    apart = np.linalg.norm(models[0].ray(*corners)[1] - models[1].ray(*corners)[1], axis=-1)
    return bool(apart.max() < models[0].pixel_angle)
