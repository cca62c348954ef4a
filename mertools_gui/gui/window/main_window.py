"""The main window: tabs in the middle, panels at the sides, and whatever is dropped on it."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDragLeaveEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QMenu, QStackedWidget, QTabWidget, QWidget

from mertools_gui.base.user_folders import cache_folder
from mertools_gui.catalog.workspace import SUFFIX
from mertools_gui.gui.documents.document import open_files
from mertools_gui.gui.documents.settings import Settings
from mertools_gui.gui.exporting.commands import Exporting
from mertools_gui.gui.panels.calibration.panel import CalibrationPanel
from mertools_gui.gui.panels.files.panel import FilesPanel
from mertools_gui.gui.panels.header import HeaderPanel
from mertools_gui.gui.panels.label import LabelPanel
from mertools_gui.gui.panels.summary import SummaryPanel
from mertools_gui.gui.tabs.open_tabs import Tabs
from mertools_gui.gui.tabs.product_tab import ProductTab
from mertools_gui.gui.views.view import View
from mertools_gui.gui.views.welcome import Welcome
from mertools_gui.gui.widgets import dialogs
from mertools_gui.gui.widgets.controls import Banner, column, configured, holder, no_mnemonic
from mertools_gui.gui.widgets.icons import application_icon
from mertools_gui.gui.widgets.theme import apply_theme
from mertools_gui.gui.window.browsing import Browsing
from mertools_gui.gui.window.menus import Menus
from mertools_gui.gui.window.status_bar import StatusBar
from mertools_gui.gui.window.workspaces import Workspaces
from mertools_gui.gui.work.courtesy import gui_thread_busy
from mertools_gui.gui.work.jobs import jobs
from mertools_gui.instruments.samples import write_samples

_PRODUCTS = (
    "Products (*.lbl *.img *.dat *.qub *.jp2 *.xml *.tab *.csv *.cub *.imq *.LBL "
    "*.IMG *.DAT *.QUB *.JP2 *.TAB *.CSV);;All files (*)"
)
_SIZE, _SIDE_WIDTH, _FILES_WIDTH = (1366, 820), 350, 290
_Area = Qt.DockWidgetArea


class MainWindow(QMainWindow):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        configured(self, windowTitle="MER Tools", windowIcon=application_icon(), acceptDrops=True)
        self.settings = settings
        self.tabs = Tabs(settings)
        self.welcome = Welcome()
        self.banner = Banner()
        self.status = StatusBar()
        self.files, self.calibration = FilesPanel(settings), CalibrationPanel()
        self.summary = SummaryPanel()
        self.label = LabelPanel()
        self.header = HeaderPanel()
        self.browsing = Browsing(self.files, self.tabs)
        self.exporting = Exporting(self.tabs)
        self.workspaces = Workspaces(self.tabs, self.files)
        self._followed: object = None
        self._arrange()
        self.menus = Menus(self)
        self._connect()
        self._restore_layout()
        self._follow_tab()
        self.banner.say(settings.problem)

    def _arrange(self) -> None:
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.tabs)
        self.setCentralWidget(holder(column(self.banner, self._pages, grow=self._pages)))
        self.setStatusBar(self.status)
        self.inspector = QTabWidget(documentMode=True)
        for panel, title in ((self.summary, "Summary"), (self.label, "Label"), (self.header, "Header")):
            self.inspector.addTab(panel, title)
        self.files_dock = self._dock("Files", self.files, _Area.LeftDockWidgetArea)
        self._side_docks = [
            self._dock("Product", self.inspector, _Area.RightDockWidgetArea),
            self._dock("Calibration", self.calibration, _Area.RightDockWidgetArea),
        ]

    def _dock(self, title: str, content: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = configured(QDockWidget(title), objectName=title)
        dock.setWidget(content)
        self.addDockWidget(area, dock)
        return dock

    def _connect(self) -> None:
        self.tabs.changed.connect(self._follow_tab)
        self.tabs.currentChanged.connect(self.menus.end_tool)
        self.tabs.tool_ended.connect(self.menus.end_tool)
        self.tabs.tool_ended.connect(self.status.clearMessage)
        self.tabs.readout.connect(self.status.show_readout)
        self.tabs.traced.connect(self.calibration.show_trace)
        self.welcome.files_wanted.connect(self.ask_for_files)
        self.welcome.folder_wanted.connect(self.ask_for_folder)
        self.welcome.samples_wanted.connect(self.open_samples)
        self.status.notes_wanted.connect(partial(self.reveal, self.summary))
        self.calibration.table_wanted.connect(self.exporting.ask_for_table)
        self.workspaces.folder_wanted.connect(self.show_folder)
        for told in (self.calibration.told, self.exporting.told, self.workspaces.told):
            told.connect(self.status.tell)
        for failed in (jobs().problem, self.files.failed):
            failed.connect(self.complain)

    @property
    def view(self) -> View | None:
        return self.tabs.current.view if self.tabs.current else None

    @property
    def is_settled(self) -> bool:
        """Whether all that was asked for has been read and drawn."""
        timers = self.findChildren(QTimer)
        return not jobs().running and not any(timer.isSingleShot() and timer.isActive() for timer in timers)

    def complain(self, problem: str) -> None:
        self.banner.say("")
        self.banner.say(problem)

    def _follow_tab(self) -> None:
        tab = self.tabs.current
        document = tab.document if tab else None
        product = document.product if document else None
        subject = document and (document.opened, document.name, len(product.notes) if product else 0)
        if subject != self._followed:
            self._followed = subject
            for panel in (self.summary, self.label, self.header):
                panel.follow(document)
            self.status.show_notes(len(product.notes) if product else 0)
            self.status.show_readout("")
            self.setWindowTitle(f"{tab.title.replace('[*]', '[*][*]')} – MER Tools" if tab else "MER Tools")
        self.calibration.follow(document)
        self._pages.setCurrentWidget(self.tabs if tab else self.welcome)
        self.menus.refresh()

    def open_paths(self, paths: Sequence[Path]) -> None:
        """Products, folders, workspaces and recipes, told apart by name."""
        if paths:
            self.banner.say("")
        products = []
        for path in (path.expanduser().absolute() for path in paths):
            if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
                self.show_folder(path)
            elif path.suffix.lower() == SUFFIX:
                self.settings.add_recent(path)
                self.workspaces.open(path)
            elif path.suffix.lower() == ".json":
                self.calibration.load_recipe(path)
            else:
                products.append([path])
        if products:
            self.tabs.open(products)

    def show_folder(self, folder: Path) -> None:
        self.settings.add_recent(folder)
        self.files.show_folder(folder)
        self.reveal(self.files)

    def ask_for_files(self) -> None:
        dialogs.ask_for_files(self, "Open products", _PRODUCTS, self.open_paths)

    def ask_for_folder(self) -> None:
        dialogs.ask_for_folder(self, "Open a folder of products", self.show_folder)

    def open_samples(self) -> None:
        folder = cache_folder() / "synthetic samples"
        jobs().start(
            self,
            lambda: write_samples(folder),
            self.open_paths,
            title="Making the synthetic samples",
            lane="long",
        )

    def reload(self) -> None:
        if isinstance(tab := self.tabs.current, ProductTab):
            files = tab.document.opened.files
            jobs().start(
                tab,
                lambda: open_files(files),
                lambda opened: tab.open(opened, tab.state()),
                title="Opening",
                lane="open",
            )

    def reveal(self, panel: QWidget) -> None:
        dock = self.files_dock if panel is self.files else self._side_docks[panel is self.calibration]
        if dock.isHidden():
            dock.show()
            self.resizeDocks(
                [dock],
                [self.settings.get("files_width", _FILES_WIDTH) if panel is self.files else _SIDE_WIDTH],
                Qt.Orientation.Horizontal,
            )
        if self.inspector.indexOf(panel) >= 0:
            self.inspector.setCurrentWidget(panel)
        panel.setFocus()

    def step_tab(self, by: int) -> None:
        self.tabs.setCurrentIndex((self.tabs.currentIndex() + by) % max(self.tabs.count(), 1))

    def toggle_stored(self) -> None:
        if tab := self.tabs.current:
            tab.document.look_at(None, stored=not tab.document.shows_stored)

    def choose_theme(self, name: str) -> None:
        self.settings.set("theme", name)
        apply_theme(name)

    def compare(self) -> None:
        """Two products chosen in the list, or else this tab and another."""
        chosen, current = self.browsing.selected_paths(), self.tabs.current
        others = [tab for tab in self.tabs.products if tab is not current]
        if len(chosen) == 2:
            self.tabs.open([[path] for path in chosen], lambda tabs: self.tabs.compare(*tabs))
        elif not isinstance(current, ProductTab) or not others:
            self.complain("To compare, open a second product, or choose two in the Files panel.")
        elif len(others) == 1:
            self.tabs.compare(current, others[0])
        else:
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.addSection("Compare with")
            for tab in others:
                menu.addAction(no_mnemonic(tab.title), partial(self.tabs.compare, current, tab))
            menu.popup(self.tabs.mapToGlobal(self.tabs.tabBar().rect().bottomLeft()))

    def stack(self) -> None:
        """The products chosen in the list, or else those in the open tabs."""
        paths = self.browsing.selected_paths()
        if len(paths) < 2:
            paths = [files[0] for tab in self.tabs.products if len(files := tab.document.opened.files) == 1]
        if len(paths) < 2:
            self.complain(
                "To stack filters, open two or more Mastcam or Pancam images of one scene, "
                "or choose them in the Files panel."
            )
        else:
            self.tabs.open([paths])

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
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
        self.open_paths([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def _mark_target(self, is_targeted: bool) -> None:
        self.welcome.is_targeted = is_targeted
        self.welcome.update()

    def event(self, event: QEvent) -> bool:
        is_b = (
            isinstance(event, QKeyEvent)
            and event.key() == Qt.Key.Key_B
            and not event.isAutoRepeat()
            and not event.modifiers()
        )
        is_held = is_b and event.type() == QEvent.Type.KeyPress
        if (
            is_held
            or (is_b and event.type() == QEvent.Type.KeyRelease)
            or event.type() == QEvent.Type.WindowDeactivate
        ) and self.tabs.current:
            self.tabs.current.document.peek(is_held)
        with gui_thread_busy():  # all painting and laying out passes through here
            return super().event(event)

    def _restore_layout(self) -> None:
        def stored(key: str) -> QByteArray:
            return QByteArray.fromBase64(self.settings.get(key, "").encode())

        if not self.restoreGeometry(stored("geometry")):
            self.resize(QSize(*_SIZE).boundedTo(self.screen().availableSize()))
        if not self.restoreState(stored("layout")):
            self.resizeDocks(self._side_docks[:1], [_SIDE_WIDTH], Qt.Orientation.Horizontal)
            self.resizeDocks(self._side_docks, [1000, 1100], Qt.Orientation.Vertical)
        self.files_dock.hide()
        self.inspector.setCurrentIndex(self.settings.get("inspector", 0))

    def closeEvent(self, event: QCloseEvent) -> None:
        for key, state in (("geometry", self.saveGeometry()), ("layout", self.saveState())):
            self.settings.set(key, bytes(state.toBase64().data()).decode())
        self.settings.set("inspector", self.inspector.currentIndex())
        if self.files_dock.isVisible():
            self.settings.set("files_width", self.files_dock.width())
        self.settings.save()
        self.files.clock.stop()
        jobs().cancel_under(self)
