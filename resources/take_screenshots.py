"""Takes the manual's screenshots from the synthetic samples: python -m resources.take_screenshots."""

import os
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from PySide6.QtCore import Qt

from mertools_gui.gui.app.application import Application
from mertools_gui.gui.work.scheduler import scheduler
from mertools_gui.instruments.samples import write_samples
from tests.support.user import User

OUT = Path(__file__).with_name("screenshots")


def take_all(user: User, folder: Path) -> None:
    window = user.window

    def save(name: str) -> None:
        user.wait()
        window.grab().save(str(path := OUT / f"{name}.png"))
        Image.open(path).convert("RGB").save(path, optimize=True)
        window.tabs.close_all()

    view = user.drop(next(folder.glob("*C00_XXXX.LBL")))
    user.press("Ctrl+6", "Ctrl+B")
    user.drag(view.canvas, (0.5, 0.7), (0.4, 0.7))
    user.hover(view.canvas, (0.6, 0.6))
    save("mastcam")

    user.drop(next(folder.glob("*C00_XXXX.LBL")))
    user.press("Ctrl+3", "Ctrl+Shift+F")
    window.tabs.current.panel.browser.tree.expandAll()
    save("label")

    user.drop(min(folder.glob("2N*")))
    user.press("Ctrl+M", "Ctrl+6")
    save("panorama")

    user.drop(min(folder.glob("2P*")))
    user.press("Ctrl+T", "Ctrl+6")
    user.draw("Ctrl+Shift+R", (0.35, 0.55), (0.45, 0.65))
    user.draw("Ctrl+Shift+E", (0.55, 0.55), (0.7, 0.7))
    save("stack")

    view = user.drop(next(folder.glob("ESP*.LBL")))
    user.scroll(view.canvas, 4)
    user.press("Ctrl+5")
    user.hover(view.canvas, (0.5, 0.4))
    save("hirise")

    view = user.drop(min(folder.glob("2T*EDR*")))
    user.press("Ctrl+6")
    user.click(window.docks.calibration.rows["emissivity"].switch)
    user.click(window.docks.calibration.rows["emissivity"].opener)
    user.click(view.canvas, (0.7, 0.5))
    user.hover(view.canvas, (0.4, 0.45))
    save("minites")

    user.press("Ctrl+3")
    user.drop(folder)
    user.click(window.docks.files.sheet)
    window.resizeDocks([window.docks.files_dock], [300], Qt.Orientation.Horizontal)
    user.press("Alt+Right")
    save("folder")

    window.docks.files_dock.hide()
    window.menus.choose_theme("Dark")
    user.drop(next(folder.glob("1A*.LBL")))
    user.press("Ctrl+6")
    user.click(window.docks.calibration.rows["fit"].switch)
    save("apxs")


if __name__ == "__main__":
    home = Path(tempfile.mkdtemp())
    os.environ.update(XDG_CONFIG_HOME=str(home), XDG_CACHE_HOME=str(home))
    write_samples(home / "samples")
    take_all(User(Application().start([])), home / "samples")
    scheduler().shut_down()
    shutil.rmtree(home)
