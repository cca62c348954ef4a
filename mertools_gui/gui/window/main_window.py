"""This module builds the main window, and connects its parts."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDragLeaveEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from mertools_gui.gui.documents.settings import Settings
from mertools_gui.gui.exporting.batch import BatchExport
from mertools_gui.gui.exporting.commands import ExportCommands
from mertools_gui.gui.tabs.open_tabs import Tabs
from mertools_gui.gui.views.view import View
from mertools_gui.gui.views.welcome import Welcome
from mertools_gui.gui.widgets.controls import Banner, column, widget_for_layout, with_properties
from mertools_gui.gui.widgets.dialogs import confirm
from mertools_gui.gui.widgets.icons import application_icon
from mertools_gui.gui.widgets.keys import held_modifiers
from mertools_gui.gui.window.apxs_table import follow_edr_tabs
from mertools_gui.gui.window.browsing import FolderBrowser
from mertools_gui.gui.window.combining import CombineCommands
from mertools_gui.gui.window.docks import Docks
from mertools_gui.gui.window.last_state import LastState
from mertools_gui.gui.window.menus import Menus, WindowParts
from mertools_gui.gui.window.opener import Opener, dropped_locations
from mertools_gui.gui.window.status_bar import StatusBar
from mertools_gui.gui.window.workspaces import Workspaces
from mertools_gui.gui.work.scheduler import scheduler

if TYPE_CHECKING:
    from mertools_gui.gui.window.folder_check import FolderCheck


class MainWindow(QMainWindow):
    """The `MainWindow` has tabs in the middle and panels at the sides, and opens what is dropped on it."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        with_properties(self, windowTitle="MER Tools", windowIcon=application_icon(), acceptDrops=True)
        self.settings = settings
        self.tabs = Tabs(settings)
        self.welcome = Welcome()
        self.banner = Banner()
        self.status = StatusBar()
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.tabs)
        self.setCentralWidget(widget_for_layout(column(self.banner, self._pages, grow=self._pages)))
        self.setStatusBar(self.status)
        self.docks = docks = Docks(self, settings)
        self.browsing = FolderBrowser(docks.files, self.tabs)
        self.exporting = ExportCommands(self.tabs)
        self.workspaces = Workspaces(self.tabs, docks.files)
        self.last_state = LastState(self.workspaces)
        self.batch = BatchExport(self.tabs, docks.files)
        self.opener = Opener(self.tabs, docks, self.workspaces, settings)
        self.combining = CombineCommands(self.tabs, self.browsing)
        follow_edr_tabs(self.tabs)
        parts = WindowParts(
            settings=settings,
            tabs=self.tabs,
            docks=docks,
            status=self.status,
            opener=self.opener,
            workspaces=self.workspaces,
            last_state=self.last_state,
            exporting=self.exporting,
            batch=self.batch,
            combining=self.combining,
        )
        self._folder_check: FolderCheck | None = None
        self._is_quit_confirmed = False
        self.menus = Menus(self, parts)
        self._followed: object = None
        self._checked: object = None
        self._connect()
        docks.restore()
        self._follow_tab()
        self.banner.say(settings.problem)

    def _connect(self) -> None:
        self.tabs.changed.connect(self._follow_tab)
        self.tabs.currentChanged.connect(self.menus.end_tool)
        self.tabs.tool_ended.connect(self.menus.end_tool)
        self.tabs.tool_ended.connect(self.status.clearMessage)
        self.tabs.readout.connect(self.status.show_readout)
        self.tabs.measurements_wanted.connect(self.exporting.ask_for_measurements)
        self.tabs.traced.connect(self.docks.calibration.show_trace)
        self.welcome.files_wanted.connect(self.opener.ask_for_files)
        self.welcome.folder_wanted.connect(self.opener.ask_for_folder)
        self.welcome.samples_wanted.connect(self.opener.open_samples)
        self.status.notes_wanted.connect(partial(self.docks.reveal, self.docks.summary))
        self.status.notes_wanted.connect(self.docks.summary.show_notes)
        self.docks.calibration.table_wanted.connect(self.exporting.ask_for_table)
        self.workspaces.folder_wanted.connect(self.opener.show_folder)
        self.opener.started.connect(partial(self.banner.say, ""))
        self.tabs.tab_signals.listed = lambda: self.docks.files.entries
        self.tabs.tab_signals.context_wanted.connect(self.combining.show_context)
        self.tabs.tab_signals.members_wanted.connect(self.combining.members.review)
        self.docks.files.check_wanted.connect(self.check_folder)
        self.docks.tab_wanted.connect(self.tabs.show_panel)
        for message_signal in (
            self.docks.calibration.status_message,
            self.exporting.status_message,
            self.workspaces.status_message,
            self.batch.status_message,
            self.opener.status_message,
        ):
            message_signal.connect(self.status.tell)
        for failed in (
            scheduler().problem,
            self.docks.files.failed,
            self.combining.refused,
            self.exporting.warned,
            self.batch.warned,
        ):
            failed.connect(self.complain)

    @property
    def view(self) -> View | None:
        return self.tabs.view

    @property
    def is_settled(self) -> bool:
        """Return whether all that was asked for has been read and drawn."""
        if scheduler().running:  # asked first, since this is polled and finding the timers is slow
            return False
        return not any(timer.isSingleShot() and timer.isActive() for timer in self.findChildren(QTimer))

    def check_folder(self) -> None:
        if self._folder_check is None:
            from mertools_gui.gui.window.folder_check import FolderCheck  # with multiprocessing

            self._folder_check = FolderCheck(self.tabs, self.docks.files)
            self._folder_check.status_message.connect(self.status.tell)
            self._folder_check.warned.connect(self.complain)
        self._folder_check.start()

    def complain(self, problem: str) -> None:
        self.banner.say("")
        self.banner.say(problem)

    def _follow_tab(self) -> None:
        tab = self.tabs.current
        document = tab.document if tab else None
        product = document.product if document else None
        note_count = len(product.notes) if product else 0
        request = document and (document.opened, document.name, note_count)
        if request != self._followed:
            self._followed = request
            for panel in (self.docks.summary, self.docks.label, self.docks.header):
                panel.follow(document)
            self.status.show_notes(note_count)
            self.status.show_readout("")
            self.setWindowTitle(f"{tab.title.replace('[*]', '[*][*]')} – MER Tools" if tab else "MER Tools")
        checked = document and (document.check.findings, document.check.is_running)
        if checked != self._checked:
            self._checked = checked
            self.docks.summary.follow(document)
        self.docks.calibration.follow(document)
        self._pages.setCurrentWidget(self.tabs if tab else self.welcome)
        self.menus.refresh()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if dropped_locations(event.mimeData()):
            # Never a move, after which the file manager would delete the original.
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            self._mark_target(True)

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self._mark_target(False)

    def dropEvent(self, event: QDropEvent) -> None:
        self._mark_target(False)
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        self.opener.open_paths(dropped_locations(event.mimeData()))

    def _mark_target(self, is_targeted: bool) -> None:
        self.welcome.is_targeted = is_targeted
        self.welcome.update()

    def event(self, event: QEvent) -> bool:
        is_held = is_released = False
        if isinstance(event, QKeyEvent) and not event.isAutoRepeat():
            is_b = event.key() == Qt.Key.Key_B
            is_down = event.type() == QEvent.Type.KeyPress
            is_held = is_b and is_down and not held_modifiers(event)
            # macOS may not report a key that is let go while Command is down.
            is_command = is_down and event.key() == Qt.Key.Key_Control
            is_released = is_command or (is_b and event.type() == QEvent.Type.KeyRelease)
        is_deactivated = event.type() == QEvent.Type.WindowDeactivate
        if (is_held or is_released or is_deactivated) and self.tabs.current:
            self.tabs.current.document.peek(is_held)
        with scheduler().gui_thread_busy():  # all painting and laying out passes through here
            return super().event(event)

    def _unsaved_work(self) -> list[str]:
        """Save each tab's regions, and list in sentences what quitting now would still lose."""
        lost = [
            f"{job.title} is not finished."
            for job in scheduler().running
            if job.must_finish and not job.cancelled
        ]
        unsaved = [tab for tab in self.tabs.products if not tab.document.marks.save()]
        return lost + [f"The regions of {tab.title} could not be kept." for tab in unsaved]

    def _quit_anyway(self) -> None:
        self._is_quit_confirmed = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._is_quit_confirmed and (lost := self._unsaved_work()):
            event.ignore()
            confirm(self, "Quit now?", "\n".join(lost[:8]), "Quit", self._quit_anyway)
            return
        self.last_state.stop()
        self.docks.remember()
        self.settings.save()
        self.docks.files.clock.stop()
        scheduler().cancel_under(self)
