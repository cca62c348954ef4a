"""This module writes outputs atomically, and cleans up after writers that were killed."""

import os
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from threading import RLock

from mertools_gui.base.errors import ProductError, describe_os_error
from mertools_gui.base.files.identity import file_identity
from mertools_gui.base.files.moving import move_over
from mertools_gui.base.files.names import is_forbidden_on_windows
from mertools_gui.base.files.replacing import plan_path, replace_together, settle_replacement
from mertools_gui.base.files.scratch import PLAN, PREFIX, in_use, is_abandoned, new_scratch
from mertools_gui.base.location import Location

# A folder is listed again once the writes since have paid for it, so that many writes take linear time.
_NAMES_PER_WRITE = 64
_SWEEP_SECONDS = 10


@dataclass
class _Sweep:
    """A `_Sweep` records when a folder was last listed, and how many names later writes must pay for."""

    when: float
    unpaid_names: int


_sweeps: dict[Path, _Sweep] = {}
_unfinished: set[Path] = set()
_replacement_lock = RLock()


def protect_inputs(outputs: Iterable[Path], inputs: Iterable[Location]) -> None:
    """Refuse an output that is one of the inputs, by whatever name."""
    existing = {}
    for output in outputs:
        if identity := file_identity(output):
            existing[identity] = output
    if not existing:
        return
    for file in inputs:
        if isinstance(file, Path) and (identity := file_identity(file)) in existing:
            raise ProductError(
                existing[identity], "is one of the inputs, which are never changed; choose another name"
            )


@contextmanager
def atomic_outputs(paths: Sequence[Path], obsolete: Sequence[Path] = ()) -> Iterator[list[Path]]:
    """Yield scratch paths for files of one folder, which take these places all together or not at all.

    The first is put in place last. The `obsolete` files are removed if, and only if, the rest are written.
    """
    targets = [*paths, *obsolete]
    folder = paths[0].parent
    if any(target.parent != folder for target in targets):
        raise ValueError("the files of a set must lie in one folder")
    if sys.platform == "win32" and is_forbidden_on_windows(paths[0].name):
        raise ProductError(paths[0], "is not a name that Windows allows a file; choose another")
    sweep_when_due(folder)
    scratches = [new_scratch(folder) for _ in targets]
    _unfinished.update(scratches)
    try:
        if taken := next((path for path in targets if path.is_dir()), None):
            raise ProductError(taken, "is a folder; choose another name")
        yield scratches[: len(paths)]
        if len(targets) == 1:
            move_over(scratches[0], paths[0])
        else:
            with _replacement_lock:
                for scratch in scratches[: len(paths)]:
                    scratch.stat()  # one that is missing must fail the set, and not remove its target
                replace_together(scratches, targets)
    except OSError as error:
        raise ProductError(paths[0], f"cannot be written: {_cause(error, scratches[0])}") from error
    finally:
        _discard(scratches)


@contextmanager
def atomic_output(path: Path) -> Iterator[Path]:
    """Yield a scratch path, which replaces `path` only if the block ends without an error."""
    with atomic_outputs([path]) as (scratch,):
        yield scratch


def write_atomically(path: Path, content: bytes | str) -> None:
    """Write a file whole or not at all. Text is encoded as UTF-8."""
    with atomic_output(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def _cause(error: OSError, scratch: Path) -> str:
    """Describe why a write failed.

    numpy reports a short write without its cause, which one more write then brings out.
    """
    if error.errno is None:
        try:
            with scratch.open("ab") as stream:
                stream.write(bytes(2**20))
        except OSError as retry_error:
            return describe_os_error(retry_error)
    return describe_os_error(error)


def _discard(scratches: Iterable[Path]) -> None:
    for scratch in scratches:
        with suppress(OSError):
            scratch.unlink()
        _unfinished.discard(scratch)
        in_use.discard(scratch.stem)


def discard_unfinished() -> None:
    """Undo the writes under way, for a process that is about to end in the middle of its work."""
    with _replacement_lock:
        scratches = list(_unfinished)
        for scratch in scratches:
            settle_replacement(plan_path(scratch))
        _discard(scratches)


def sweep_when_due(folder: Path) -> None:
    """Sweep, unless the folder is a large one that this process has just swept."""
    if last := _sweeps.get(folder):
        last.unpaid_names -= _NAMES_PER_WRITE
        if last.unpaid_names > 0 and time.monotonic() - last.when < _SWEEP_SECONDS:
            return
    sweep_scratch_files(folder)


def sweep_scratch_files(folder: Path) -> None:
    """Take back the sets that a killed process left half replaced, and remove what it left half written."""
    try:
        names = os.listdir(folder)  # noqa: PTH208 (a Path for each name takes several times as long)
    except (OSError, ValueError):
        return
    _sweeps[folder] = _Sweep(time.monotonic(), len(names))
    hidden = [folder / name for name in names if name.startswith(PREFIX)]
    plans = [path for path in hidden if path.suffix == f".{PLAN}"]
    unsettled = []
    for plan in plans:
        if not is_abandoned(plan) or not settle_replacement(plan):
            unsettled.append(plan)
    # Their writers' other files may be all that is left of an old output.
    writers = {_writer(plan) for plan in unsettled}
    _discard(path for path in hidden if _writer(path) not in writers and is_abandoned(path))


def _writer(scratch: Path) -> str:
    """Return the process number in a scratch file's name."""
    return scratch.name.removeprefix(PREFIX).partition("-")[0]
