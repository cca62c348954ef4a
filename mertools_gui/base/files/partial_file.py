"""This module manages the unfinished file of a download, which one process at a time may add to."""

import hashlib
import os
import re
import sys
import uuid
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from mertools_gui.base.files.moving import move_over

_TAG_LENGTH = 10


class PartialFile:
    """A `PartialFile` is a locked NAME.TAG.part beside the target, open for writing at its end.

    With a `version`, it is the one that an earlier try at that version left, and it is kept if this try
    fails too. Without one, or if another download holds that file, it is a new one, and is not kept.
    """

    def __init__(self, target: Path, version: str = "") -> None:
        self._target = target
        self.path = self._path_for(version)
        stream = _open_locked(self.path) if version else None
        self.is_resumable = stream is not None
        if stream is None:
            self.path = self._path_for(uuid.uuid4().hex)
            stream = _open_locked(self.path) or self.path.open("wb")
        self.stream = stream
        stream.seek(0, os.SEEK_END)

    def _path_for(self, version: str) -> Path:
        tag = hashlib.sha256(version.encode()).hexdigest()[:_TAG_LENGTH]
        return self._target.with_name(f"{self._target.name}.{tag}.part")

    def publish(self) -> bool:
        """Give the file the target's name, and return False if something has that name by now."""
        self.stream.flush()
        os.fsync(self.stream.fileno())
        try:
            os.link(self.path, self._target)
        except FileExistsError:
            return False
        except OSError:
            return self._publish_without_links()
        self.discard()
        return True

    def _publish_without_links(self) -> bool:
        """Claim the name with an empty file first, since renaming would replace whatever is there."""
        try:
            self._target.touch(exist_ok=False)
        except FileExistsError:
            return False
        self.stream.close()
        try:
            move_over(self.path, self._target)
        except OSError:
            self._target.unlink()
            raise
        return True

    def discard(self) -> None:
        _remove_locked(self.path, self.stream)

    def __enter__(self) -> "PartialFile":
        return self

    def __exit__(self, *_: object) -> None:
        if not self.stream.closed and not (self.is_resumable and self.stream.tell()):
            self.discard()
        self.stream.close()


def remove_abandoned_parts(target: Path) -> None:
    """Remove the parts that stopped downloads of this file have left, of any version."""
    part_name = re.compile(rf"{re.escape(target.name)}\.[0-9a-f]{{{_TAG_LENGTH}}}\.part")
    with suppress(OSError):
        for path in target.parent.iterdir():
            if part_name.fullmatch(path.name) and (stream := _open_locked(path)):
                _remove_locked(path, stream)


def _open_locked(path: Path) -> BinaryIO | None:
    """Open a file for this process alone, or return None if another holds it or the disk has no locks."""
    handle = os.open(path, os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0), 0o666)
    try:
        _lock(handle)
        # Whoever held it before may have published it meanwhile.
        if os.path.samestat(os.fstat(handle), path.stat()):
            return os.fdopen(handle, "r+b")
    except OSError:
        pass
    os.close(handle)
    return None


def _lock(handle: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        # Windows keeps readers out of what is locked, so a byte far past any product's end is taken. Some
        # disks refuse an offset beyond their largest file.
        os.lseek(handle, 2**40, os.SEEK_SET)
        msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
        os.lseek(handle, 0, os.SEEK_SET)
    else:
        import fcntl

        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _remove_locked(path: Path, stream: BinaryIO) -> None:
    # Windows removes no open file. Elsewhere the lock is held until the name has gone.
    if sys.platform == "win32":
        with suppress(OSError):
            stream.close()
    with suppress(OSError):
        path.unlink()
    with suppress(OSError):
        stream.close()
