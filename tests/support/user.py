"""Works the window as a person does, with real drop, mouse and key events."""

import numpy as np
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit

from mertools_gui.gui.app.screenshot import wait_until_settled
from mertools_gui.gui.exporting.dialog import ExportDialog
from mertools_gui.gui.widgets.keys import key_sequences

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def drawn(widget):
    """(line, sample, RGB) of what a widget draws."""
    picture = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(picture.constBits()).reshape(picture.height(), -1, 4)[..., :3].astype(int)


def middle(widget):
    pixels = drawn(widget)
    return pixels[
        len(pixels) * 2 // 5 : len(pixels) * 3 // 5, pixels.shape[1] * 2 // 5 : pixels.shape[1] * 3 // 5
    ]


def _point(widget, place):
    """A place is a point, or shares of the widget's width and height."""
    return (
        place
        if isinstance(place, QPoint)
        else QPoint(int(widget.width() * place[0]), int(widget.height() * place[1]))
    )


class User:
    def __init__(self, window):
        self.window = window
        window.resize(1366, 730)
        window.show()
        window.activateWindow()
        QTest.qWaitForWindowActive(window)

    @property
    def view(self):
        return self.window.view

    @property
    def document(self):
        return self.window.tabs.current.document

    @property
    def steps(self):
        return [step.name for step in self.document.shown.result.steps]

    @property
    def readout(self):
        return self.window.status.readout.text()

    def wait(self):
        wait_until_settled(self.window)

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(path) for path in paths])
        for kind in (QDragEnterEvent, QDropEvent):
            QApplication.sendEvent(
                self.window, kind(QPoint(300, 300), Qt.DropAction.CopyAction, data, LEFT, PLAIN)
            )
        self.wait()
        return self.view

    def click(self, widget, place=None):
        QTest.mouseClick(
            widget, LEFT, pos=QPoint(8, widget.height() // 2) if place is None else _point(widget, place)
        )
        self.wait()

    def hover(self, widget, place):
        point = widget.mapTo(self.window, _point(widget, place))
        for each in (point + QPoint(1, 0), point):  # a move to where the pointer is would be no event
            QTest.mouseMove(self.window.windowHandle(), each)
        self.wait()

    def drag(self, widget, start, end):
        QTest.mousePress(widget, LEFT, pos=_point(widget, start))
        for point in ((_point(widget, start) + _point(widget, end)) / 2, _point(widget, end)):
            QTest.mouseMove(widget, point)
            QTest.qWait(25)
        QTest.mouseRelease(widget, LEFT, pos=_point(widget, end))
        self.wait()

    def scroll(self, widget, notches):
        at = QPointF(widget.rect().center())
        event = QWheelEvent(
            at,
            at,
            QPoint(),
            QPoint(0, 120 * notches),
            Qt.MouseButton.NoButton,
            PLAIN,
            Qt.ScrollPhase.NoScrollPhase,
            False,
        )
        QApplication.sendEvent(widget, event)
        self.wait()

    def press(self, *keys):
        """Press keys, written as on Linux, or those that take their place on this system."""
        for key in keys:
            if QApplication.activeWindow() is None:  # there is no window manager to give the focus back
                self.window.activateWindow()
                QTest.qWaitForWindowActive(self.window)
            QTest.keySequence(QApplication.focusWidget() or self.window, key_sequences(key)[0])
            self.wait()

    def type(self, field, text):
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)
        self.wait()

    def choose(self, box, text):
        wanted = box.findText(text)
        assert wanted >= 0, text
        while box.currentIndex() != wanted:
            QTest.keyClick(box, Qt.Key.Key_Down if wanted > box.currentIndex() else Qt.Key.Key_Up)
        self.wait()

    def name_file(self, path):
        dialog = next(each for each in self.window.findChildren(QFileDialog) if each.isVisible())
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()
        self.wait()

    def export(self, what, path, prepare=lambda dialog: None):
        self.press("Ctrl+E")
        dialog = next(each for each in self.window.findChildren(ExportDialog) if each.isVisible())
        self.choose(dialog.what, what)
        prepare(dialog)
        self.click(dialog.save)
        self.name_file(path)
        return path

    def draw(self, keys, start, end):
        self.press(keys)
        self.drag(self.view.canvas, start, end)

    def command(self, words):
        self.press("Ctrl+Shift+P")
        self.type(QApplication.activeModalWidget().field, words)
