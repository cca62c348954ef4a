"""This module defines the errors that a file or a calibration request can cause."""

import sys
from pathlib import Path

from mertools_gui.base.location import Location

_IN_USE_CODES = 5, 32, 33  # Windows' ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION
_MAX_PATH = 260


class ProductError(Exception):
    """A `ProductError` is a failure caused by a file.

    The message names the file, the cause and any remedy.
    """

    def __init__(self, path: Location | str | None, cause: str) -> None:
        super().__init__(path, cause)
        self.path = Path(path) if isinstance(path, str) else path
        self.cause = cause

    def __str__(self) -> str:
        return self.cause if self.path is None else f"{self.path.name or self.path}: {self.cause}"


class ReadFailure(ProductError):
    """The system would not read a file. That can change, as permissions do, while the file does not."""


class Refusal(Exception):
    """A reader or step cannot go on. Its caller knows the file, and makes a note or a ProductError."""


class Unsupported(Refusal):
    """The data may be whole, but are in a form that MER Tools does not read."""


class CutShort(Refusal):
    """A file ends before an object's data begin, or holds too few of them to be read."""


class MissingFile(Refusal):
    """A file that a label names is not to be found."""


class RefusedLink(MissingFile):
    """A file that a label names is a symbolic link to a place that the user has not allowed."""


def may_be_in_use(error: OSError) -> bool:
    """Return whether Windows refused in the way that it does for a file that another program has open."""
    return getattr(error, "winerror", None) in _IN_USE_CODES


def describe_os_error(error: OSError) -> str:
    """Return the cause of an operating-system error, without its number and path, and with any remedy."""
    cause = (error.strerror or str(error) or type(error).__name__).rstrip(". ")
    cause = cause[0].lower() + cause[1:]
    if sys.platform != "win32":
        return cause
    # Python's open() reports a file in use as a want of permission.
    if may_be_in_use(error) or isinstance(error, PermissionError):
        return f"{cause} (if another program has the file open, close it there)"
    names = (name for name in (error.filename, error.filename2) if isinstance(name, str))
    if isinstance(error, FileNotFoundError) and max(map(len, names), default=0) >= _MAX_PATH:
        return (
            f"{cause} (Windows allows paths of {_MAX_PATH} characters or more only if long paths are enabled)"
        )
    return cause
