"""The files that macOS sends as events, simulated."""

import json
import os
import subprocess
import sys
import unicodedata
from pathlib import Path

import pytest
from PySide6.QtCore import QObject

from mertools_gui.gui.app.file_events import FileEvents
from mertools_gui.gui.app.single_instance import InstanceServer, send_to_running_instance
from mertools_gui.gui.documents.opening import OpenedFiles
from mertools_gui.gui.widgets import keys

# The real entry point, sent files as its event loop starts. It prints what it was asked to open.
LAUNCH = """
import json, sys
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent
from mertools_gui.gui import launch
from mertools_gui.gui.app.application import Application
from mertools_gui.gui.widgets import keys
from mertools_gui.gui.window.last_state import LastState
from mertools_gui.gui.window.opener import Opener

keys.SYSTEM = "darwin"
asked, run = [], Application.exec
Opener.open_paths = lambda _, paths: asked.extend(map(str, paths))

def start(_, restores):
    print(json.dumps([asked, restores]))
    QTimer.singleShot(0, Application.quit)

def send_and_run(application):
    for file in json.load(sys.stdin):
        application.sendEvent(application, QFileOpenEvent(file))
    return run()

LastState.start, Application.exec = start, send_and_run
sys.exit(launch.main())
"""


@pytest.fixture
def on_macos(monkeypatch):
    monkeypatch.setattr(keys, "SYSTEM", "darwin")


@pytest.mark.parametrize(
    ("arguments", "sent", "expected"),
    [
        (["a.img", "--size", "900x700"], ["a.img", "900x700"], [["a.img"], False]),
        ([], ["b.img"], [["b.img"], False]),
        ([], [], [[], True]),
    ],
)
def test_a_launch_opens_each_file_once_and_restores_only_without_any(arguments, sent, expected):
    command = [sys.executable, "-c", LAUNCH, *arguments]
    done = subprocess.run(command, input=json.dumps(sent), capture_output=True, text=True, timeout=120)
    assert json.loads(done.stdout or "null") == expected, done.stderr


def test_an_echo_is_known_in_any_spelling_and_only_during_the_launch(on_macos, qtbot):
    owner, opened = QObject(), []
    events = FileEvents(["mertools-gui", "cratère.img"], owner)
    events.opened.connect(opened.append)
    echo = unicodedata.normalize("NFD", str(Path("cratère.img").absolute()))
    for file in (echo, "mertools-gui", "b.img", "c.img"):
        events.receive(file)
    qtbot.waitUntil(lambda: bool(opened))
    events.end_launch()
    events.receive(echo)
    qtbot.waitUntil(lambda: len(opened) == 2)
    assert opened == [[Path("b.img"), Path("c.img")], [Path(echo)]]


def test_a_product_is_one_tab_however_its_accents_are_encoded(on_macos):
    first, second = (OpenedFiles((Path(unicodedata.normalize(form, "é.img")),)) for form in ("NFC", "NFD"))
    assert first.identity == second.identity


@pytest.mark.skipif(sys.platform == "win32", reason="Windows uses a named pipe, which lies in no folder")
def test_a_window_is_found_though_the_folders_for_sockets_have_long_paths(qtbot, tmp_path, monkeypatch):
    (folder := tmp_path / ("long" * 25)).mkdir()
    for variable in ("XDG_RUNTIME_DIR", "TMPDIR"):
        monkeypatch.setenv(variable, os.fspath(folder))
    monkeypatch.setattr("mertools_gui.gui.app.single_instance._WAIT_MS", 10)
    owner = QObject()
    server = InstanceServer(owner)
    try:
        with qtbot.waitSignal(server.received) as signal:
            send_to_running_instance(["no such file"])  # which cannot be answered until this thread is free
    finally:
        server.close()
    assert signal.args == [["no such file"]]
