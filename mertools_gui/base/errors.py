"""This module defines the errors that a file or a calibration request can cause."""

from pathlib import Path

from mertools_gui.base.location import Location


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


class MissingFile(Refusal):
    """A file that a label names is not to be found."""


class RefusedLink(MissingFile):
    """A file that a label names is a symbolic link to a place that the user has not allowed."""


def describe_os_error(error: OSError) -> str:
    """Return the cause of an operating-system error, without its number and path."""
    cause = error.strerror or str(error) or type(error).__name__
    return cause[0].lower() + cause[1:]
