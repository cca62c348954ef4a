"""The window obeys the same rule as the commands, in each thing that it saves."""

import shutil

import pytest
from PySide6.QtWidgets import QFileDialog

from mertools_gui import ProductError
from mertools_gui.cli.main import main
from mertools_gui.gui.app.screenshot import save_when_drawn
from mertools_gui.gui.documents.inputs import guard_for
from mertools_gui.gui.exporting.batch import BatchDialog
from mertools_gui.gui.exporting.dialog import ExportDialog
from tests.support import pds3
from tests.support.mmm import texture, write_dat


def export_as(what):
    def start(user):
        user.press("Ctrl+E")
        dialog = next(each for each in user.window.findChildren(ExportDialog) if each.isVisible())
        user.choose(dialog.what, what)
        user.click(dialog.save)

    return start


DIALOGS = {
    "picture": export_as("Picture as PNG"),
    "figure": export_as("Figure as SVG"),
    "data": export_as("Data as PDS3 image"),
    "regions": lambda user: user.window.menus.actions["save_regions"].trigger(),
    "recipe": lambda user: user.window.docks.calibration.ask_to_save(),
    "workspace": lambda user: user.window.workspaces.ask_to_save(),
}


def said(user):
    return user.window.banner.label.text() + user.window.tabs.current.banner.label.text()


@pytest.mark.parametrize("what", DIALOGS)
def test_no_dialog_replaces_a_product(user, tmp_path, what):
    user.drop(write_dat(tmp_path, texture(64, 64)))
    user.draw("Ctrl+Shift+R", (0.4, 0.4), (0.6, 0.6))
    (tmp_path / "B.LBL").write_text('PDS_VERSION_ID = PDS3\n^IMAGE = "B.PNG"\nEND\n')
    (product := tmp_path / "B.PNG").write_text("archived")
    DIALOGS[what](user)
    dialog = next(each for each in user.window.findChildren(QFileDialog) if each.isVisible())
    dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
    user.name_file(product)
    assert product.read_text() == "archived" and "is a data product" in said(user)


def test_a_screenshot_replaces_no_product_and_no_input(user, tmp_path):
    other = pds3.image(tmp_path, pds3.ramp())
    (unreadable := tmp_path / "notes.png").write_text("no product")
    user.drop(unreadable)
    (given := tmp_path / "recipe.json").write_text("{}")
    for path, cause in ((other, "is a data product"), (unreadable, "inputs"), (given, "inputs")):
        with pytest.raises(ProductError, match=cause):
            save_when_drawn(user.window, path, [given])
    for _ in range(2):
        save_when_drawn(user.window, tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_a_file_that_a_panorama_left_out_is_an_input(user, samples, tmp_path):
    own = tmp_path / "own.lbl"
    assert main(["export", str(pds3.image(tmp_path, pds3.ramp())), str(own)]) == 0
    frames = sorted(samples["navcam"].parent.glob("2N*L0X1.IMG"))[:2]
    user.window.tabs.open([[*frames, own]], kind="panorama")
    user.wait()
    with pytest.raises(ProductError, match="inputs"):
        guard_for([user.document]).check(own.with_suffix(".img"))


@pytest.mark.parametrize(("all_frames", "count"), [(False, 1), (True, 16)])
def test_a_batch_says_that_it_left_frames_out_or_writes_them(user, samples, tmp_path, all_frames, count):
    (data := tmp_path / "data").mkdir()
    (out := tmp_path / "out").mkdir()
    shutil.copy(samples["video"].with_suffix(".DAT"), data)
    user.drop(data)
    user.window.docks.files.grid.setFocus()
    user.press("Ctrl+A", "Ctrl+Alt+E")
    dialog = user.window.findChild(BatchDialog)
    user.choose(dialog.format, "JPEG picture")
    dialog.all_frames.setChecked(all_frames)
    user.click(dialog.save)
    user.name_file(out)
    assert len(list(out.glob("*.jpg"))) == count
    assert ("15 frames" in said(user)) != all_frames
