"""This module exports the files that are selected in the Files panel, as `mertools batch` does."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Location
from mertools_gui.catalog.entry import Entry
from mertools_gui.export.formats import FORMATS
from mertools_gui.gui.documents.inputs import guard_for
from mertools_gui.gui.panels.files.panel import FilesPanel
from mertools_gui.gui.tabs.open_tabs import Tabs
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import check_box, choice_box, plain_label, with_properties
from mertools_gui.gui.widgets.dialogs import ask_for_folder, show_dialog
from mertools_gui.gui.work.priority import Priority
from mertools_gui.gui.work.scheduler import scheduler
from mertools_gui.model.steps.recipe import Recipe
from mertools_gui.model.steps.recipe_editor import recipe_from_states

_ALL_FRAMES = "Every frame of a video"
_MAX_REMARKS = 5


class BatchDialog(QDialog):
    """A `BatchDialog` asks for the format and the options of a batch export."""

    def __init__(self, parent: QWidget, count: int, recipe: Recipe) -> None:
        super().__init__(parent)
        with_properties(self, windowTitle=f"Export {format_count(count, 'product')}", minimumWidth=440)
        self.format = choice_box("Format", [export_format.title for export_format in FORMATS], lambda: None)
        self.uses_steps = check_box("Apply the current steps", lambda: None, is_checked=bool(recipe))
        self.uses_steps.setEnabled(bool(recipe))
        self.all_frames = check_box(_ALL_FRAMES, lambda: None)
        self.all_frames.setToolTip("Write NAME_frame0000 and so on, and not the first frame alone")
        self.as_displayed = check_box("Data as displayed, and not physical values", lambda: None)
        self.as_displayed.setToolTip("Keep colour gains and gamma in data formats. Pictures always have them")
        steps = " → ".join(call.name for call in recipe) or "The current tab has no steps."
        about = (
            f"{steps}\nOutputs that are up to date are skipped, and other people's files are never replaced."
        )
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.save = buttons.addButton("Choose the folder…", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow("&Format", self.format)
        for widget in (
            self.all_frames,
            self.uses_steps,
            self.as_displayed,
            plain_label(about, theme.MUTED, wraps=True),
            buttons,
        ):
            form.addRow(widget)


class BatchExport(QObject):
    """`BatchExport` asks how to export the selected products, and runs the batch in the background."""

    status_message = Signal(str)
    warned = Signal(str)

    def __init__(self, tabs: Tabs, files: FilesPanel) -> None:
        super().__init__(tabs)
        self._tabs = tabs
        self._files = files

    def ask(self) -> None:
        entries = self._files.grid.selected_entries() if self._files.isVisible() else []
        source = self._files.folder
        if not entries or source is None:
            self.warned.emit(
                "To export several products, drop their folder and select them in the Files panel."
            )
            return
        tab = self._tabs.current
        recipe = recipe_from_states(tab.document.portable_steps()) if tab else Recipe()
        dialog = BatchDialog(self._tabs, len(entries), recipe)

        def ask_where() -> None:
            suffix = FORMATS[dialog.format.currentIndex()].suffixes[0]
            steps = recipe if dialog.uses_steps.isChecked() else Recipe()
            options = {
                "wants_all_frames": dialog.all_frames.isChecked(),
                "wants_physical": not dialog.as_displayed.isChecked(),
            }
            start = partial(self._start, entries, source, suffix, steps, options)
            ask_for_folder(self._tabs, "Where to export", start)

        dialog.accepted.connect(ask_where)
        show_dialog(dialog)

    def _start(
        self,
        entries: list[Entry],
        source: Location,
        suffix: str,
        recipe: Recipe,
        options: dict[str, Any],
        out: Path,
    ) -> None:
        from mertools_gui.catalog.batch.contact_sheet import BatchRow
        from mertools_gui.catalog.batch.omissions import describe_omissions
        from mertools_gui.catalog.batch.running import first_remarks, plan_batch, run_batch, summarise_batch
        from mertools_gui.catalog.batch.task import BatchOptions

        guard = guard_for(tab.document for tab in self._tabs.products)
        batch_options = BatchOptions(out, suffix, recipe, guard=guard, **options)

        def finish(rows: list[BatchRow]) -> None:
            self.status_message.emit(f"{summarise_batch(rows)}, in {out}")
            remarks = [f"{row.entry.files[0]}: {row.problem}" for row in rows if row.problem]
            remarks += dict.fromkeys(caveat for row in rows for caveat in row.caveats)
            omissions = describe_omissions(rows, f"“{_ALL_FRAMES}”")
            if remarks or omissions:
                lines = [*first_remarks(remarks, _MAX_REMARKS), *first_remarks(omissions, _MAX_REMARKS)]
                self.warned.emit("\n".join([f"{summarise_batch(rows)}.", *lines]))

        def work() -> list[BatchRow]:
            return [row for _, row in run_batch(plan_batch(entries, source, batch_options), out)]

        title = f"Exporting {format_count(len(entries), 'product')}"
        job = scheduler().start(self, work, finish, title=title, priority=Priority.BACKGROUND)
        job.must_finish = True
