"""mertools download: a copy of a product that lies on a server."""

from argparse import Namespace

from mertools_gui.catalog.saving import download_product
from mertools_gui.cli.output import say


def run(arguments: Namespace) -> int:
    for path, is_new in download_product(arguments.link, arguments.folder):
        say(str(path) if is_new else f"{path} (the same file was there already)")
    return 0
