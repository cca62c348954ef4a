"""Background work. Results come back on the GUI thread, and only if they are still wanted."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import count
from threading import Event
from time import monotonic
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.parallel import CORES
from mertools_gui.base.progress import Cancelled, Progress, checkpoint
from mertools_gui.gui.work.courtesy import (
    gui_thread_busy,
    lower_priority,
    wait_for_gui_thread,
    wait_for_picture,
)

# Each lane has its own threads, so that a long export or scan never holds up a redraw.
_LANES = {"view": 4, "frame tiles": CORES, "map tiles": CORES, "open": 1, "long": 3, "spare": 1}
_GIVING_WAY = {"map tiles": wait_for_gui_thread, "long": wait_for_picture, "spare": wait_for_picture}
_WORTH_FINISHING_SECONDS = 0.2

Work = Callable[[], Any]
Callback = Callable[[Any], None]


class Job(Progress):
    """Work that returns an iterator delivers each of its items in turn."""

    def __init__(
        self, owner: QObject, work: Work, done: Callback, failed: Callback | None, title: str
    ) -> None:
        super().__init__()
        self.owner = owner
        self.work = work
        self.done = done
        self.failed = failed
        self.title = title  # a job with a title shows in the status bar, and the user can cancel it
        self.is_precious = False  # the window asks before quitting in the middle of it
        self.ended: Callable[[], None] = lambda: None
        self.started = monotonic()


class Jobs(QObject):
    problem = Signal(str)  # a failure that the job's owner does not show itself
    crashed = Signal(object)
    _message = Signal(int, str)

    def __init__(self) -> None:
        super().__init__()
        self._pools: dict[str, ThreadPoolExecutor] = {}
        # Workers know a job only by number, so the widgets in its callbacks are never released on their
        # threads.
        self._jobs: dict[int, Job] = {}
        self._numbers = count()
        self._mail: dict[int, list[Any]] = {}
        self.last_start = 0.0
        self.has_disposed = False
        self._message.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def running(self) -> list[Job]:
        return list(self._jobs.values())

    def start(
        self,
        owner: QObject,
        work: Work,
        done: Callback,
        failed: Callback | None = None,
        title: str = "",
        lane: str = "view",
    ) -> Job:
        job = Job(owner, work, done, failed, title)
        job.give_way = _GIVING_WAY.get(lane)
        job.may_use_helpers = not lane.endswith("tiles")
        number, self.last_start = next(self._numbers), job.started
        self._jobs[number], self._mail[number] = job, []
        self._pool(lane).submit(self._run, number)
        return job

    def _pool(self, lane: str) -> ThreadPoolExecutor:
        if lane not in self._pools:
            self._pools[lane] = ThreadPoolExecutor(_LANES[lane], f"mertools-{lane}", lower_priority)
        return self._pools[lane]

    def start_threads(self) -> None:
        """Ahead of need: the GUI thread waits for each to start, which is long when the cores are busy."""
        all_asked = Event()
        for lane, size in _LANES.items():
            for _ in range(size):
                self._pool(lane).submit(all_asked.wait)
        all_asked.set()

    def cancel_under(self, ancestor: QObject) -> None:
        for job in self._jobs.values():
            owner: QObject | None = job.owner if isValid(job.owner) else ancestor
            while owner is not None and owner is not ancestor:
                owner = owner.parent()
            job.cancelled |= owner is ancestor

    def cancel_titled(self) -> None:
        """What the user's Cancel button does."""
        for job in self.running:
            if job.title and not job.cancelled:
                job.cancelled = True
                if job.failed and isValid(job.owner):
                    job.failed("Cancelled.")

    def shut_down(self) -> None:
        for job in self._jobs.values():
            job.cancelled = True
        while self._pools:
            self._pools.popitem()[1].shutdown()
        self._jobs.clear()
        self._mail.clear()

    def _run(self, number: int) -> None:
        try:
            with self._jobs[number].watching():
                checkpoint()
                value = self._jobs[number].work()
                for item in value if isinstance(value, Iterator) else (value,):
                    self._post(number, "value", item)
        except Cancelled:
            pass
        except (ProductError, Refusal) as error:
            self._post(number, "problem", str(error))
        except MemoryError:
            self._post(
                number,
                "problem",
                "There is not enough memory for that; close some tabs, or choose a smaller area.",
            )
        except Exception as error:
            self._post(number, "crash", error)
        self._post(number, "end", None)

    def _post(self, number: int, kind: str, value: Any) -> None:
        self._mail[number].append(value)
        self._message.emit(number, kind)

    def _deliver(self, number: int, kind: str) -> None:
        if (job := self._jobs.get(number)) is None or not self._mail[number]:
            return
        value = self._mail[number].pop(0)
        if kind == "end":
            del self._jobs[number], self._mail[number]
            if isValid(job.owner):
                job.ended()
        elif kind == "crash":
            self.crashed.emit(value)
            if job.failed and not job.cancelled and isValid(job.owner):
                job.failed(f"An unexpected error: {value!r}")
        elif not job.cancelled and isValid(job.owner):
            with gui_thread_busy():
                (job.done if kind == "value" else job.failed or self.problem.emit)(value)


@cache
def jobs() -> Jobs:
    return Jobs()


class Latest(QObject):
    """A line of requests in which the latest wins. At most one runs, and at most one waits."""

    def __init__(self, parent: QObject, lane: str = "view") -> None:
        super().__init__(parent)
        self._lane = lane
        self._job: Job | None = None
        self._waiting: tuple[Work, Callback, Callback | None, str] | None = None

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    def run(
        self,
        work: Work,
        done: Callback,
        failed: Callback | None = None,
        title: str = "",
        is_step: bool = False,
    ) -> None:
        """`is_step` marks one of a stream, as from a drag: a request just begun is then shown on the way."""
        self._waiting = work, done, failed, title
        if self._job is None:
            self._next()
        elif not is_step or monotonic() - self._job.started > _WORTH_FINISHING_SECONDS:
            self._job.cancelled = True

    def cancel(self) -> None:
        self._waiting = None
        if self._job:
            self._job.cancelled = True

    def _next(self) -> None:
        waiting = self._waiting
        self._waiting = None
        self._job = None
        if waiting:
            self._job = jobs().start(self, *waiting, lane=self._lane)
            self._job.ended = self._next


def dispose(widget: QWidget) -> None:
    """Stop a widget's work and delete it."""
    for line in widget.findChildren(Latest):
        line.cancel()
    jobs().cancel_under(widget)
    jobs().has_disposed = True
    widget.hide()
    widget.deleteLater()
