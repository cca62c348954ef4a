"""Getting things out of the window: exports and the clipboard."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication

from mertools_gui.base.files.output import protect_inputs
from mertools_gui.export.outputs import outputs
from mertools_gui.export.png import save_png
from mertools_gui.export.script import python_script
from mertools_gui.export.subject import Subject
from mertools_gui.export.writing import export
from mertools_gui.gui.exporting.as_shown import picture_of, rgba_of, svg_of
from mertools_gui.gui.exporting.dialog import ExportChoice, ExportDialog, choices_for
from mertools_gui.gui.tabs.open_tabs import Tabs
from mertools_gui.gui.tabs.product_tab import ProductTab
from mertools_gui.gui.views.view import View
from mertools_gui.gui.widgets.dialogs import ask_where_to_save, show_dialog
from mertools_gui.gui.work.jobs import jobs


class Exporting(QObject):
    told = Signal(str)

    def __init__(self, tabs: Tabs) -> None:
        super().__init__(tabs)
        self._tabs = tabs

    @property
    def _view(self) -> View | None:
        return self._tabs.current.view if self._tabs.current else None

    def ask(self) -> None:
        if (view := self._view) and view.shown:
            subject = view.shown.subject
            choices = choices_for(subject, view.has_plot, has_data=isinstance(self._tabs.current, ProductTab))
            dialog = ExportDialog(self._tabs, subject, choices, view.windows())
            dialog.chosen.connect(self._ask_where)
            show_dialog(dialog)

    def ask_for_table(self, name: str) -> None:
        if (tab := self._tabs.current) and (shown := tab.document.shown):
            subject = replace(shown.subject, result=shown.whole_run.final, table_name=name)
            self._ask_where(ExportChoice(f"Table of {name}", ".csv", table_name=name), subject)

    def _ask_where(self, choice: ExportChoice, subject: Subject) -> None:
        ending = choice.table_name or (subject.result.steps[-1].name if subject.result.steps else "stored")
        suggestion = Path(f"{subject.product.name}_{ending}{choice.suffix}")
        ask_where_to_save(
            self._tabs,
            choice.title,
            f"{choice.title} (*{choice.suffix})",
            suggestion,
            partial(self.write, choice, subject),
        )

    def write(self, choice: ExportChoice, subject: Subject, path: Path) -> None:
        view, inputs = self._view, self._tabs.input_files
        work: Callable[[], object] = partial(export, subject, path)
        if choice.is_as_shown and view:
            display, plot = view.describe_display(), view.plot()
            if choice.suffix == ".svg" and plot:
                work = partial(
                    _write_bytes, subject, path, svg_of(plot, subject.provenance_text(display=display))
                )
            else:
                work = partial(save_png, subject, path, rgba_of(picture_of(view.figure())), **display)

        def guarded() -> None:
            protect_inputs([path], inputs)
            work()

        jobs().start(
            self,
            guarded,
            lambda _: self.told.emit(f"Exported {path}"),
            title=f"Exporting {path.name}",
            lane="long",
        )

    def copy_view(self) -> None:
        if view := self._view:
            QGuiApplication.clipboard().setImage(picture_of(view.figure()))
            self.told.emit("The view is on the clipboard.")

    def copy_python(self) -> None:
        if (tab := self._tabs.current) and (shown := tab.document.shown):
            files = tab.document.opened.files if len(tab.document.opened.files) > 1 else (shown.product.path,)
            QGuiApplication.clipboard().setText(
                python_script(files, shown.product, shown.name, shown.result, shown.frame)
            )
            self.told.emit("The Python that reproduces these data is on the clipboard.")


def _write_bytes(subject: Subject, path: Path, content: bytes) -> None:
    with outputs(subject, path) as (scratch,):
        scratch.write_bytes(content)
