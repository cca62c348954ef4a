"""This module does the tasks that only the GUI thread may do, at times when the user will not feel them."""

import gc
from contextlib import suppress
from importlib import import_module
from time import monotonic

from PySide6.QtCore import QObject, QTimer, Signal

from mertools_gui.base.memory import trim_heap
from mertools_gui.gui.views.registry import import_views
from mertools_gui.gui.work.priority import Priority
from mertools_gui.gui.work.scheduler import scheduler

_TICK_MS = 500
_QUIET_SECONDS = 0.9
_FULL_COLLECTION_EVERY = 10
# Each library with a public name. imagecodecs loads a codec when one of its names is first asked for.
_SLOW_IMPORTS = (
    ("imagecodecs", "Jpeg2kError"),
    ("imagecodecs", "JpegError"),
    ("pyproj", "Geod"),
    ("PIL.Image", "Image"),
)


class IdleTasks(QObject):
    """`IdleTasks` collects garbage and imports the views on the GUI thread, by a timer.

    Qt crashes if another thread frees a widget, as a collection may, or sets up PySide's classes, as
    importing pyqtgraph does.
    """

    quiet = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        # What exists by now lives as long as the program, so collections need not look at it.
        gc.freeze()
        gc.disable()
        self._ticks = 0
        self._has_views = False
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)
        self._timer.start()

    def _tick(self) -> None:
        self._ticks += 1
        is_quiet = not scheduler().running and monotonic() - scheduler().last_start > _QUIET_SECONDS
        is_collection_due = is_quiet and self._ticks >= _FULL_COLLECTION_EVERY
        if is_quiet and not self._has_views:
            self._has_views = True
            import_views()
            scheduler().start_threads()
            gc.collect()
            scheduler().start(self, _import_libraries, lambda _: None, priority=Priority.IDLE)
        elif is_collection_due or (scheduler().has_disposed and self._ticks > 1):
            has_disposed = scheduler().has_disposed
            scheduler().has_disposed = False
            self._ticks = 0
            gc.collect()
            if has_disposed:
                scheduler().start(self, trim_heap, lambda _: None, priority=Priority.IDLE)
        else:
            gc.collect(1)
        if is_quiet:
            self.quiet.emit()


def _import_libraries() -> None:
    """Load the slow libraries ahead of need. One that fails is left for whatever needs it to report."""
    for module, name in _SLOW_IMPORTS:
        with suppress(ImportError, AttributeError, OSError):
            getattr(import_module(module), name)
