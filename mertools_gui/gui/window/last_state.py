"""This module autosaves the window's contents, to bring them back after a quit or a crash."""

from contextlib import suppress

from PySide6.QtCore import QObject, QTimer

from mertools_gui.base.errors import ProductError
from mertools_gui.base.user_folders import settings_folder
from mertools_gui.catalog.workspace import SUFFIX, Workspace
from mertools_gui.gui.window.workspaces import Workspaces

_SAVE_MS = 2000


class LastState(QObject):
    """`LastState` autosaves the open tabs as a workspace, and restores those of the previous run."""

    def __init__(self, workspaces: Workspaces) -> None:
        super().__init__(workspaces)
        self._workspaces = workspaces
        self._running = settings_folder() / f"running{SUFFIX}"
        self._previous = settings_folder() / f"previous{SUFFIX}"
        self._saved: Workspace | None = None
        self._timer = QTimer(self, interval=_SAVE_MS)
        self._timer.timeout.connect(self.save)

    @property
    def can_restore(self) -> bool:
        return self._previous.exists()

    def start(self, restores: bool) -> None:
        """Start autosaving, and restore the previous run if asked.

        The file is set aside first, so that a state which crashes the program is tried only once.
        """
        self._timer.start()
        with suppress(OSError):
            self._running.replace(self._previous)
            if restores:
                self.restore()

    def restore(self) -> None:
        self._workspaces.open(self._previous, is_named=False)

    def save(self) -> None:
        if not self._timer.isActive():
            return
        workspace = self._workspaces.gather()
        if workspace == self._saved:
            return
        with suppress(OSError, ProductError):
            if workspace.tabs or workspace.folder:
                self._running.parent.mkdir(parents=True, exist_ok=True)
                workspace.save(self._running)
            elif self._saved:
                self._running.unlink(missing_ok=True)
            self._saved = workspace

    def stop(self) -> None:
        self.save()
        self._timer.stop()
