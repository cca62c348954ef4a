"""Thumbnails for the rows in view, made one at a time in the background."""

from collections import OrderedDict
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QImage

from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.store import Store
from mertools_gui.catalog.thumbnails import thumbnail
from mertools_gui.gui.work.jobs import Latest
from mertools_gui.gui.work.priority import Priority

_KEPT = 600


class Thumbnails(QObject):
    arrived = Signal(object)

    def __init__(self, parent: QObject, store: Store) -> None:
        super().__init__(parent)
        self.problems: dict[Entry, str] = {}  # found only on reading the data
        self._store = store
        self._pictures: OrderedDict[Entry, QImage] = OrderedDict()
        self._wanted: dict[Entry, None] = {}
        self._making = Latest(self, Priority.IDLE)
        self._current: Entry | None = None

    def forget_wishes(self) -> None:
        """Each repaint asks again for what it shows, so rows that scrolled away are dropped."""
        self._wanted = {}

    def picture(self, entry: Entry) -> QImage | None:
        if entry in self._pictures:
            self._pictures.move_to_end(entry)
            return self._pictures[entry]
        if not entry.problem:
            self._wanted[entry] = None
            self._next()
        return None

    def _next(self) -> None:
        if self._current is None and self._wanted:
            self._current = entry = next(iter(self._wanted))
            store = self._store
            self._making.run(
                lambda: QImage.fromData(thumbnail(entry, store)),
                partial(self._adopt, entry),
                partial(self._fail, entry),
            )

    def _adopt(self, entry: Entry, picture: QImage) -> None:
        self._pictures[entry], self._current = picture, None
        self._wanted.pop(entry, None)
        if len(self._pictures) > _KEPT:
            self._pictures.popitem(last=False)
        self.arrived.emit(entry)
        self._next()

    def _fail(self, entry: Entry, problem: str) -> None:
        self.problems[entry] = problem.partition(": ")[2] or problem
        self._adopt(entry, QImage())
