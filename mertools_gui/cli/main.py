"""This module is the entry point of the mertools command."""

import os
import signal
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.output import discard_unfinished
from mertools_gui.cli.arguments import build_parser
from mertools_gui.cli.output import OutputFailed, flush, print_error


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status.

    That is 0, or 1 if a file could not be read or written, or 130 after Ctrl+C. Wrong arguments exit with 2.
    """
    if argv is None:
        signal.signal(signal.SIGTERM, _exit_on_signal)
    try:
        try:
            return _run(build_parser().parse_args(argv))
        finally:
            flush()
    except KeyboardInterrupt:
        return 130
    except OutputFailed as failure:
        # Python would try once more to flush it on the way out.
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(failure.__cause__, BrokenPipeError):  # the reader, such as head, has had enough
            return 0
        print_error(f"standard output cannot be written: {failure}")
        return 1


def _run(arguments: Namespace) -> int:
    from mertools_gui.formats.companions import following_links  # with numpy, which help does without

    try:
        with following_links(arguments.follow_links):
            return import_module(f"mertools_gui.cli.{arguments.command}").run(arguments)
    except ProductError as error:
        print_error(str(error))
    except MemoryError:
        print_error("there is not enough memory for that; choose a window, a level or another format")
    return 1


def _exit_on_signal(number: int, frame: object) -> None:
    discard_unfinished()
    os._exit(128 + number)


if __name__ == "__main__":
    sys.exit(main())
