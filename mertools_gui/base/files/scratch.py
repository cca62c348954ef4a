"""This module names the hidden files of a write under way, and tells when their writer has gone."""

import os
import platform
import re
import sys
import time
import uuid
import zlib
from functools import cache
from pathlib import Path

PART = "part"  # new content
BACKUP = "old"  # the content that it replaces
PLAN = "plan"  # the list of a set's files
PREFIX = ".mertools-"
# Earlier releases name no computer.
_NAME = re.compile(
    rf"\.mertools-(?P<process>\d{{1,9}})-[0-9a-f]{{12}}(?:-(?P<computer>[0-9a-f]{{8}}))?\.(?:{PART}|{BACKUP}|{PLAN})"
)
_STALE_SECONDS = 24 * 3600
# Constants of the Windows API.
_SYNCHRONIZE = 0x100000
_WAIT_TIMEOUT = 0x102
_ERROR_INVALID_PARAMETER = 87

# The names, without their endings, that this process is still writing under.
in_use: set[str] = set()


@cache
def _computer() -> str:
    """Return eight hexadecimal digits that stand for this computer's name."""
    return f"{zlib.crc32(platform.node().encode(errors='replace')):08x}"


def new_scratch(folder: Path) -> Path:
    """Return a path for new content, which counts as in use until it is taken out of `in_use`."""
    stem = f"{PREFIX}{os.getpid()}-{uuid.uuid4().hex[:12]}-{_computer()}"
    in_use.add(stem)
    return folder / f"{stem}.{PART}"


def is_scratch_name(name: str) -> bool:
    """Return whether a file name has the form of a scratch file, a backup or a plan."""
    return _NAME.fullmatch(name) is not None


def is_abandoned(path: Path) -> bool:
    """Return whether this is a scratch file whose writer has ended.

    Only age can tell for another computer's on a shared disk, or where the process's number was used again.
    """
    match = _NAME.fullmatch(path.name)
    if match is None or path.stem in in_use:
        return False
    if match["computer"] in (None, _computer()):
        process = int(match["process"])
        if not is_running(process) or (match["computer"] and process == os.getpid()):
            return True
    try:
        status = path.lstat()
    except OSError:
        return False
    # A backup keeps the date of the file that it was, so it goes by when it was set aside.
    changed = status.st_ctime if path.suffix == f".{BACKUP}" else status.st_mtime
    return time.time() - changed > _STALE_SECONDS


def is_running(process: int) -> bool:
    """Return whether a process of this number exists on this computer.

    It is True where that cannot be told.
    """
    if sys.platform == "win32":  # where os.kill would end the process
        import ctypes
        from ctypes import wintypes

        kernel = ctypes.WinDLL("kernel32", use_last_error=True)
        kernel.OpenProcess.restype = wintypes.HANDLE
        handle = kernel.OpenProcess(_SYNCHRONIZE, False, process)
        if not handle:
            return ctypes.get_last_error() != _ERROR_INVALID_PARAMETER
        try:
            return kernel.WaitForSingleObject(wintypes.HANDLE(handle), 0) == _WAIT_TIMEOUT
        finally:
            kernel.CloseHandle(wintypes.HANDLE(handle))
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return False
    except PermissionError:  # another user's
        pass
    return True
