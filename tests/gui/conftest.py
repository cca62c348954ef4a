import gc
import threading

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from mertools_gui.gui.documents.settings import Settings
from mertools_gui.gui.widgets.theme import apply_theme
from mertools_gui.gui.window.main_window import MainWindow
from mertools_gui.gui.work.scheduler import scheduler
from tests.support.user import User


def _threads():
    # The helpers of map_on_cores live as long as the program.
    return {thread for thread in threading.enumerate() if not thread.name.startswith("mertools-shared")}


def _widgets():
    # Qt up to 6.10 makes one widget for the desktop when it is first needed, and keeps it.
    return [widget for widget in QApplication.allWidgets() if widget.windowType().name != "Desktop"]


@pytest.fixture
def user(qtbot, qapp):
    """Someone at a new window. The test fails if a job crashes, or a thread or a widget outlives the
    window.
    """
    qapp.setStyle("Fusion")
    apply_theme("Light")
    # What is older than the test is set aside, or each collection would take a second to look through it.
    gc.collect()
    gc.freeze()
    gc.disable()  # as the application does, lest a worker free a widget
    threads, widgets, crashes = _threads(), len(_widgets()), []
    connection = scheduler().crashed.connect(lambda error: crashes.append(error))
    made = User(MainWindow(Settings()))
    yield made
    made.window.close()
    scheduler().shut_down()
    scheduler().disconnect(connection)
    made.window.deleteLater()
    del made.window
    for _ in range(2):
        qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.collect()
    gc.enable()
    if crashes:
        raise crashes[0]
    assert _threads() <= threads
    assert len(_widgets()) <= widgets
