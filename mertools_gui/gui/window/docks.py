"""This module docks the panels at the window's sides, and keeps their layout between runs."""

from PySide6.QtCore import QByteArray, QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget
from shiboken6 import isValid

from mertools_gui.gui.documents.settings import Settings
from mertools_gui.gui.panels.calibration.panel import CalibrationPanel
from mertools_gui.gui.panels.files.panel import FilesPanel
from mertools_gui.gui.panels.header import HeaderPanel
from mertools_gui.gui.panels.label import LabelPanel
from mertools_gui.gui.panels.summary import SummaryPanel
from mertools_gui.gui.widgets.controls import button, row, widget_for_layout, with_properties
from mertools_gui.model.findings import Keyword, Span

USUAL_SIZE = (1366, 820)
_SIDE_WIDTH = 380
_FILES_WIDTH = 290
# With less than this for the data, the inspector folds away.
_MIN_DATA_WIDTH = 600
_Area = Qt.DockWidgetArea


class Docks(QObject):
    """`Docks` holds the Files panel and the inspector.

    The inspector's four panels share one column, and any can be pulled out into a dock of its own.
    """

    tab_wanted = Signal(type)

    def __init__(self, window: QMainWindow, settings: Settings) -> None:
        super().__init__(window)
        self._window = window
        self._settings = settings
        self.files = FilesPanel(settings)
        self.summary = SummaryPanel()
        self.label = LabelPanel()
        self.header = HeaderPanel()
        self.calibration = CalibrationPanel()
        self._panels: dict[str, QWidget] = {
            "Summary": self.summary,
            "Label": self.label,
            "Header": self.header,
            "Calibration": self.calibration,
        }
        self.inspector = QTabWidget(documentMode=True)
        for title, panel in self._panels.items():
            self.inspector.addTab(panel, title)
        self.enlarge = button("Open as a full tab", self.open_as_tab, icon_name="fit")
        self.pull = button("Pull this panel out beside the others", self.pull_out, icon_name="compare")
        self.inspector.setCornerWidget(widget_for_layout(row(self.enlarge, self.pull, spacing=0)))
        self.inspector.currentChanged.connect(self._follow_panel)
        self.files_dock = self._dock("Files", _Area.LeftDockWidgetArea, self.files)
        self._product_dock = self._dock("Product", _Area.RightDockWidgetArea, self.inspector)
        self._panel_docks = {title: self._dock(title, _Area.RightDockWidgetArea) for title in self._panels}
        for dock in self._panel_docks.values():
            dock.hide()
        self.summary.keyword_wanted.connect(self._show_keyword)
        self.summary.bytes_wanted.connect(self._show_bytes)
        self._is_folded = False
        window.installEventFilter(self)
        self.files_dock.visibilityChanged.connect(self._give_data_room)
        self._follow_panel()

    def _dock(self, title: str, area: Qt.DockWidgetArea, content: QWidget | None = None) -> QDockWidget:
        dock = with_properties(QDockWidget(title), objectName=title)
        if content:
            dock.setWidget(content)
        self._window.addDockWidget(area, dock)
        dock.installEventFilter(self)
        return dock

    def _follow_panel(self) -> None:
        self.enlarge.setEnabled(self.inspector.currentWidget() in (self.label, self.header))
        self.pull.setEnabled(self.inspector.count() > 1)

    def _show_keyword(self, keyword: Keyword) -> None:
        self.reveal(self.label)
        self.label.show_keyword(keyword)

    def _show_bytes(self, span: Span) -> None:
        self.reveal(self.header)
        self.header.show_span(span)

    def open_as_tab(self) -> None:
        self.tab_wanted.emit(type(self.inspector.currentWidget()))

    def pull_out(self) -> None:
        if self.inspector.count() > 1:
            current = self.inspector.currentWidget()
            dock = self._move_out(next(key for key, panel in self._panels.items() if panel is current))
            self._window.splitDockWidget(self._product_dock, dock, Qt.Orientation.Horizontal)
            dock.show()
            self._window.resizeDocks([self._product_dock, dock], [_SIDE_WIDTH] * 2, Qt.Orientation.Horizontal)

    def _move_out(self, title: str) -> QDockWidget:
        dock = self._panel_docks[title]
        panel = self._panels[title]
        self.inspector.removeTab(self.inspector.indexOf(panel))
        dock.setWidget(panel)
        panel.show()
        self._follow_panel()
        return dock

    def _put_back(self, title: str) -> None:
        before = list(self._panels.values())[: list(self._panels).index(title)]
        index = sum(self.inspector.indexOf(panel) >= 0 for panel in before)
        self.inspector.insertTab(index, self._panels[title], title)
        self._follow_panel()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Close and watched.objectName() in self._panels:
            self._put_back(watched.objectName())
        elif event.type() == QEvent.Type.Resize and watched is self._window:
            self._give_data_room()
        return False

    def _give_data_room(self) -> None:
        """Fold the inspector away while the window is too narrow for it and the data."""
        if not isValid(self._window):  # a dock says that it is hidden as its window is destroyed
            return
        files = 0 if self.files_dock.isHidden() else self._settings.get("files_width", _FILES_WIDTH)
        is_cramped = self._window.width() - files - _SIDE_WIDTH < _MIN_DATA_WIDTH
        if is_cramped and not self._is_folded and self._product_dock.isVisible():
            self._is_folded = True
            self._product_dock.setVisible(self._product_dock.isFloating())
        elif self._is_folded and not is_cramped:
            self._is_folded = False
            self._product_dock.show()

    def reveal(self, panel: QWidget) -> None:
        dock = next(
            candidate for candidate in self._window.findChildren(QDockWidget) if candidate.isAncestorOf(panel)
        )
        if dock.isHidden():
            dock.show()
            width = self._settings.get("files_width", _FILES_WIDTH) if panel is self.files else _SIDE_WIDTH
            self._window.resizeDocks([dock], [width], Qt.Orientation.Horizontal)
        if self.inspector.indexOf(panel) >= 0:
            self.inspector.setCurrentWidget(panel)
        panel.setFocus()

    def restore(self) -> None:
        """Restore the window's geometry and layout from the settings."""

        def stored(key: str) -> QByteArray:
            return QByteArray.fromBase64(self._settings.get(key, "").encode(errors="ignore"))

        window = self._window
        if not window.restoreGeometry(stored("geometry")):
            # Not window.screen(), after which PySide lets the shared screen die with this window.
            screen = QGuiApplication.screenAt(window.pos()) or QGuiApplication.primaryScreen()
            window.resize(QSize(*USUAL_SIZE).boundedTo(screen.availableSize()))
        is_restored = window.restoreState(stored("layout"))
        # A layout with no such list is from when Calibration always had a dock; it keeps one that was moved.
        calibration = self._panel_docks["Calibration"]
        area = window.dockWidgetArea
        was_moved = (
            is_restored
            and not calibration.isHidden()
            and (calibration.isFloating() or area(calibration) != area(self._product_dock))
        )
        pulled = self._settings.get("pulled_out", ["Calibration"] if was_moved else [])
        for title, dock in self._panel_docks.items():
            is_out = title in pulled and self.inspector.count() > 1
            dock.setVisible(is_out)
            if is_out:
                self._move_out(title)
        if not is_restored:
            window.resizeDocks([self._product_dock], [_SIDE_WIDTH], Qt.Orientation.Horizontal)
        self.files_dock.hide()
        self.inspector.setCurrentIndex(self._settings.get("inspector", 0))

    def remember(self) -> None:
        """Put the window's geometry and layout into the settings."""
        if self._is_folded:
            self._product_dock.show()
        for key, state in (("geometry", self._window.saveGeometry()), ("layout", self._window.saveState())):
            self._settings.set(key, bytes(state.toBase64().data()).decode())
        self._settings.set("inspector", self.inspector.currentIndex())
        self._settings.set(
            "pulled_out",
            [title for title, panel in self._panels.items() if self.inspector.indexOf(panel) < 0],
        )
        if self.files_dock.isVisible():
            self._settings.set("files_width", self.files_dock.width())
