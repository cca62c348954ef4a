"""This module defines the Qt application: its style, and the files that the desktop sends it."""

import os
import sys
from collections.abc import Sequence
from types import TracebackType

from PySide6.QtCore import QEvent, Qt, qInstallMessageHandler
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from mertools_gui.base.location import LocationLike
from mertools_gui.base.memory import limit_malloc_arenas
from mertools_gui.base.parallel import CORES
from mertools_gui.gui.app.file_events import FileEvents
from mertools_gui.gui.app.idle_tasks import IdleTasks
from mertools_gui.gui.documents.settings import Settings
from mertools_gui.gui.widgets.controls import with_properties
from mertools_gui.gui.widgets.theme import Theme, apply_theme
from mertools_gui.gui.window.main_window import MainWindow
from mertools_gui.gui.work.scheduler import scheduler

# Workers give way to the GUI thread this often.
_SWITCH_SECONDS = 0.0002


class Application(QApplication):
    """The `Application` owns the main window, and reports unexpected exceptions in it."""

    def __init__(self) -> None:
        limit_malloc_arenas()
        if CORES <= 2:
            # Qt would share out each large painting, and then wait for a core that our workers have.
            os.environ.setdefault("QT_NO_GUI_THREADPOOL", "1")
        super().__init__(sys.argv[:1])
        with_properties(self, applicationName="MER Tools", desktopFileName="mertools")
        self.setStyle("Fusion")
        self.window: MainWindow | None = None
        sys.setswitchinterval(_SWITCH_SECONDS)
        self._idle_tasks = IdleTasks(self)
        self.file_events = FileEvents(sys.orig_argv, self)
        self.file_events.opened.connect(self.open_paths)
        self._idle_tasks.quiet.connect(self.file_events.end_launch)

    def start(self, paths: Sequence[LocationLike], size: tuple[int, int] | None = None) -> MainWindow:
        """Show the main window with these paths open, at `size` (width, height) if that is given."""
        if self.platformName() == "offscreen":
            qInstallMessageHandler(_print_qt_message)
        settings = Settings()
        apply_theme(settings.get("theme", Theme.SYSTEM.value))
        window = MainWindow(settings)
        self.window = window
        if size:
            window.resize(*size)
        self.file_events.expect_again(paths)
        window.opener.open_paths(paths)
        window.show()
        self._idle_tasks.quiet.connect(window.tabs.prepare_spare)
        self.styleHints().colorSchemeChanged.connect(
            lambda: apply_theme(window.settings.get("theme", Theme.SYSTEM.value))
        )
        scheduler().crashed.connect(self._report)
        sys.excepthook = self._handle_exception
        return window

    def open_paths(self, paths: Sequence[LocationLike]) -> None:
        """Open paths in the window, and bring it to the front."""
        if window := self.window:
            window.opener.open_paths(paths)
            window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
            window.raise_()
            window.activateWindow()

    def event(self, event: QEvent) -> bool:
        # macOS sends files as events, and not as arguments.
        if isinstance(event, QFileOpenEvent) and event.file():
            self.file_events.receive(event.file())
            return True
        return super().event(event)

    def _handle_exception(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        if issubclass(kind, KeyboardInterrupt):
            self.exit(130)
        else:
            self._report(error)

    def _report(self, error: BaseException) -> None:
        from mertools_gui.gui.app.crash_report import report_crash

        if sys.stderr:
            sys.__excepthook__(type(error), error, error.__traceback__)
        if self.window:
            report_crash(self.window, error)


def _print_qt_message(kind: object, context: object, message: str) -> None:
    """Print a message of Qt's, unless it only says what the offscreen platform lacks."""
    if not message.startswith("This plugin does not support") and sys.stderr:
        print(message, file=sys.stderr)
