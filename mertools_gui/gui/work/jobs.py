"""This module manages a widget's jobs: it lets the latest request win, and stops them all on disposal."""

from time import monotonic

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from mertools_gui.gui.work.priority import Priority
from mertools_gui.gui.work.scheduler import Callback, Job, Work, scheduler

_WORTH_FINISHING_SECONDS = 0.2


class LatestJob(QObject):
    """A `LatestJob` is a queue in which the latest request wins. At most one runs, and at most one waits."""

    def __init__(self, parent: QObject, priority: Priority = Priority.VIEW) -> None:
        super().__init__(parent)
        self._priority = priority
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
        """Request work in place of any that is waiting, and cancel the job that is running.

        `is_step` marks one of a stream, as from a drag: a job that has just begun is then left to finish, so
        that it is shown on the way.
        """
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
            self._job = scheduler().start(self, *waiting, priority=self._priority)
            self._job.ended = self._next


def dispose(widget: QWidget) -> None:
    """Stop a widget's work and delete it."""
    for latest_job in widget.findChildren(LatestJob):
        latest_job.cancel()
    scheduler().cancel_under(widget)
    scheduler().has_disposed = True
    widget.hide()
    widget.deleteLater()
