"""Writing outputs atomically, and never over an input."""

import os
import re
import time
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from mertools_gui.base.errors import ProductError, describe_os_error

_SCRATCH_NAME = re.compile(r"\.mertools-(\d{1,9})-[0-9a-f]{12}\.part")
_STALE_SECONDS = 24 * 3600
_unfinished: set[Path] = set()


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def protect_inputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse an output that is one of the inputs, by whatever name."""
    existing = {identity: output for output in outputs if (identity := _identity(output))}
    for file in inputs if existing else ():
        if (identity := _identity(file)) in existing:
            raise ProductError(
                existing[identity], "is one of the inputs, which are never changed; choose another name"
            )


@contextmanager
def atomic_outputs(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """Scratch paths, which take these places only if all are written. The first is put in place last."""
    scratches = [path.parent / f".mertools-{os.getpid()}-{uuid.uuid4().hex[:12]}.part" for path in paths]
    _unfinished.update(scratches)
    try:
        if folder := next((path for path in paths if path.is_dir()), None):
            raise ProductError(folder, "is a folder; choose another name")
        yield scratches
        for scratch, path in reversed(list(zip(scratches, paths, strict=True))):
            scratch.replace(path)
    except OSError as error:
        raise ProductError(paths[0], f"cannot be written: {_cause(error, scratches[0])}") from error
    finally:
        _discard(scratches)


@contextmanager
def atomic_output(path: Path) -> Iterator[Path]:
    with atomic_outputs([path]) as (scratch,):
        yield scratch


def write_atomically(path: Path, content: bytes | str) -> None:
    with atomic_output(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def _cause(error: OSError, scratch: Path) -> str:
    """numpy reports a short write without its cause, which one more write then brings out."""
    if error.errno is None:
        try:
            with scratch.open("ab") as stream:
                stream.write(bytes(2**20))
        except OSError as plainer:
            return describe_os_error(plainer)
    return describe_os_error(error)


def _discard(scratches: Iterable[Path]) -> None:
    for scratch in scratches:
        _unfinished.discard(scratch)
        with suppress(OSError):
            scratch.unlink()


def discard_unfinished() -> None:
    """For a process that is about to end in the middle of its work."""
    _discard(list(_unfinished))


def sweep_scratch_files(folder: Path) -> None:
    """Remove what a killed process left half-written."""
    with suppress(OSError):
        for path in folder.iterdir():
            if (match := _SCRATCH_NAME.fullmatch(path.name)) and _is_abandoned(path, int(match[1])):
                _discard([path])


def _is_abandoned(scratch: Path, process: int) -> bool:
    if os.name == "posix":  # elsewhere this signal would end the process
        try:
            os.kill(process, 0)
        except ProcessLookupError:
            return True
        except PermissionError:
            pass
    return time.time() - scratch.stat().st_mtime > _STALE_SECONDS
