"""This module prints text that came from files, which must not steer the terminal or upset its encoding."""

import errno
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from mertools_gui.base.errors import describe_os_error

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class OutputFailed(Exception):
    """`OutputFailed` is raised when standard output is full or closed."""

    @property
    def is_reader_gone(self) -> bool:
        """Return whether a pipe's other end was closed, which Windows reports as an invalid argument."""
        code = self.__cause__.errno if isinstance(self.__cause__, OSError) else None
        return code == errno.EPIPE or (sys.platform == "win32" and code == errno.EINVAL)


@contextmanager
def _writing(stream: TextIO) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if stream is not sys.stderr:  # there is nowhere to complain of that one
            raise OutputFailed(describe_os_error(error)) from error


def print_safely(text: str, stream: TextIO | None = None) -> None:
    """Print text with "?" for control characters, and escapes for what the stream cannot encode."""
    stream = stream or sys.stdout
    if stream:
        encoding = stream.encoding or "utf-8"
        with _writing(stream):
            print(_CONTROL.sub("?", text).encode(encoding, "backslashreplace").decode(encoding), file=stream)


def print_error(text: str) -> None:
    """Print a message on standard error, after the command's name."""
    print_safely(f"mertools: {text}", sys.stderr)


def flush() -> None:
    """Flush standard output, and raise OutputFailed if it cannot be written."""
    if sys.stdout:
        with _writing(sys.stdout):
            sys.stdout.flush()
