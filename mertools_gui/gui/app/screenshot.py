"""This module saves a screenshot of the window once it is fully drawn."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QCoreApplication, QEvent, QEventLoop, QTimer
from PySide6.QtWidgets import QDialog

from mertools_gui.gui.documents.inputs import guard_for
from mertools_gui.gui.window.main_window import MainWindow

_POLL_MS = 5


def wait_until_settled(window: MainWindow) -> None:
    """Run the event loop until the window is fully drawn.

    A repaint can ask for more, such as a table's rows, so the window must be found settled after one.
    """
    loop = QEventLoop()
    timer = QTimer(interval=_POLL_MS)

    def check() -> None:
        if window.is_settled:
            try:
                # On a busy machine this runs straight after the last job, before the layouts that it changed.
                QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
                window.repaint()
            finally:  # a fault in painting must not leave the loop running
                if window.is_settled:
                    timer.stop()  # on Windows, a timer that is always due keeps the loop from ending
                    loop.quit()

    timer.timeout.connect(check)
    timer.start()
    loop.exec()
    timer.stop()


def save_when_drawn(window: MainWindow, path: Path, given: Sequence[str] = ()) -> list[str]:
    """Save the window as PNG, and return the errors that it shows.

    `given` are the paths on the command line, which the picture may not replace.
    """
    wait_until_settled(window)
    guard = guard_for((tab.document for tab in window.tabs.products), given)
    buffer = QBuffer()
    window.grab().save(buffer, "PNG", 80)
    with guard.writing(path) as (scratch,):
        scratch.write_bytes(bytes(buffer.data().data()))
    problems = [
        window.banner.label.text(),
        *(text for tab in window.tabs.products for text in (tab.document.problem, tab.banner.label.text())),
    ]
    problems += [dialog.windowTitle() for dialog in window.findChildren(QDialog) if dialog.isVisible()]
    return list(dict.fromkeys(filter(None, problems)))
