import gc
import os
import subprocess
import sys
from pathlib import Path

from PySide6.QtCore import QEvent
from PySide6.QtGui import QGuiApplication
from shiboken6 import isValid

from mertools_gui.gui.app import idle_tasks
from mertools_gui.gui.documents.settings import Settings
from mertools_gui.gui.window.main_window import MainWindow

# The real entry point, left running until its idle tasks have run, and then shown each sample.
SESSION = """
import sys
from pathlib import Path
from PySide6.QtCore import QEventLoop, QTimer
from mertools_gui.gui import launch
from mertools_gui.gui.app.application import Application
from mertools_gui.gui.app.idle_tasks import IdleTasks
from mertools_gui.gui.app.screenshot import wait_until_settled

def stay_up(application):
    window = application.window
    loop = QEventLoop()
    application.findChild(IdleTasks).quiet.connect(lambda: QTimer.singleShot(2000, loop.quit))
    loop.exec()
    for path in sys.argv[1:]:
        application.open_paths([Path(path)])
        wait_until_settled(window)
        document = window.tabs.current.document
        print(document.problem or ("shown" if document.shown else "blank"))
    window.close()
    return 0

Application.exec = stay_up
sys.exit(launch.main(["--new-window"]))
"""


def test_the_application_stays_up_shows_each_sample_and_logs_nothing(samples):
    command = [sys.executable, "-c", SESSION, *samples.values()]
    done = subprocess.run(command, capture_output=True, text=True, timeout=180)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines() == ["shown"] * len(samples)
    assert not list(Path(os.environ["XDG_CACHE_HOME"]).rglob("*.log"))


def test_the_window_loads_without_what_only_later_work_needs():
    script = (
        "import sys, numpy; before = set(sys.modules); import mertools_gui.gui.app.application; "
        "print(*set(sys.modules) - before)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    loaded = set(done.stdout.split())
    assert "mertools_gui.gui.window.main_window" in loaded
    assert not loaded & {"numpy.random", "pyqtgraph", "mertools_gui.formats.user_tables.spectrum_file"}


def test_loading_ahead_loads_each_library_and_passes_over_one_that_has_changed(monkeypatch):
    for module, name in idle_tasks._SLOW_IMPORTS:
        assert hasattr(idle_tasks.import_module(module), name)
    changed = (("no_such_library", "name"), ("imagecodecs", "no_such_name"), ("colorsys", "rgb_to_hsv"))
    monkeypatch.setattr(idle_tasks, "_SLOW_IMPORTS", changed)
    monkeypatch.delitem(sys.modules, "colorsys", raising=False)
    idle_tasks._import_libraries()
    assert "colorsys" in sys.modules


def test_every_menu_action_outlives_a_collection(user):
    gc.collect()
    assert [name for name, action in user.window.menus.actions.items() if not isValid(action)] == []


def test_the_screen_outlives_a_window(user, qapp):
    screen = QGuiApplication.primaryScreen()
    other = MainWindow(Settings())
    other.close()
    other.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    del other
    gc.collect()
    assert isValid(screen)
