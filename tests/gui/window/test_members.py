import pytest
from PySide6.QtCore import Qt

from mertools_gui.gui.window.members_dialog import MembersDialog
from tests.support.scenes import exposure, pancam


@pytest.fixture
def frames(tmp_path):
    """Two pointings in three filters."""
    return [
        {
            name: pancam(tmp_path, name, exposure(at, number), 270 + 12 * at, 10 * at + number)
            for number, name in enumerate(("L2", "L5", "L7"))
        }
        for at in range(2)
    ]


def review(user):
    user.click(user.window.tabs.current.members)
    return next(each for each in user.window.findChildren(MembersDialog) if each.isVisible())


def tick(dialog, path, is_ticked):
    (item,) = dialog.rows.findItems(path.name, Qt.MatchFlag.MatchExactly)
    item.setCheckState(0, Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)
    return item.text(2)


@pytest.mark.parametrize("is_hidden", [True, False])
def test_a_selection_that_the_user_has_left_does_not_outrank_the_front_tab(user, frames, tmp_path, is_hidden):
    user.drop(tmp_path)
    grid = user.window.docks.files.grid
    grid.selectAll()
    if is_hidden:
        user.window.docks.files_dock.hide()
        other = frames[1]
    else:
        (tmp_path / "more").mkdir()
        other = {name: pancam(tmp_path / "more", name, exposure(5)) for name in ("L2", "L5")}
    user.drop(other["L2"])
    user.command("stack filters")
    assert set(user.document.opened.files) == set(other.values())


def test_a_frame_is_dropped_and_added_again_and_the_regions_stay(user, frames):
    user.drop(frames[0]["L2"])
    assert not user.window.tabs.current.members.isVisible()
    user.command("stack filters")
    user.draw("Ctrl+Shift+R", (0.4, 0.4), (0.6, 0.6))
    regions = user.document.marks.of("CUBE").value.regions
    assert regions
    dialog = review(user)
    assert "pictures match" in tick(dialog, frames[0]["L5"], False)
    user.click(dialog.combine)
    assert user.document.product.objects["CUBE"].band_names == ("L7", "L2")
    assert user.document.marks.of("CUBE").value.regions == regions
    assert user.window.tabs.count() == 2

    dialog = review(user)
    assert tick(dialog, frames[1]["L5"], True) == "their camera models point 10.4° apart"
    user.click(dialog.combine)
    assert "does not show the same scene" in dialog.banner.label.text()
    tick(dialog, frames[1]["L5"], False)
    assert tick(dialog, frames[0]["L5"], True) == "you dropped it"
    user.click(dialog.combine)
    assert user.document.product.objects["CUBE"].band_names == ("L7", "L5", "L2")
    assert user.document.marks.of("CUBE").value.regions == regions


def test_regions_stay_with_the_old_panorama_when_the_new_one_has_other_pixels(user, frames):
    user.drop(frames[0]["L2"])
    user.command("make a panorama")
    old = user.document
    user.draw("Ctrl+Shift+R", (0.4, 0.4), (0.6, 0.6))
    dialog = review(user)
    tick(dialog, frames[0]["L2"], False)
    user.click(dialog.combine)
    assert user.document.opened.files == (frames[1]["L2"],)
    assert not user.document.marks.of("IMAGE").value
    assert old in [tab.document for tab in user.window.tabs.products] and old.marks.of("IMAGE").value


def test_a_refused_selection_can_be_mended_from_its_tab(user, frames, tmp_path):
    user.drop(tmp_path)
    user.window.docks.files.grid.selectAll()
    user.command("stack filters")
    assert user.document.product is None
    dialog = review(user)
    for path in frames[1].values():
        tick(dialog, path, False)
    user.click(dialog.combine)
    assert user.document.product.objects["CUBE"].shape[0] == 3
