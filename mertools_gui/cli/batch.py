"""This module runs `mertools batch`, which applies one recipe to every product of a folder, on all cores."""

import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.identity import lies_within, real_path
from mertools_gui.base.links.consent import given_by_user
from mertools_gui.base.location import Link, route_from
from mertools_gui.catalog.batch.contact_sheet import BatchRow, write_contact_sheet, write_index
from mertools_gui.catalog.batch.omissions import describe_omissions
from mertools_gui.catalog.batch.running import first_remarks, plan_batch, run_batch, summarise_batch
from mertools_gui.catalog.batch.task import BatchOptions
from mertools_gui.catalog.scan import FolderScan
from mertools_gui.catalog.server_scan import ServerScan
from mertools_gui.cli.export import chosen_recipe, given_files
from mertools_gui.cli.output import print_error, print_safely
from mertools_gui.export.guard import OverwriteGuard

_BAR_WIDTH = 30
_MAX_CAVEATS = 10


def run(arguments: Namespace) -> int:
    """Export a folder's products, and return 1 if any of them failed."""
    folder = given_by_user(arguments.folder)
    out = real_path(arguments.out_folder)
    if not isinstance(folder, Link):
        folder = real_path(folder)
    if isinstance(folder, Path) and lies_within(folder, out):
        raise ProductError(out, "holds the input folder, whose files could be overwritten; choose another")
    recipe = chosen_recipe(arguments)
    guard = OverwriteGuard(given_files(arguments, recipe))
    index_guard = replace(guard, role="the batch's index")
    for name, is_wanted in (("index.csv", arguments.index), ("index.html", arguments.html)):
        if is_wanted:
            index_guard.check(out / name)
    options = BatchOptions(
        out,
        arguments.format,
        recipe,
        arguments.level,
        arguments.table,
        RegionSet.load(arguments.regions) if arguments.regions else None,
        wants_thumbnails=arguments.html,
        follows_links=arguments.follow_links,
        guard=guard,
        wants_all_frames=arguments.all_frames,
    )
    scan = ServerScan(folder) if isinstance(folder, Link) else FolderScan(folder, skip=out)
    tasks = plan_batch(scan, folder, options, arguments.force)
    if not tasks:
        raise ProductError(folder, "holds no products")
    rows: dict[str, BatchRow] = {}
    jobs = 1 if isinstance(folder, Link) else arguments.jobs
    for task, row in run_batch(tasks, out, jobs):
        rows[task.output] = row
        _show_progress(len(rows), len(tasks))
    ordered_rows = [rows[task.output] for task in tasks]
    if arguments.index:
        write_index(out / "index.csv", ordered_rows, index_guard)
    if arguments.html:
        write_contact_sheet(out / "index.html", folder.name, ordered_rows, index_guard)
    for row in ordered_rows:
        if row.problem:
            print_error(f"{route_from(folder, row.entry.location)}: {row.problem}")
    caveats = list(dict.fromkeys(caveat for row in ordered_rows for caveat in row.caveats))
    for note in (*describe_omissions(ordered_rows, "--all-frames"), *first_remarks(caveats, _MAX_CAVEATS)):
        print_safely(f"note: {note}", sys.stderr)
    print_safely(summarise_batch(ordered_rows))
    return int(any(row.problem for row in ordered_rows))


def _show_progress(done: int, total: int) -> None:
    """Print a progress bar. On a terminal the bar redraws itself; in a log it appears at each tenth."""
    is_terminal = sys.stderr.isatty()
    if is_terminal or done * 10 // total > (done - 1) * 10 // total:
        bar = ("#" * (_BAR_WIDTH * done // total)).ljust(_BAR_WIDTH, ".")
        ending = "\r" if is_terminal and done < total else "\n"
        print(f"[{bar}] {done}/{total}", end=ending, file=sys.stderr, flush=True)
