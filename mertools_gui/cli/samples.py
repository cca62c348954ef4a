"""mertools samples: synthetic products of every family."""

from argparse import Namespace

from mertools_gui.cli.output import say
from mertools_gui.instruments.samples import write_samples


def run(arguments: Namespace) -> int:
    for path in write_samples(arguments.folder):
        say(str(path))
    return 0
