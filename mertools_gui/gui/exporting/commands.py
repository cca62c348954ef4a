"""This module holds the window's commands that export to files and copy to the clipboard."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication, QImage

from mertools_gui.analysis.regions.region import Shape
from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.base.errors import ProductError
from mertools_gui.export.figures.page import Figure, FigureContent
from mertools_gui.export.figures.picture_layout import IN_VIEW, Framing
from mertools_gui.export.formats import FIGURE_SIZES
from mertools_gui.export.measurements import with_measurements
from mertools_gui.export.picture_file import PICTURE_SUFFIXES, save_picture
from mertools_gui.export.request import ExportReport, ExportRequest
from mertools_gui.export.script import python_script
from mertools_gui.export.writing import export
from mertools_gui.gui.documents.inputs import guard_for
from mertools_gui.gui.exporting.as_shown import grab_widget, qimage_to_rgba
from mertools_gui.gui.exporting.choices import ExportChoice, ExportForm, choices_for, measurement_choices
from mertools_gui.gui.tabs.open_tabs import Tabs
from mertools_gui.gui.tabs.product_tab import ProductTab
from mertools_gui.gui.views.raster.view import RasterView
from mertools_gui.gui.views.view import View
from mertools_gui.gui.widgets.dialogs import ask_where_to_save, show_dialog
from mertools_gui.gui.work.priority import Priority
from mertools_gui.gui.work.scheduler import scheduler
from mertools_gui.model.image import Window

if TYPE_CHECKING:
    from mertools_gui.gui.exporting.dialog import ExportDialog

Writer = Callable[[Path], ExportReport]


class ExportCommands(QObject):
    """`ExportCommands` asks what to export from the current view, and writes it in the background."""

    status_message = Signal(str)
    warned = Signal(str)  # of what a format could not hold

    def __init__(self, tabs: Tabs) -> None:
        super().__init__(tabs)
        self._tabs = tabs

    def _request(self) -> ExportRequest | None:
        shown = self._tabs.view.shown if self._tabs.view else None
        if shown is None:
            return None
        return replace(shown.export_request, guard=guard_for(tab.document for tab in self._tabs.products))

    def _marks(self) -> RegionSet:
        view = self._tabs.view
        return view.region_set() if isinstance(view, RasterView) else RegionSet()

    def ask(self) -> None:
        from mertools_gui.gui.exporting.dialog import ExportDialog

        view = self._tabs.view
        request = self._request()
        if not (view and request):
            return
        figure_content = view.figure_content()
        marks = self._marks() if isinstance(self._tabs.current, ProductTab) else None
        choices = choices_for(request, figure_content, marks)
        dialog = ExportDialog(self._tabs, request, figure_content, choices)
        dialog.accepted.connect(
            lambda: self._ask_where(dialog.choice, dialog.request, self._writer(dialog, view, figure_content))
        )
        show_dialog(dialog)

    def _writer(self, dialog: "ExportDialog", view: View, figure_content: FigureContent) -> Writer:
        """Return the function that writes the dialog's choice to a path, on a worker's thread."""
        from mertools_gui.export.figures.saving import save_figure
        from mertools_gui.gui.exporting.qt_backend import QtBackend

        request = dialog.request
        display = view.describe_display()
        framing = dialog.framing
        match dialog.choice.form:
            case ExportForm.PICTURE if framing:
                return partial(_write_picture, request, figure_content, framing, display)
            case ExportForm.FIGURE:
                figure = Figure(request, figure_content, framing, dialog.millimetres)
                return partial(save_figure, figure, backend=QtBackend(), **display)
            case ExportForm.SCREEN:
                rgba = qimage_to_rgba(grab_widget(view.figure() or view))
                return partial(_write_drawn, request, lambda path: save_picture(request, path, rgba))
            case ExportForm.MEASUREMENTS:
                return partial(_write_measurements, request, self._marks())
        return partial(export, request)

    def ask_for_table(self, name: str) -> None:
        view = self._tabs.view
        if view and view.shown and (request := self._request()):
            request = replace(request, result=view.shown.whole_run.final, table_name=name)
            choice = ExportChoice(f"Table of {name}", ".csv", ExportForm.TABLE, name)
            self._ask_where(choice, request, partial(export, request))

    def ask_for_measurements(self) -> None:
        """Ask where to export the profiles if a line is selected, and otherwise the regions and pins."""
        view = self._tabs.view
        if not isinstance(view, RasterView):
            return
        marks = self._marks()
        choices = measurement_choices(marks)
        if choices and (request := self._request()):
            selected = view.regions.selected
            is_line = selected is not None and marks.regions[selected].shape == Shape.LINE
            choice = choices[-1] if is_line else choices[0]
            request = replace(request, table_name=choice.table_name)
            self._ask_where(choice, request, partial(_write_measurements, request, marks))

    def ask_to_save_regions(self) -> None:
        marks = self._marks()
        request = self._request()
        if not marks:
            self.warned.emit("There are no regions or pins to save; draw one with a shape from the toolbar.")
        elif request:

            def write(path: Path) -> ExportReport:
                request.guard.check(path, sources=request.sources)
                marks.save(path)
                return ExportReport()

            self._ask_where(ExportChoice("Regions", ".json", ExportForm.TABLE, "regions"), request, write)

    def _ask_where(self, choice: ExportChoice, request: ExportRequest, write: Writer) -> None:
        ending = choice.table_name or (request.result.steps[-1].name if request.result.steps else "stored")
        suggestion = Path(f"{request.product.name}_{ending}{choice.suffix}")
        kinds = f"{choice.title} (*{choice.suffix})"
        ask_where_to_save(self._tabs, choice.title, kinds, suggestion, partial(self._start, write))

    def _start(self, write: Writer, path: Path) -> None:
        def finish(report: ExportReport) -> None:
            self.status_message.emit(f"Exported {path}")
            if report.caveats:
                self.warned.emit(f"Exported {path.name}. {' '.join(report.caveats)}")

        job = scheduler().start(
            self, lambda: write(path), finish, title=f"Exporting {path.name}", priority=Priority.BACKGROUND
        )
        job.must_finish = True

    def copy_view(self) -> None:
        def copy(picture: QImage) -> None:
            QGuiApplication.clipboard().setImage(picture)
            self.status_message.emit("The view is on the clipboard.")

        view = self._tabs.view
        if not view:
            return
        if widget := view.figure():
            copy(grab_widget(widget))
            return
        request = self._request()
        if not request:
            return
        figure_content = view.figure_content()
        if figure_content.pictures:
            from mertools_gui.gui.exporting.qt_backend import figure_image

            picture = figure_content.pictures[0]
            framing = Framing(
                picture.windows.get(IN_VIEW, Window(0, 0, *picture.image.shape[1:])), has_colour_bar=True
            )
            figure = Figure(request, figure_content, framing, FIGURE_SIZES[0].millimetres)
            scheduler().start(self, partial(figure_image, figure), copy)

    def copy_python(self) -> None:
        tab = self._tabs.current
        shown = tab.document.shown if tab else None
        if not (tab and shown):
            return
        opened = tab.document.opened
        files = opened.files if len(opened.files) > 1 else (shown.product.path,)
        script = python_script(files, shown.product, shown.name, shown.result, shown.frame, opened.kind)
        QGuiApplication.clipboard().setText(script)
        self.status_message.emit("The Python that reproduces these data is on the clipboard.")


def _write_drawn(request: ExportRequest, save: Callable[[Path], None], path: Path) -> ExportReport:
    """Call `save` if the path ends in a picture's format, and return the request's report."""
    if path.suffix.lower() not in PICTURE_SUFFIXES:
        raise ProductError(
            path, f"does not end in a format for this; use one of {', '.join(PICTURE_SUFFIXES)}"
        )
    save(path)
    return request.report


def _write_picture(
    request: ExportRequest,
    figure_content: FigureContent,
    framing: Framing,
    display: dict[str, Any],
    path: Path,
) -> ExportReport:
    from mertools_gui.gui.exporting.picture import full_picture

    def save(path: Path) -> None:
        rgba = qimage_to_rgba(full_picture(figure_content.pictures[0], framing))
        is_on_map = figure_content.pictures[0].is_stored_grid and rgba.shape[:2] == framing.window[2:]
        if request.geometry and not is_on_map:
            request.report.add("With a colour bar or axes around it, the picture has no map coordinates.")
        save_picture(request, path, rgba, request.geometry if is_on_map else None, **display)

    return _write_drawn(request, save, path)


def _write_measurements(request: ExportRequest, marks: RegionSet, path: Path) -> ExportReport:
    return export(with_measurements(request, marks), path)
