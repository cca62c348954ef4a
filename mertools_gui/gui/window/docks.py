"""The panels at the window's sides, and the layout that is kept between runs."""

from PySide6.QtCore import QByteArray, QSize, Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget

from mertools_gui.gui.documents.settings import Settings
from mertools_gui.gui.panels.calibration.panel import CalibrationPanel
from mertools_gui.gui.panels.files.panel import FilesPanel
from mertools_gui.gui.panels.header import HeaderPanel
from mertools_gui.gui.panels.label import LabelPanel
from mertools_gui.gui.panels.summary import SummaryPanel
from mertools_gui.gui.widgets.controls import configured

_SIZE, _SIDE_WIDTH, _FILES_WIDTH = (1366, 820), 350, 290
_Area = Qt.DockWidgetArea


class Docks:
    def __init__(self, window: QMainWindow, settings: Settings) -> None:
        self._window = window
        self._settings = settings
        self.files = FilesPanel(settings)
        self.summary = SummaryPanel()
        self.label = LabelPanel()
        self.header = HeaderPanel()
        self.calibration = CalibrationPanel()
        self.inspector = QTabWidget(documentMode=True)
        for panel, title in ((self.summary, "Summary"), (self.label, "Label"), (self.header, "Header")):
            self.inspector.addTab(panel, title)
        self.files_dock = self._dock("Files", self.files, _Area.LeftDockWidgetArea)
        self._product_dock = self._dock("Product", self.inspector, _Area.RightDockWidgetArea)
        self._calibration_dock = self._dock("Calibration", self.calibration, _Area.RightDockWidgetArea)

    def _dock(self, title: str, content: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = configured(QDockWidget(title), objectName=title)
        dock.setWidget(content)
        self._window.addDockWidget(area, dock)
        return dock

    def reveal(self, panel: QWidget) -> None:
        dock = next(each for each in self._window.findChildren(QDockWidget) if each.isAncestorOf(panel))
        if dock.isHidden():
            dock.show()
            width = self._settings.get("files_width", _FILES_WIDTH) if panel is self.files else _SIDE_WIDTH
            self._window.resizeDocks([dock], [width], Qt.Orientation.Horizontal)
        if self.inspector.indexOf(panel) >= 0:
            self.inspector.setCurrentWidget(panel)
        panel.setFocus()

    def restore(self) -> None:
        def stored(key: str) -> QByteArray:
            return QByteArray.fromBase64(self._settings.get(key, "").encode(errors="ignore"))

        window, sides = self._window, [self._product_dock, self._calibration_dock]
        if not window.restoreGeometry(stored("geometry")):
            window.resize(QSize(*_SIZE).boundedTo(window.screen().availableSize()))
        if not window.restoreState(stored("layout")):
            window.resizeDocks(sides[:1], [_SIDE_WIDTH], Qt.Orientation.Horizontal)
            window.resizeDocks(sides, [1000, 1100], Qt.Orientation.Vertical)
        self.files_dock.hide()
        self.inspector.setCurrentIndex(self._settings.get("inspector", 0))

    def remember(self) -> None:
        for key, state in (("geometry", self._window.saveGeometry()), ("layout", self._window.saveState())):
            self._settings.set(key, bytes(state.toBase64().data()).decode())
        self._settings.set("inspector", self.inspector.currentIndex())
        if self.files_dock.isVisible():
            self._settings.set("files_width", self.files_dock.width())
