"""This module supplies the thumbnails of the rows in view."""

from collections import OrderedDict
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QImage

from mertools_gui.base.errors import ProductError
from mertools_gui.catalog.cache import CatalogCache
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.thumbnails import thumbnail
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.gui.work.priority import Priority

_MAX_CACHED = 600


class Thumbnails(QObject):
    """A `Thumbnails` object makes thumbnails one at a time in the background, and keeps an LRU cache."""

    arrived = Signal(object)

    def __init__(self, parent: QObject, store: CatalogCache) -> None:
        super().__init__(parent)
        self.problems: dict[Entry, str] = {}  # found only on reading the data
        self._store = store
        self._pictures: OrderedDict[Entry, QImage] = OrderedDict()
        self._requested: dict[Entry, None] = {}
        self._job = LatestJob(self, Priority.IDLE)
        self._current: Entry | None = None

    def clear_requests(self) -> None:
        """Drop the pending requests.

        Each repaint asks again for what it shows, so only rows that scrolled away are lost.
        """
        self._requested = {}

    def picture(self, entry: Entry) -> QImage | None:
        """Return an entry's thumbnail if it is ready; otherwise request it and return None."""
        if entry in self._pictures:
            self._pictures.move_to_end(entry)
            return self._pictures[entry]
        if not entry.problem:
            self._requested[entry] = None
            self._start_next()
        return None

    def _start_next(self) -> None:
        if self._current is None and self._requested:
            self._current = entry = next(iter(self._requested))
            self._job.run(
                partial(_picture_or_problem, entry, self._store),
                partial(self._receive, entry),
                partial(self._receive, entry),
            )

    def _receive(self, entry: Entry, outcome: QImage | str) -> None:
        if isinstance(outcome, str):
            self.problems[entry] = outcome
            outcome = QImage()
        self._add_picture(entry, outcome)

    def _add_picture(self, entry: Entry, picture: QImage) -> None:
        self._pictures[entry] = picture
        self._current = None
        self._requested.pop(entry, None)
        if len(self._pictures) > _MAX_CACHED:
            self._pictures.popitem(last=False)
        self.arrived.emit(entry)
        self._start_next()


def _picture_or_problem(entry: Entry, store: CatalogCache) -> QImage | str:
    """Return an entry's thumbnail, or else the cause of the failure without the file's name."""
    try:
        return QImage.fromData(thumbnail(entry, store))
    except ProductError as error:
        return error.cause
