"""This module holds the scheduler, which runs all background work and decides what gives way to what."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache, partial
from itertools import count
from threading import Event
from time import monotonic
from typing import Any

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, QTimer, Signal
from shiboken6 import isValid

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.progress import Cancelled, Progress, checkpoint
from mertools_gui.gui.work.gate import Gate
from mertools_gui.gui.work.priority import LANES, Lane, Priority

_NICENESS = 8
_LONGEST_WAIT_FOR_GUI_SECONDS = 0.1
_LONGEST_WAIT_FOR_PICTURE_SECONDS = 0.3

Work = Callable[[], Any]
Callback = Callable[[Any], object]


class Job(Progress):
    """A `Job` is one piece of background work.

    Work that returns an iterator delivers each of its items in turn.
    """

    def __init__(
        self,
        owner: QObject,
        work: Work,
        done: Callback,
        failed: Callback | None,
        title: str,
        priority: Priority,
    ) -> None:
        super().__init__()
        self.owner = owner
        self.work = work
        self.done = done
        self.failed = failed
        self.title = title  # a job with a title shows in the status bar, and the user can cancel it
        self.priority = priority
        self.must_finish = False  # the window asks before quitting in the middle of it
        self.ended: Callable[[], None] = lambda: None
        self.started = monotonic()


class Scheduler(QObject):
    """The `Scheduler` runs jobs by priority, and delivers results that are still wanted on the GUI thread.

    Python threads share one interpreter lock, so a busy worker slows all the others, whatever the system
    thinks of their priorities. Less urgent jobs therefore stop at their checkpoints: at `gui_gate` while the
    GUI thread handles an event, and at `picture_gate` while the picture in front is being made.

    An object counts as drawn when neither it nor any of its descendants owns a job that draws, and what those
    jobs delivered has been painted. That also comes true when the picture fails, is hidden or is closed, so
    no view has to report any of these.

    Call its methods only on the GUI thread.
    """

    problem = Signal(str)  # a failure that the job's owner does not show itself
    crashed = Signal(object)
    _message = Signal(int, str)

    def __init__(self) -> None:
        super().__init__()
        self.gui_gate = Gate(_LONGEST_WAIT_FOR_GUI_SECONDS)
        self.picture_gate = Gate(_LONGEST_WAIT_FOR_PICTURE_SECONDS)
        self.last_start = 0.0
        self.has_disposed = False
        self._pools: dict[Priority, ThreadPoolExecutor] = {}
        # Workers know a job only by number, so the widgets in its callbacks are never released on their
        # threads.
        self._jobs: dict[int, Job] = {}
        self._numbers = count()
        self._undelivered: dict[int, list[Any]] = {}
        self._held: list[int] = []  # the jobs that wait, on no thread, for their owners to be drawn
        self._in_front: tuple[QObject, ...] = ()  # what the picture gate is closed for
        self._message.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._release_timer = QTimer(self, singleShot=True, interval=0)
        self._release_timer.timeout.connect(self._release_waiting_work)

    @property
    def running(self) -> list[Job]:
        """Return the jobs that have not ended, with those that wait for their turn."""
        return list(self._jobs.values())

    def start(
        self,
        owner: QObject,
        work: Work,
        done: Callback,
        failed: Callback | None = None,
        title: str = "",
        priority: Priority = Priority.VIEW,
        *,
        once_drawn: bool = False,
    ) -> Job:
        """Run `work` on another thread, and give its value to `done`, or its problem to `failed`.

        With `once_drawn` the work does not begin until its owner is drawn, however long that takes.
        """
        lane = LANES[priority]
        job = Job(owner, work, done, failed, title, priority)
        job.may_use_helpers = lane.may_use_helpers
        job.on_checkpoint = partial(self._give_way, lane)
        number = next(self._numbers)
        self.last_start = job.started
        self._jobs[number] = job
        self._undelivered[number] = []
        if once_drawn:
            self._held.append(number)
            self._release_timer.start()
        else:
            self._submit(number)
        return job

    def put_first(self, *owners: QObject) -> None:
        """Make background and idle jobs wait until these, which make the picture in front, are drawn."""
        self._in_front = owners
        self.picture_gate.close()
        self._release_timer.start()

    @contextmanager
    def gui_thread_busy(self) -> Iterator[None]:
        """Make work wait for the GUI thread, whose every call into Python needs the interpreter lock."""
        was_open = self.gui_gate.is_open
        self.gui_gate.close()
        try:
            yield
        finally:
            if was_open:
                self.gui_gate.open()

    def start_threads(self) -> None:
        """Start every thread ahead of need. The GUI thread waits for each, which is long on busy cores."""
        all_asked = Event()
        for priority, lane in LANES.items():
            for _ in range(lane.threads):
                self._pool(priority).submit(all_asked.wait)
        all_asked.set()

    def cancel_under(self, ancestor: QObject) -> None:
        """Cancel the jobs of an object and its descendants, and those whose owners are gone."""
        for job in self._jobs.values():
            if not isValid(job.owner) or _is_under(job.owner, ancestor):
                job.cancelled = True
        self._schedule_release()

    def cancel_titled(self) -> None:
        """Cancel the jobs that show in the status bar, as its Cancel button does."""
        for job in self.running:
            if job.title and not job.cancelled:
                job.cancelled = True
                if job.failed and isValid(job.owner):
                    job.failed("Cancelled.")
        self._schedule_release()

    def shut_down(self) -> None:
        """Cancel all jobs, and wait for their threads to end."""
        for job in self._jobs.values():
            job.cancelled = True
        self._release_timer.stop()
        self._held.clear()
        self._in_front = ()
        self.picture_gate.open()
        while self._pools:
            self._pools.popitem()[1].shutdown()
        self._jobs.clear()
        self._undelivered.clear()

    def _pool(self, priority: Priority) -> ThreadPoolExecutor:
        if priority not in self._pools:
            name = f"mertools-{priority.name.lower()}"
            self._pools[priority] = ThreadPoolExecutor(LANES[priority].threads, name, _raise_niceness)
        return self._pools[priority]

    def _submit(self, number: int) -> None:
        self._pool(self._jobs[number].priority).submit(self._run, number)

    def _schedule_release(self) -> None:
        if self._held or self._in_front:
            self._release_timer.start()

    def _release_waiting_work(self) -> None:
        if self._in_front and self._are_drawn(self._in_front):
            self._in_front = ()
            self.picture_gate.open()
        for number in list(self._held):
            job = self._jobs[number]
            if job.cancelled or self._are_drawn([job.owner]):
                self._held.remove(number)
                self._submit(number)

    def _are_drawn(self, owners: Sequence[QObject]) -> bool:
        if any(map(self._is_drawing, owners)):
            return False
        # Qt lays out and paints last of all, and either can ask for more, such as tiles for a new size.
        for kind in (QEvent.Type.LayoutRequest, QEvent.Type.UpdateRequest):
            QCoreApplication.sendPostedEvents(None, kind)
        return not any(map(self._is_drawing, owners))

    def _is_drawing(self, owner: QObject) -> bool:
        # A cancelled job counts until it ends, since the request that replaced it starts only then.
        return any(
            LANES[job.priority].draws and number not in self._held and _is_under(job.owner, owner)
            for number, job in self._jobs.items()
        )

    def _give_way(self, lane: Lane) -> None:
        """Wait, on a worker's thread, for whatever is more urgent than its lane."""
        if lane.waits_for_picture:
            self.picture_gate.wait()
        if lane.waits_for_gui_thread:
            self.gui_gate.wait()

    def _run(self, number: int) -> None:
        """Run a job on a worker's thread, and post its values, any failure, and its end."""
        try:
            with self._jobs[number].watching():
                checkpoint()
                value = self._jobs[number].work()
                items = value if isinstance(value, Iterator) else (value,)
                for item in items:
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
        self._undelivered[number].append(value)
        self._message.emit(number, kind)

    def _deliver(self, number: int, kind: str) -> None:
        """Hand a job's next message to its callback, on the GUI thread."""
        job = self._jobs.get(number)
        if job is None or not self._undelivered[number]:
            return
        value = self._undelivered[number].pop(0)
        if kind == "end":
            del self._jobs[number], self._undelivered[number]
            self._schedule_release()
            if isValid(job.owner):
                job.ended()
        elif kind == "crash":
            self.crashed.emit(value)
            if job.failed and not job.cancelled and isValid(job.owner):
                job.failed(f"An unexpected error: {value!r}")
        elif not job.cancelled and isValid(job.owner):
            with self.gui_thread_busy():
                if kind == "value":
                    job.done(value)
                elif job.failed:
                    job.failed(value)
                else:
                    self.problem.emit(value)


@cache
def scheduler() -> Scheduler:
    """Return the program's one Scheduler. The first call must be on the GUI thread."""
    return Scheduler()


def _is_under(descendant: QObject, ancestor: QObject) -> bool:
    current: QObject | None = descendant if isValid(descendant) else None
    while current is not None and current is not ancestor:
        current = current.parent()
    return current is ancestor


def _raise_niceness() -> None:
    """Let the system prefer the GUI thread to this one. Only on Linux has a thread a niceness of its own."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(_NICENESS)
