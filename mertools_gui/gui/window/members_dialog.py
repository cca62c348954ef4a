"""This module lists the files of a combined product, and lets the user add or drop one."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from mertools_gui.base.location import Location
from mertools_gui.gui.widgets.controls import Banner, column, plain_label, plain_tooltip, with_properties
from mertools_gui.gui.widgets.dialogs import ask_for_files
from mertools_gui.model.members import Member

_Role = QDialogButtonBox.ButtonRole
_REASON_COLUMN = 2


class MembersDialog(QDialog):
    """A `MembersDialog` has a row for each file that was taken or passed over, with the reason."""

    applied = Signal(object)  # the ticked locations

    def __init__(
        self, parent: QWidget, basis: str, members: Sequence[Member], selected: Sequence[Location]
    ) -> None:
        """`selected` is the selection in Files, which can be added at one click."""
        super().__init__(parent)
        self.setWindowTitle("Files of this product")
        self._members: list[Member] = []
        self.rows = with_properties(
            QTreeWidget(),
            accessibleName="Files",
            headerLabels=["File", "Gives", "Why it was taken, or left out"],
            rootIsDecorated=False,
            alternatingRowColors=True,
            wordWrap=True,
            styleSheet="QTreeView::item { padding: 3px 12px 3px 2px; }",
        )
        self.rows.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.rows.header().setSectionResizeMode(_REASON_COLUMN, QHeaderView.ResizeMode.Stretch)
        self.banner = Banner()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.combine = buttons.addButton("Combine the ticked files", _Role.AcceptRole)
        self.browse = buttons.addButton("Add files…", _Role.ResetRole)
        self.browse.clicked.connect(lambda: ask_for_files(self, "Add files", "", self.add))
        self.add_selected = buttons.addButton("Add the selection in Files", _Role.ResetRole)
        self.add_selected.clicked.connect(lambda: self.add(selected))
        self.add_selected.setEnabled(bool(selected))
        buttons.accepted.connect(self._apply)
        buttons.rejected.connect(self.reject)
        parts = plain_label(basis, wraps=True), self.rows, self.banner, buttons
        self.setLayout(column(*parts, grow=self.rows, margin=10, spacing=8))
        for member in members:
            self._append(member)
        self.rows.itemChanged.connect(self._follow_ticks)
        self._follow_ticks()
        self.resize(1060, 460)

    def _append(self, member: Member) -> None:
        item = QTreeWidgetItem([member.path.name, member.role, member.reason])
        item.setCheckState(0, Qt.CheckState.Checked if member.is_taken else Qt.CheckState.Unchecked)
        item.setToolTip(0, plain_tooltip(str(member.path)))
        item.setToolTip(_REASON_COLUMN, plain_tooltip(member.reason))
        self._members.append(member)
        self.rows.addTopLevelItem(item)

    def _items(self) -> dict[Location, QTreeWidgetItem]:
        items = (self.rows.topLevelItem(index) for index in range(len(self._members)))
        return {member.path: item for member, item in zip(self._members, items, strict=True) if item}

    def add(self, paths: Sequence[Location]) -> None:
        """Tick these files, and list those that are new."""
        items = self._items()
        for path in paths:
            if path in items:
                items[path].setCheckState(0, Qt.CheckState.Checked)
            else:
                self._append(Member(path, "", "you added it"))
        self.rows.scrollToBottom()
        self._follow_ticks()

    @property
    def ticked(self) -> list[Location]:
        return [path for path, item in self._items().items() if item.checkState(0) == Qt.CheckState.Checked]

    @property
    def unticked(self) -> list[Member]:
        """Return the files that are to be left out, each with its reason."""
        ticked = set(self.ticked)
        return [
            member._replace(reason="you dropped it", is_taken=False) if member.is_taken else member
            for member in self._members
            if member.path not in ticked
        ]

    def _follow_ticks(self) -> None:
        self.combine.setEnabled(bool(self.ticked))

    def _apply(self) -> None:
        self.banner.say("")
        self.combine.setEnabled(False)
        self.applied.emit(self.ticked)

    def refuse(self, problem: str) -> None:
        """Say why the ticked files make no product, and let the user try again."""
        self.banner.say(problem)
        self._follow_ticks()
