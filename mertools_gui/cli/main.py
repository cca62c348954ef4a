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
from mertools_gui.base.files.wildcards import expand_wildcards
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
        if failure.is_reader_gone:  # the reader, such as head, has had enough
            return 0
        print_error(f"standard output cannot be written: {failure}")
        return 1


def _run(arguments: Namespace) -> int:
    from mertools_gui.formats.companions import following_links  # with numpy, which help does without

    try:
        _expand_inputs(arguments)
        with following_links(arguments.follow_links):
            return import_module(f"mertools_gui.cli.{arguments.command}").run(arguments)
    except ProductError as error:
        print_error(str(error))
    except MemoryError:
        print_error("there is not enough memory for that; choose a window, a level or another format")
    return 1


def _expand_inputs(arguments: Namespace) -> None:
    """Expand the wildcards in a command's inputs. An output's name is never a pattern."""
    if "paths" in arguments:
        arguments.paths = expand_wildcards(arguments.paths)
    for name in ("path", "left", "right"):
        if name in arguments:
            first, *others = expand_wildcards([getattr(arguments, name)])
            if others:
                cause = f"matches {len(others) + 1} files, and only one can stand there"
                raise ProductError(getattr(arguments, name), cause)
            setattr(arguments, name, first)


def _exit_on_signal(number: int, frame: object) -> None:
    discard_unfinished()
    os._exit(128 + number)


if __name__ == "__main__":
    sys.exit(main())
