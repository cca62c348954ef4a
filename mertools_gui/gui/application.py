"""The Qt application: its style, its housekeeping, and the files that the desktop sends it."""

import gc
import sys
from importlib import import_module
from pathlib import Path
from time import monotonic
from types import TracebackType

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from mertools_gui.gui.courtesy import watch_gui_thread
from mertools_gui.gui.jobs import jobs
from mertools_gui.gui.settings import Settings
from mertools_gui.gui.theme import THEMES, apply_theme
from mertools_gui.gui.views.registry import import_views
from mertools_gui.gui.widgets import configured
from mertools_gui.gui.window import MainWindow

_COLLECT_MS, _WARM_UP_MS = 500, 400
_FULL_COLLECTION_EVERY = 10
_SWITCH_SECONDS = 0.001
_SLOW_IMPORTS = ("imagecodecs._jpeg2k", "imagecodecs._jpeg8", "pyproj", "PIL.Image")


class Housekeeping(QObject):
    """Collects garbage on the GUI thread alone: a widget freed on another thread would crash Qt."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        # Workers give way to the GUI thread this often.
        sys.setswitchinterval(_SWITCH_SECONDS)
        self._ticks = 0
        self._clock = QTimer(self, interval=_COLLECT_MS)
        self._clock.timeout.connect(self._collect)
        self._clock.start()

    def _collect(self) -> None:
        self._ticks += 1
        # A full collection can be felt, so it waits for a quiet moment unless widgets have been discarded.
        is_quiet = self._ticks >= _FULL_COLLECTION_EVERY and monotonic() - jobs().last_start > 1
        if is_quiet or (jobs().has_disposed and self._ticks > 1):
            self._ticks, jobs().has_disposed = 0, False
            gc.collect()
        else:
            gc.collect(1)


def _warm_up() -> None:
    import_views()
    for module in _SLOW_IMPORTS:
        import_module(module)


class Application(QApplication):
    def __init__(self) -> None:
        super().__init__(sys.argv[:1])
        configured(self, applicationName="MER Tools", desktopFileName="mertools")
        self.setStyle("Fusion")
        self.window: MainWindow | None = None
        # What exists by now lives as long as the program, so collections need not look at it.
        gc.freeze()
        Housekeeping(self)
        watch_gui_thread(self.eventDispatcher())

    def start(self, paths: list[Path]) -> MainWindow:
        settings = Settings()
        apply_theme(settings.get("theme", THEMES[0]))
        self.window = window = MainWindow(settings)
        window.open_paths(paths)
        window.show()
        self.styleHints().colorSchemeChanged.connect(
            lambda: apply_theme(window.settings.get("theme", THEMES[0]))
        )
        jobs().crashed.connect(self._report)
        sys.excepthook = self._hook
        QTimer.singleShot(
            _WARM_UP_MS, self, lambda: jobs().start(self, _warm_up, lambda _: None, lane="spare")
        )
        return window

    def open_paths(self, paths: list[Path]) -> None:
        if window := self.window:
            window.open_paths(paths)
            window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
            window.raise_()
            window.activateWindow()

    def event(self, event: QEvent) -> bool:
        # macOS sends files as events, and not as arguments.
        if isinstance(event, QFileOpenEvent) and event.file():
            self.open_paths([Path(event.file())])
        return super().event(event)

    def _hook(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if issubclass(kind, KeyboardInterrupt):
            self.exit(130)
        else:
            self._report(error)

    def _report(self, error: BaseException) -> None:
        from mertools_gui.gui.crash_report import report_crash

        if sys.stderr:
            sys.__excepthook__(type(error), error, error.__traceback__)
        if self.window:
            report_crash(self.window, error)
