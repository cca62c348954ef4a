"""This module keeps a product's regions and pins on disk from one opening to the next, with undo."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.base.errors import ProductError, describe_os_error
from mertools_gui.base.undo_history import UndoHistory
from mertools_gui.base.user_folders import settings_folder

_ANY_QUERY = "?"
_SAVE_MS = 300


class RegionStore(QObject):
    """A `RegionStore` holds an undo history of marks for each object, and saves soon after a change."""

    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._identity: tuple[str, ...] = ()
        self._queries: tuple[str, ...] = ()
        self._histories: dict[str, UndoHistory[RegionSet]] = {}
        self._unsaved: set[str] = set()
        self._save_timer = QTimer(self, singleShot=True, interval=_SAVE_MS)
        self._save_timer.timeout.connect(self.save)

    def follow(self, identity: tuple[str, ...], queries: tuple[str, ...] = ()) -> None:
        """Switch to the marks of the product with this key, after saving those of the last."""
        if (identity, queries) != (self._identity, self._queries):
            self.save()
            self._identity = identity
            self._queries = queries
            self._histories = {}
            self._unsaved = set()

    def of(self, name: str) -> UndoHistory[RegionSet]:
        """Return the history of an object's marks, which are read from disk on first use."""
        if name not in self._histories:
            self._histories[name] = UndoHistory(self._load(name))
        return self._histories[name]

    def change(self, name: str, marks: RegionSet, merge: bool = False) -> None:
        if marks != self.of(name).value:
            self.of(name).change(marks, merge)
            self.touch(name)

    def lend(self, name: str, marks: RegionSet) -> None:
        """Give another product's marks to an object that has none. They are saved only if they are edited."""
        if not self.of(name).value:
            self._histories[name] = UndoHistory(marks)

    def touch(self, name: str) -> None:
        """Note that an object's marks have changed, and save them soon."""
        self._unsaved.add(name)
        self._save_timer.start()

    def save(self) -> bool:
        """Save the changed marks, and return whether all are now on disk."""
        self._save_timer.stop()
        for name in sorted(self._unsaved):
            path = self._path(name, *self._queries)
            marks = self._histories[name].value
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                if self._queries:
                    marks.save(path)
                    marks.save(self._path(name, _ANY_QUERY))
                elif marks:
                    marks.save(path)
                else:
                    path.unlink(missing_ok=True)
            except (OSError, ProductError) as error:
                cause = error.cause if isinstance(error, ProductError) else describe_os_error(error)
                self.failed.emit(
                    f"The regions cannot be kept in {path.parent} ({cause}). Save them from the File menu."
                )
                return False
            self._unsaved.discard(name)
        return True

    def _path(self, name: str, *queries: str) -> Path:
        key = hashlib.sha256(os.fsencode("\0".join([*self._identity, name, *queries]))).hexdigest()[:32]
        return settings_folder() / "regions" / f"{key}.json"

    def _load(self, name: str) -> RegionSet:
        path = self._path(name)
        if self._queries:
            # Each version has its own marks, and a link whose signature is new gets the last that were drawn.
            candidates = self._path(name, *self._queries), self._path(name, _ANY_QUERY)
            path = next(filter(os.path.lexists, candidates), path)
        try:
            return RegionSet.load(path) if os.path.lexists(path) else RegionSet()
        except ProductError as error:
            with suppress(OSError):
                path.replace(path.with_suffix(".old"))
            self.failed.emit(
                f"This product's regions were set aside as {path.with_suffix('.old')}: it {error.cause}."
            )
            return RegionSet()
