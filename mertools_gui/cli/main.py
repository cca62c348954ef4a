"""The entry point of the mertools command."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

from mertools_gui.base.errors import ProductError
from mertools_gui.cli.arguments import build_parser
from mertools_gui.cli.output import complain


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0, or 1 if a file could not be read or written. Wrong arguments exit with 2."""
    arguments = build_parser().parse_args(argv)
    try:
        return import_module(f"mertools_gui.cli.{arguments.command}").run(arguments)
    except ProductError as error:
        complain(str(error))
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as head, has had enough; keep Python's last flush quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


if __name__ == "__main__":
    sys.exit(main())
