"""This module runs `mertools apxs`, which fits many EDRs into one table."""

from argparse import Namespace

from mertools_gui.base.files.folders import is_folder
from mertools_gui.base.links.consent import given_by_user
from mertools_gui.base.location import Link, Location
from mertools_gui.catalog.observations import apxs_edrs
from mertools_gui.catalog.scan import FolderScan
from mertools_gui.catalog.server_scan import ServerScan
from mertools_gui.cli.export import checked_guard, chosen_recipe, export_product, wants_figure
from mertools_gui.combine.apxs_fits import FITS, fit_apxs, fit_apxs_for


def run(arguments: Namespace) -> int:
    """Fit the given EDRs, and those of the given folders, and export the table."""
    recipe = chosen_recipe(arguments)
    guard = checked_guard(arguments, recipe, arguments.paths)
    paths: list[Location] = []
    for path in map(given_by_user, arguments.paths):
        if is_folder(path):
            scan = ServerScan(path) if isinstance(path, Link) else FolderScan(path)
            paths += apxs_edrs(scan)
        else:
            paths.append(path)
    options = {"leave_out_flagged": arguments.leave_out_flagged, "keep_unfitted": arguments.keep_unfitted}
    if recipe or arguments.table or wants_figure(arguments):
        fits = fit_apxs_for(recipe, paths, **options)
    else:
        fits = fit_apxs(paths, **options)
    if arguments.table and not recipe:
        # Only a step has tables to choose from, and this one repeats the table as it stands.
        recipe = fits.calibration(FITS).preferred
    return export_product(fits, recipe, arguments, guard)
