"""This module takes the files that macOS sends as events, from the Finder or the Dock."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from mertools_gui.base.files.names import name_key
from mertools_gui.base.location import Link, LocationLike
from mertools_gui.gui.widgets.keys import is_macos

_FINDER_MS = 200  # the wait for the files of a double click, which come once the event loop runs


class FileEvents(QObject):
    """`FileEvents` emits `opened` with the files that the user sends, and not with the launch's echoes.

    At launch macOS sends the words of the command line as files too: paths that are open already, the
    script itself, and the values of options. Files that come together are emitted together.
    """

    opened = Signal(list)

    def __init__(self, command_line: Iterable[str], parent: QObject) -> None:
        super().__init__(parent)
        self._echoes: set[str] = set()
        self._waiting: list[Path] = []
        self._has_files = False
        self.expect_again(command_line)

    def expect_again(self, given: Iterable[LocationLike]) -> None:
        """Ignore events for these paths until the launch has ended."""
        if is_macos():
            self._echoes.update(_key(path) for path in given if not isinstance(path, Link))

    def end_launch(self) -> None:
        self._echoes.clear()

    def receive(self, file: str) -> None:
        if _key(file) in self._echoes:
            return
        self._has_files = True
        if not self._waiting:
            QTimer.singleShot(0, self, self._emit_waiting)
        self._waiting.append(Path(file))

    def once_known(self, then: Callable[[bool], object]) -> None:
        """Call `then` with whether the launch was for the sake of files that were sent as events."""

        def wait_for_finder() -> None:
            QTimer.singleShot(_FINDER_MS, self, lambda: then(self._has_files))

        if is_macos():
            QTimer.singleShot(0, self, wait_for_finder)
        else:
            then(False)

    def _emit_waiting(self) -> None:
        paths = self._waiting
        self._waiting = []
        self.opened.emit(paths)


def _key(path: str | os.PathLike[str]) -> str:
    return name_key(os.path.realpath(path))
