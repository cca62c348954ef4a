"""This module runs `mertools download`, which saves a copy of a product that lies on a server."""

import sys
from argparse import Namespace

from mertools_gui.catalog.downloading import download_product
from mertools_gui.cli.output import print_safely


def run(arguments: Namespace) -> int:
    """Download a product's files, and print where each was saved."""
    saved = download_product(arguments.link, arguments.folder)
    for path, is_new in saved.files:
        print_safely(str(path) if is_new else f"{path} (the same file was there already)")
    for warning in saved.warnings:
        print_safely(f"note: {warning}", sys.stderr)
    return 0
