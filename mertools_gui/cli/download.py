"""mertools download: a copy of a product that lies on a server."""

from argparse import Namespace

from mertools_gui.catalog.saving import save_copy
from mertools_gui.cli.output import say
from mertools_gui.instruments.opening import open_product


def run(arguments: Namespace) -> int:
    for path, is_new in save_copy(open_product(arguments.link), arguments.folder):
        say(str(path) if is_new else f"{path} (a file of its size was there already)")
    return 0
