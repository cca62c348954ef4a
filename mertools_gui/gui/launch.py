"""This module is the entry point of mertools-gui."""

import argparse
import gc
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.wildcards import expand_wildcards
from mertools_gui.base.version import __version__
from mertools_gui.gui.app.system_check import system_problem

if TYPE_CHECKING:
    from mertools_gui.gui.window.main_window import MainWindow


# These go first, because PySide reads the source of every module that is imported after it.
_WITHOUT_QT = ("instruments.opening", "export.writing", "catalog.workspace", "catalog.scan")


def _size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([1-9]\d{2,3})\s*[x×X,]\s*([1-9]\d{2,3})", text.strip())
    if not match:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a width and a height of 100 to 9999, as in 1920x1080"
        )
    return int(match[1]), int(match[2])


def _arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "mertools-gui", description="A quick-look viewer for Mars data from the PDS."
    )
    parser.add_argument("paths", nargs="*", metavar="PATH", help="products, folders or workspaces")
    parser.add_argument(
        "--screenshot", type=Path, metavar="OUT.png", help="wait until fully drawn, save the window, exit"
    )
    parser.add_argument("--size", type=_size, metavar="WxH", help="the window's size, in pixels")
    parser.add_argument(
        "--new-window", action="store_true", help="do not hand the paths to a window that is running"
    )
    parser.add_argument("--version", action="version", version=f"MER Tools {__version__}")
    arguments = parser.parse_args(argv)
    arguments.paths = expand_wildcards(arguments.paths)
    return arguments


def main(argv: Sequence[str] | None = None) -> int:
    """Start the application, or hand the paths to a running window, and return the exit status."""
    arguments = _arguments(argv)
    has_display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if arguments.screenshot and sys.platform == "linux" and not has_display:
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    if problem := system_problem():
        print(f"mertools-gui: {problem}", file=sys.stderr)
        return 1
    gc.disable()  # the imports make no garbage to speak of, and then IdleTasks collects
    for module in _WITHOUT_QT:
        import_module(f"mertools_gui.{module}")
    return _show_window(arguments)


def _show_window(arguments: argparse.Namespace) -> int:
    # Qt is imported only now that it is known to load.
    from mertools_gui.gui.app.application import Application
    from mertools_gui.gui.app.single_instance import InstanceServer, send_to_running_instance
    from mertools_gui.gui.window.docks import USUAL_SIZE
    from mertools_gui.gui.work.scheduler import scheduler

    application = Application()
    needs_own_window = arguments.screenshot or arguments.new_window
    if arguments.paths and not needs_own_window and send_to_running_instance(arguments.paths):
        return 0
    default_size = USUAL_SIZE if arguments.screenshot else None
    window = application.start(arguments.paths, arguments.size or default_size)
    try:
        if arguments.screenshot:
            return _screenshot(window, arguments.screenshot, arguments.paths)
        may_restore = not arguments.paths and not arguments.new_window
        application.file_events.once_known(
            lambda has_files: window.last_state.start(restores=may_restore and not has_files)
        )
        receiver = InstanceServer(application)
        receiver.received.connect(application.open_paths)
        application.aboutToQuit.connect(receiver.close)
        return application.exec()
    finally:
        scheduler().shut_down()


def _screenshot(window: "MainWindow", path: Path, given: Sequence[str]) -> int:
    """Save a screenshot, and return 1 if the window shows an error or the picture cannot be saved."""
    from mertools_gui.gui.app.screenshot import save_when_drawn

    try:
        problems = save_when_drawn(window, path, given)
    except ProductError as error:
        problems = [str(error)]
    for problem in problems:
        print(f"mertools-gui: {problem}", file=sys.stderr)
    return int(bool(problems))


if __name__ == "__main__":
    sys.exit(main())
