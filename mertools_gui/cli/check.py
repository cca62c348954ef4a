"""This module runs `mertools check`, which tests products, and the folders and volumes that hold them."""

from argparse import Namespace
from collections.abc import Iterator

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.folders import is_folder
from mertools_gui.base.location import Link, Location
from mertools_gui.catalog.checking.folder import FileReport, check_file, check_folder
from mertools_gui.catalog.checking.report import (
    check_report_name,
    report_json,
    summarise_reports,
    write_report,
)
from mertools_gui.catalog.scan import FolderScan
from mertools_gui.catalog.server_scan import ServerScan
from mertools_gui.cli.output import print_safely
from mertools_gui.export.guard import OverwriteGuard, existing_local_paths
from mertools_gui.instruments.opening import resolve_location
from mertools_gui.model.findings import CheckOptions, Finding, Findings, Level

_WIDTH = len("untested")


def run(arguments: Namespace) -> int:
    """Check files and folders, and return 1 if any finding is an error."""
    guard = OverwriteGuard(existing_local_paths(arguments.paths), force=arguments.force)
    if arguments.report:
        check_report_name(arguments.report)
        guard.check(arguments.report)
    reports = []
    for given in arguments.paths:
        for report, is_named in _reports(given, arguments):
            reports.append(report)
            if not arguments.json:
                _print(report, in_full=is_named or arguments.all)
    if arguments.json:
        print_safely(report_json(reports))
    elif len(reports) > 1 or not is_named:
        print_safely(summarise_reports(reports))
    if arguments.report:
        write_report(arguments.report, reports, guard)
    return int(any(report.findings.level is Level.ERROR for report in reports))


def _reports(given: str, arguments: Namespace) -> Iterator[tuple[FileReport, bool]]:
    """Yield a file's report or a folder's, each with whether the user named that very file."""
    location = resolve_location(given)
    try:
        if not is_folder(location):
            yield FileReport(location, check_file(location, CheckOptions(arguments.fetch))), True
            return
        yield from ((report, False) for report in _folder_reports(location, arguments))
    except ProductError as error:
        yield FileReport(location, Findings([Finding(Level.ERROR, "Files", f"{error}.")])), True


def _folder_reports(folder: Location, arguments: Namespace) -> list[FileReport]:
    entries = list(ServerScan(folder) if isinstance(folder, Link) else FolderScan(folder))
    options = CheckOptions(arguments.fetch, arguments.decode)
    chunks = check_folder(folder, entries, options, arguments.jobs, arguments.follow_links)
    reports = sorted((report for chunk in chunks for report in chunk), key=lambda report: str(report.path))
    if not reports:
        raise ProductError(folder, "holds no products")
    return reports


def _print(report: FileReport, in_full: bool) -> None:
    """Print a file's findings: all of them, or else only its faults."""
    findings = [finding for finding in report.findings if in_full or finding.level is not Level.PASSED]
    lines = [f"  {finding.level:<{_WIDTH}}  {finding.subject}: {finding.message}" for finding in findings]
    for untested in report.findings.untested if in_full else ():
        remedy = " Give --fetch to test it." if untested.needs_fetch else ""
        lines.append(f"  untested  {untested.message}{remedy}")
    if lines:
        print_safely("\n".join([f"{report.path}: {report.findings.tally()}", *lines]))
