import json
import threading

import pytest
from PySide6.QtWidgets import QMessageBox

from mertools_gui.base.user_folders import settings_folder
from mertools_gui.catalog.workspace import Workspace
from mertools_gui.gui.documents.settings import Settings
from mertools_gui.gui.window.main_window import MainWindow
from mertools_gui.gui.work.jobs import dispose
from mertools_gui.gui.work.scheduler import scheduler
from tests.support import pds3
from tests.support.disk import symlink
from tests.support.user import User

BOX = "Ctrl+Shift+R", (0.4, 0.4), (0.6, 0.6)


@pytest.fixture
def folder(tmp_path):
    for name in "abc":
        pds3.image(tmp_path, pds3.ramp(), name)
    return tmp_path


def question(user):
    return next((box for box in user.window.findChildren(QMessageBox) if box.isVisible()), None)


def test_regions_stay_with_their_product_through_stepping_and_closing(user, folder):
    user.drop(folder)
    user.draw(*BOX)
    drawn = list(user.view.regions.regions)
    user.press("Alt+Right")
    assert not user.view.regions.regions
    user.press("Alt+Left")
    assert user.view.regions.regions[0].points[0] == pytest.approx(drawn[0].points[0])
    user.press("Ctrl+W")
    assert not question(user) and len(user.drop(folder / "a.dat").regions.regions) == 1


def test_undo_takes_back_pins_moves_and_steps_in_order(user, samples):
    view = user.drop(samples["raster"])
    user.draw(*BOX)
    drawn = list(view.regions.regions)
    user.document.switch("emissivity", True)
    user.wait()
    user.drag(view.canvas, (0.5, 0.4), (0.5, 0.3))
    user.click(view.canvas, (0.8, 0.5))
    assert view.marks.pins and view.regions.regions != drawn
    user.press("Ctrl+Z")
    assert not view.marks.pins and view.regions.regions != drawn
    user.press("Ctrl+Z")
    assert view.regions.regions == drawn and "emissivity" in user.steps
    user.press("Ctrl+Z", "Ctrl+Z")
    assert not view.regions.regions and "emissivity" not in user.steps
    user.press(*["Ctrl+Y"] * 4, "Ctrl+W", "Ctrl+Shift+T")
    assert user.view.marks.pins and "emissivity" in user.steps


def test_the_last_state_returns_after_a_crash(user, folder, qtbot):
    user.window.last_state.start(restores=True)
    user.drop(folder)
    user.window.docks.files.rearrange(is_descending=True)
    user.draw(*BOX)
    qtbot.waitUntil(
        lambda: (path := settings_folder() / "running.mertools").exists() and "R1" in path.read_text()
    )
    after = User(MainWindow(Settings()))
    after.window.last_state.start(restores=True)
    after.wait()
    assert after.view.regions.regions == user.view.regions.regions
    assert [entry.name for entry in after.window.docks.files.grid.files.entries] == ["c", "b", "a"]
    after.window.close()
    dispose(after.window)


def test_a_workspace_keeps_the_order_of_tabs_and_comparisons(user, folder):
    user.drop(folder / "a.lbl", folder / "b.lbl")
    user.press("Ctrl+K")
    user.window.tabs.tabBar().moveTab(2, 0)
    user.press("Ctrl+S")
    user.name_file(folder / "w.mertools")
    user.press("Ctrl+Shift+W")
    user.drop(folder / "w.mertools")
    assert [tab.title for tab in user.window.tabs.all] == ["Comparison", "a", "b"]
    assert Workspace.load(folder / "w.mertools").order == (2, 0, 1)


def test_it_asks_only_where_regions_cannot_be_kept(user, folder):
    settings_folder().mkdir(parents=True)
    (settings_folder() / "regions").write_text("a file where the folder should be")
    user.drop(folder)
    user.draw(*BOX)
    assert "cannot be kept" in user.window.tabs.current.trouble.label.text()
    user.press("Ctrl+W")
    question(user).reject()
    user.press("Alt+Right")
    assert user.window.tabs.count() == 2 and not user.window.close()
    question(user).reject()
    (settings_folder() / "regions").unlink()
    assert user.window.close()


def test_quitting_in_the_middle_of_an_export_asks(user):
    release = threading.Event()
    scheduler().start(user.window, release.wait, lambda _: None, title="Exporting a.tif").must_finish = True
    has_closed = user.window.close()
    release.set()
    assert not has_closed and "a.tif" in question(user).text()
    user.wait()


@pytest.mark.parametrize("number", [10**30, -5, 1e300])
def test_absurd_numbers_in_the_settings_are_passed_over(user, folder, number):
    settings_folder().mkdir(parents=True)
    content = {"format": "mertools-settings", "version": 1, "inspector": number, "files_width": number}
    (settings_folder() / "settings.json").write_text(json.dumps(content | {"layout": "\ud800"}))
    other = User(MainWindow(Settings()))
    assert other.drop(folder) is not None
    other.window.close()
    dispose(other.window)


def test_a_link_can_be_followed_from_the_tab(user, folder):
    (inner := folder / "inner").mkdir()
    label = pds3.image(inner, pds3.ramp())
    label.with_suffix(".dat").unlink()
    symlink(label.with_suffix(".dat"), folder / "a.dat")
    assert user.drop(label) is None
    user.click(user.window.tabs.current.follow_link)
    assert user.document.shown.result.data.max() == 2399
