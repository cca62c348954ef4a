"""This module puts several files of one folder in place together, or leaves all as they were.

No system renames two files at once. So the set is first listed in a plan, each old file is kept as a backup,
and the main file goes last. Until that has moved, `settle_replacement` takes everything back. It goes only by
what is on the disk, so it serves after an error, a signal or a kill alike.
"""

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from mertools_gui.base.errors import ProductError, describe_os_error
from mertools_gui.base.files.moving import move_over
from mertools_gui.base.files.scratch import BACKUP, PLAN, is_scratch_name


@dataclass(frozen=True)
class Move:
    """A `Move` is the replacement or removal of one file of a set."""

    scratch: Path
    target: Path
    stamp: list[int] | None  # the new content's size and date; None if the target is only to be removed

    @property
    def backup(self) -> Path:
        return self.scratch.with_suffix(f".{BACKUP}")

    @property
    def is_done(self) -> bool:
        """Return whether the target holds the new content, and has not been changed since."""
        return self.stamp is not None and not self.scratch.exists() and _stamp(self.target) == self.stamp


def _stamp(path: Path) -> list[int] | None:
    """Return a file's size and its modification time in nanoseconds, or None if it is absent."""
    try:
        status = path.lstat()
    except FileNotFoundError:
        return None
    return [status.st_size, status.st_mtime_ns]


def plan_path(main_scratch: Path) -> Path:
    """Return the path of the plan of the set whose main file has this scratch path."""
    return main_scratch.with_suffix(f".{PLAN}")


def replace_together(scratches: Sequence[Path], targets: Sequence[Path]) -> None:
    """Move each scratch file to its target, the first last. A target with no scratch file is removed."""
    moves = [
        Move(scratch, target, _stamp(scratch)) for scratch, target in zip(scratches, targets, strict=True)
    ]
    main = moves[0]
    plan = plan_path(scratches[0])
    plan.write_text(json.dumps([[move.scratch.name, move.target.name, move.stamp] for move in moves]))
    move = main
    try:
        for move in reversed(moves):
            if move is not main and os.path.lexists(move.target):
                _back_up(move)
            if move.stamp is not None:
                move_over(move.scratch, move.target)
    except OSError as error:
        cause = f"cannot be written: {describe_os_error(error)}"
        if not settle_replacement(plan):
            cause += "; the files that go with it will be put back when this folder is next written to"
        raise ProductError(move.target, cause) from error
    finally:
        settle_replacement(plan)


def _back_up(move: Move) -> None:
    """Keep the old target as a backup, by a hard link where that is possible.

    A second name leaves the file in place meanwhile. Windows could not remove that of an open file.
    """
    if move.stamp is not None and os.name == "posix":
        with suppress(OSError, NotImplementedError):  # FAT and some network disks have no hard links
            os.link(move.target, move.backup, follow_symlinks=False)
            return
    move_over(move.target, move.backup)


def settle_replacement(plan: Path) -> bool:
    """Roll back a set whose main file is not in place, and clean up.

    Return False if that failed and must be tried again.
    """
    try:
        moves = _read_plan(plan)
        if moves and not moves[0].is_done:
            for move in moves[1:]:
                _roll_back(move)
        plan.unlink(missing_ok=True)
    except OSError:
        return False
    for move in moves:
        with suppress(OSError):
            move.backup.unlink()
    return True


def _roll_back(move: Move) -> None:
    if not os.path.lexists(move.backup):
        if move.is_done:
            move.target.unlink()
    elif move.is_done or not os.path.lexists(move.target):
        move_over(move.backup, move.target)


def _read_plan(plan: Path) -> list[Move]:
    """Return the moves of a plan, or none if it is missing or unusable.

    One that is cut short was never acted on, and one that names files elsewhere is not ours.
    """
    try:
        rows = json.loads(plan.read_bytes())
        if all(is_scratch_name(scratch) for scratch, _, _ in rows):
            return [Move(plan.with_name(part), plan.with_name(name), stamp) for part, name, stamp in rows]
    except (FileNotFoundError, ValueError, TypeError):
        pass
    return []
