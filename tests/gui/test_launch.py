import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from mertools_gui.gui.app.single_instance import InstanceServer
from mertools_gui.gui.app.system_check import install_advice

COMMAND = [sys.executable, "-m", "mertools_gui.gui.launch"]


def test_a_screenshot_holds_the_drawn_product(tmp_path, samples):
    subprocess.run([*COMMAND, samples["frame"], "--screenshot", tmp_path / "a.png"], check=True, timeout=120)
    red, _, blue = np.asarray(Image.open(tmp_path / "a.png").convert("RGB"), int).transpose(2, 0, 1)
    assert (red > blue + 30).mean() > 0.1


def test_a_second_launch_gives_a_tab_in_the_running_window(user, samples, qtbot):
    receiver = InstanceServer(user.window)
    receiver.received.connect(user.window.opener.open_paths)
    with subprocess.Popen([*COMMAND, samples["apxs"]]) as second:
        try:
            qtbot.waitUntil(lambda: second.poll() is not None, timeout=60_000)
        finally:
            second.kill()
            receiver.close()
    user.wait()
    assert (second.returncode, user.document.product.path) == (0, samples["apxs"])


def test_a_missing_library_is_named_with_its_package():
    assert "apt install libxcb-cursor0 libegl1 libxkbcommon-x11-0" in install_advice(
        ["libxcb-cursor.so.0", "libEGL.so.1", "libxkbcommon-x11.so.0"]
    )


def test_only_the_gui_thread_imports_pyqtgraph(samples):
    """On another thread it races with the window to set up Qt's classes, and crashes now and then."""
    script = """
import sys, threading
from dataclasses import replace
from pathlib import Path
from PySide6.QtTest import QTest
from mertools_gui.gui.app.application import Application
from mertools_gui.gui.work.scheduler import scheduler
from mertools_gui.gui.app.screenshot import wait_until_settled
def report(event, details):
    if event == "import" and details[0] == "pyqtgraph":
        print(threading.current_thread().name)
sys.addaudithook(report)
window = Application().start([Path(sys.argv[1])])
wait_until_settled(window)
QTest.qWait(600)
window.view.pane.choose(replace(window.view.pane.settings, colour_map="Viridis"))
wait_until_settled(window)
scheduler().shut_down()
"""
    done = subprocess.run(
        [sys.executable, "-c", script, samples["map"]], capture_output=True, text=True, timeout=120
    )
    assert done.stdout.split() == ["MainThread"]


@pytest.mark.parametrize(("option", "size"), [((), (1366, 820)), (("--size", "1600x900"), (1600, 900))])
def test_a_screenshot_with_no_display_has_its_size_and_is_quiet(tmp_path, samples, option, size):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    done = subprocess.run(
        [*COMMAND, samples["frame"], "--screenshot", tmp_path / "a.png", *option],
        env={name: value for name, value in os.environ.items() if name not in hidden},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert Image.open(tmp_path / "a.png").size == size


def test_a_window_with_files_open_ends_quietly(tmp_path, samples):
    command = [*COMMAND, samples["frame"].parent, "--screenshot", tmp_path / "a.png"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0
    assert "Traceback" not in done.stderr
