"""The real window, with a watch on its GUI thread."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter

from PySide6.QtCore import QEventLoop, Qt, QTimer

from mertools_gui.gui.app.application import Application
from mertools_gui.gui.window.main_window import MainWindow
from mertools_gui.gui.work.scheduler import scheduler

WINDOW_SIZES = (1920, 1080), (1366, 820)  # a full screen, and the size that the window opens at


def until(is_done: Callable[[], object]) -> None:
    loop, clock = QEventLoop(), QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    clock.timeout.connect(lambda: is_done() and loop.quit())
    clock.start()
    loop.exec()
    clock.stop()


def pause(time: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * time), loop.quit)
    loop.exec()


@contextmanager
def open_window(width: int = 1920, height: int = 1080) -> Iterator[MainWindow]:
    """Empty and at rest, as a user finds it."""
    window = Application().start([])
    crashes: list[object] = []
    scheduler().crashed.connect(crashes.append)
    window.resize(width, height)
    pause(2)
    until(lambda: window.is_settled)
    try:
        yield window
        if crashes:
            raise RuntimeError(f"the figures are of work that failed: {crashes[0]!r}")
    finally:
        scheduler().shut_down()


def until_drawn(window: MainWindow, act: Callable[[], object], is_ready: Callable[[], object]) -> float:
    """Seconds from an action until its result has been painted."""
    start = perf_counter()
    act()
    until(is_ready)
    Application.processEvents()  # paints whatever is still due
    return perf_counter() - start


def is_drawn(window: MainWindow) -> bool:
    tab = window.tabs.current
    return bool(tab and tab.document.shown and not tab.document.is_busy and tab.view and tab.view.is_drawn)


class Stalls:
    """The longest wait of a timer that asks to run every 2 ms."""

    def __init__(self) -> None:
        self.longest, self._last = 0.0, perf_counter()
        self._clock = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        self._clock.timeout.connect(self._tick)
        self._clock.start()

    def lap(self) -> float:
        """The longest since the last lap."""
        longest, self.longest = self.longest, 0.0
        return longest

    def _tick(self) -> None:
        now = perf_counter()
        self.longest, self._last = max(self.longest, now - self._last), now
