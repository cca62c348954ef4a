"""mertools apxs: many EDRs, fitted into one table."""

from argparse import Namespace
from pathlib import Path

from mertools_gui.base.files.folders import is_folder
from mertools_gui.base.links.consent import given_by_user
from mertools_gui.base.location import Link
from mertools_gui.catalog.observations import apxs_edrs
from mertools_gui.catalog.scan import Scan
from mertools_gui.catalog.server_scan import ServerScan
from mertools_gui.cli.export import chosen_recipe, export_product
from mertools_gui.combine.apxs_fits import fit_apxs
from mertools_gui.export.formats import format_for


def run(arguments: Namespace) -> int:
    format_for(arguments.out)
    paths: list[Path] = []
    for path in map(given_by_user, arguments.paths):
        paths += (
            apxs_edrs(ServerScan(path) if isinstance(path, Link) else Scan(path))
            if is_folder(path)
            else [path]
        )
    return export_product(fit_apxs(paths), chosen_recipe(arguments), arguments)
