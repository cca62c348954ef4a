"""This module checks the open folder, marks its rows, and shows and saves the report."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from time import monotonic

from PySide6.QtCore import QModelIndex, QObject, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from mertools_gui.base.location import Location, route_from
from mertools_gui.base.parallel import CORES
from mertools_gui.catalog.checking.folder import FileReport, check_folder
from mertools_gui.catalog.checking.report import summarise_gaps, summarise_reports, write_report
from mertools_gui.catalog.entry import Entry
from mertools_gui.export.guard import OverwriteGuard, existing_local_paths
from mertools_gui.gui.panels.files.panel import FilesPanel
from mertools_gui.gui.tabs.open_tabs import Tabs
from mertools_gui.gui.widgets.controls import column, plain_label
from mertools_gui.gui.widgets.dialogs import ask_where_to_save
from mertools_gui.gui.widgets.fact_table import FactTable
from mertools_gui.gui.widgets.level_marks import level_colour
from mertools_gui.gui.widgets.wrapping import WordWrapDelegate
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.gui.work.priority import Priority
from mertools_gui.gui.work.scheduler import scheduler
from mertools_gui.model.findings import CheckOptions, Level

_REPORT_SECONDS = 0.5
_MOST_WRAPPED = 300  # later rows have one line, and a tooltip


def _gathered(folder: Location, entries: Sequence[Entry]) -> Iterator[tuple[list[FileReport], bool]]:
    """Yield the new reports at intervals, and whether they are the last."""
    fresh: list[FileReport] = []
    due = monotonic() + _REPORT_SECONDS
    for reports in check_folder(folder, entries, CheckOptions(decode=False), CORES):
        fresh += reports
        if monotonic() > due:
            yield fresh, False
            fresh = []
            due = monotonic() + _REPORT_SECONDS
    yield fresh, True


class ReportDialog(QDialog):
    """A `ReportDialog` lists what is wrong or doubtful in a folder. A double click opens that product."""

    open_wanted = Signal(object)

    def __init__(self, parent: QWidget, folder: Location, reports: Sequence[FileReport]) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Check of {folder.name}")
        faults = [
            (report, each) for report in reports for each in report.findings if each.level is not Level.PASSED
        ]
        self._faults = sorted(faults, key=lambda fault: (fault[1].level.rank, str(fault[0].path)))
        self.rows = FactTable("Findings")
        self.rows.show_rows(
            ("File", "Result", "Finding"),
            [
                (str(route_from(folder, report.path)), finding.level.display_name, finding.message)
                for report, finding in self._faults
            ],
            {
                row: level_colour(each.level)
                for row, (_, each) in enumerate(self._faults)
                if each.level is Level.ERROR
            },
            widest=380,
        )
        self.rows.setItemDelegate(WordWrapDelegate(self.rows))
        self.rows.horizontalHeader().sectionResized.connect(self._fit_rows)
        self.rows.activated.connect(self._open)
        self.rows.setVisible(bool(faults))
        lines = [f"{summarise_reports(reports)}.", *summarise_gaps(reports)]
        if faults:
            lines.append(
                "Double-click a row to open it. In Files, the filter check:error lists the wrong ones."
            )
        self.summary = plain_label("\n".join(lines), wraps=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.save = buttons.addButton("Save as CSV or JSON…", QDialogButtonBox.ButtonRole.ActionRole)
        self.save.setAutoDefault(False)
        buttons.rejected.connect(self.reject)
        self.setLayout(column(self.summary, self.rows, buttons, grow=self.rows, margin=10, spacing=8))
        self.resize(*((1060, 460) if faults else (520, 120)))

    def _fit_rows(self) -> None:
        for row in range(min(len(self._faults), _MOST_WRAPPED)):
            self.rows.resizeRowToContents(row)

    def _open(self, index: QModelIndex) -> None:
        report, _ = self._faults[index.row()]
        if report.entry:
            self.open_wanted.emit(report.path)


class FolderCheck(QObject):
    """A `FolderCheck` checks every product in the Files panel, in the background."""

    status_message = Signal(str)
    warned = Signal(str)

    def __init__(self, tabs: Tabs, files: FilesPanel) -> None:
        super().__init__(tabs)
        self._tabs = tabs
        self._files = files
        self._job = LatestJob(self, Priority.BACKGROUND)

    def start(self) -> None:
        folder = self._files.folder
        if folder is None or not self._files.is_complete:
            self.warned.emit("To check a folder, drop it on the window, and wait until it is listed.")
            return
        reports: list[FileReport] = []

        def adopt(batch: tuple[list[FileReport], bool]) -> None:
            fresh, is_last = batch
            reports.extend(fresh)
            self._files.mark({report.entry: report.findings for report in fresh if report.entry})
            if is_last:
                self._show(folder, sorted(reports, key=lambda report: str(report.path)))

        work = partial(_gathered, folder, self._files.entries)
        self._job.run(work, adopt, self.warned.emit, f"Checking {folder.name}")

    def _show(self, folder: Location, reports: list[FileReport]) -> None:
        dialog = ReportDialog(self._tabs, folder, reports)
        dialog.open_wanted.connect(lambda path: self._tabs.open([[path]]))
        kinds = "CSV (*.csv);;JSON (*.json)"
        save = partial(self._save, folder, reports)
        suggestion = Path(f"{folder.name} check.csv")
        dialog.save.clicked.connect(
            lambda: ask_where_to_save(dialog, "Save the report", kinds, suggestion, save)
        )
        dialog.finished.connect(dialog.deleteLater)
        dialog.show()  # not modal, so that its products can be looked at

    def _save(self, folder: Location, reports: list[FileReport], path: Path) -> None:
        work = partial(write_report, path, reports, OverwriteGuard(existing_local_paths([folder])))
        job = scheduler().start(
            self,
            work,
            lambda _: self.status_message.emit(f"Saved {path}"),
            None,
            "Saving",
            Priority.BACKGROUND,
        )
        job.must_finish = True
