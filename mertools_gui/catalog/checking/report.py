"""This module writes the findings for many files as CSV or JSON."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from mertools_gui.base.errors import ProductError
from mertools_gui.base.formatting import format_count
from mertools_gui.catalog.checking.folder import FileReport
from mertools_gui.export.csv_file import escape_formula, write_rows
from mertools_gui.export.guard import OverwriteGuard
from mertools_gui.export.request import PROGRAM
from mertools_gui.model.findings import Finding, Level

_HEADINGS = ("file", "level", "subject", "message", "keyword", "offset")
_UNTESTED = "untested"


def summarise_reports(reports: Sequence[FileReport]) -> str:
    """Return a line that counts the files by the worst finding of each."""
    wrong, doubtful, passed = map([report.findings.level for report in reports].count, Level)
    return f"{format_count(len(reports), 'file')}: {wrong:,} wrong, {doubtful:,} doubtful, {passed:,} passed"


def _finding_record(finding: Finding) -> dict[str, Any]:
    record: dict[str, Any] = {"level": finding.level, "subject": finding.subject, "message": finding.message}
    if finding.keyword:
        record["keyword"] = finding.keyword.name
    if finding.span:
        record["bytes"] = {**finding.span._asdict(), "file": str(finding.span.file)}
    return record


def report_json(reports: Sequence[FileReport]) -> str:
    """Return a JSON list with an item for each file."""
    records = [
        {
            "program": PROGRAM,
            "path": str(report.path),
            "level": report.findings.level,
            "findings": list(map(_finding_record, report.findings)),
            _UNTESTED: [untested.message for untested in report.findings.untested],
        }
        for report in reports
    ]
    return json.dumps(records, indent=1)


def _rows(reports: Sequence[FileReport]) -> Iterator[Sequence[object]]:
    yield _HEADINGS
    for path, findings, _ in reports:
        name = escape_formula(str(path))
        for finding in findings:
            keyword = escape_formula(finding.keyword.name) if finding.keyword else ""
            offset = finding.span.offset if finding.span else ""
            yield name, finding.level, finding.subject, escape_formula(finding.message), keyword, offset
        for untested in findings.untested:
            yield name, _UNTESTED, "", escape_formula(untested.message), "", ""


def check_report_name(path: Path) -> None:
    """Raise a ProductError unless a report can have this name."""
    if path.suffix.lower() not in (".csv", ".json"):
        raise ProductError(path, "cannot hold a report; end its name with .csv or .json")


def write_report(path: Path, reports: Sequence[FileReport], guard: OverwriteGuard) -> None:
    """Write a report as CSV, with a row for each finding, or as JSON, as the name's ending says."""
    check_report_name(path)
    with guard.writing(path) as (scratch,):
        if path.suffix.lower() == ".csv":
            write_rows(scratch, _rows(reports))
        else:
            scratch.write_bytes(report_json(reports).encode() + b"\n")
