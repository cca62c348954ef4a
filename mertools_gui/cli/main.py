"""The entry point of the mertools command."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from mertools_gui.base.errors import ProductError
from mertools_gui.base.version import __version__
from mertools_gui.cli import batch, export, info, label
from mertools_gui.cli.output import complain, say
from mertools_gui.instruments.samples import write_samples


def _samples(arguments: argparse.Namespace) -> int:
    for path in write_samples(arguments.folder):
        say(str(path))
    return 0


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "mertools", description="Inspect, calibrate and export Mars data in PDS3 format."
    )
    parser.add_argument("--version", action="version", version=f"MER Tools {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (info, label, export, batch):
        module.add_command(commands.add_parser)
    samples = commands.add_parser("samples", help="write synthetic products of every family")
    samples.add_argument("folder", type=Path, metavar="FOLDER")
    samples.set_defaults(run=_samples)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0, or 1 if a file could not be read or written. Wrong arguments exit with 2."""
    arguments = build_parser().parse_args(argv)
    try:
        return arguments.run(arguments)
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
