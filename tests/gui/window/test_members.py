from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from mertools_gui import Recipe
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
def test_a_selection_that_the_user_has_left_does_not_outrank_the_front_tab(
    user, frames, tmp_path, tmp_path_factory, is_hidden
):
    user.drop(tmp_path)
    grid = user.window.docks.files.grid
    grid.selectAll()
    if is_hidden:
        user.window.docks.files_dock.hide()
        other = frames[1]
    else:
        elsewhere = tmp_path_factory.mktemp("more")  # in the listed folder, they would find partners there
        other = {name: pancam(elsewhere, name, exposure(5)) for name in ("L2", "L5")}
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
    assert user.window.tabs.current.state().kind == user.document.opened.kind
    dialog = review(user)
    for path in frames[1].values():
        tick(dialog, path, False)
    user.click(dialog.combine)
    assert user.document.product.objects["CUBE"].shape[0] == 3


def recombine(user, drop=(), add=()):
    dialog = review(user)
    dialog.add(add)
    for path in drop:
        tick(dialog, path, False)
    user.click(dialog.combine)


def regions_of(user):
    return {region.name: region.points for region in user.view.regions.regions}


def save_and_close(user, path, has_grid=True):
    workspace = user.window.workspaces.gather()
    tabs = tuple(tab if has_grid else replace(tab, grid=None) for tab in workspace.tabs)
    replace(workspace, tabs=tabs).save(path)
    user.window.tabs.close_all()
    return path


def test_carried_regions_join_those_kept_for_the_new_product(user, frames):
    def stack():
        user.window.tabs.close_all()
        user.drop(frames[0]["L2"])
        user.command("stack filters")

    stack()
    user.draw("Ctrl+Shift+R", (0.4, 0.4), (0.6, 0.6))
    recombine(user, drop=[frames[0]["L5"]])
    user.draw("Ctrl+Shift+R", (0.3, 0.7), (0.45, 0.8))
    stack()
    recombine(user, drop=[frames[0]["L5"]])
    assert list(regions_of(user)) == ["R1", "R2"]
    stack()
    user.draw("Ctrl+Shift+R", (0.65, 0.2), (0.7, 0.3))
    for _ in range(2):
        recombine(user, drop=[frames[0]["L5"]])
        assert list(regions_of(user)) == ["R1", "R2", "R2′"]
        stack()


@pytest.fixture
def marked_panorama(user, frames):
    user.drop(frames[0]["L2"])
    user.command("make a panorama")
    user.draw("Ctrl+Shift+R", (0.6, 0.45), (0.7, 0.55))
    assert regions_of(user)
    return regions_of(user)


@pytest.mark.parametrize(("has_grid", "is_damaged"), [(True, False), (False, False), (True, True)])
def test_a_panoramas_regions_wait_for_its_missing_frame(
    user, frames, marked_panorama, tmp_path, has_grid, is_damaged
):
    saved = save_and_close(user, tmp_path / "a.mertools", has_grid)
    frame = frames[0]["L2"]
    moved = frame.rename(tmp_path / "moved.IMG")
    if is_damaged:
        frame.write_bytes(b"")
    user.drop(saved)
    tab = user.window.tabs.current
    assert not regions_of(user)
    assert tab.trouble.isVisible() and frame.name in tab.trouble.label.text()
    assert tab.members.text() == "Made of 1 of 2 files…"
    user.draw("Ctrl+Shift+R", (0.3, 0.3), (0.4, 0.4))
    save_and_close(user, saved)
    moved.replace(frame)
    user.drop(saved)
    assert regions_of(user) == marked_panorama
    assert not user.window.tabs.current.trouble.isVisible()


@pytest.mark.parametrize("has_grid", [True, False])
def test_withheld_regions_go_only_to_a_whole_panorama(user, frames, marked_panorama, tmp_path, has_grid):
    saved = save_and_close(user, tmp_path / "a.mertools", has_grid)
    frame = frames[0]["L2"]
    moved = frame.rename(tmp_path / "moved.IMG")
    user.drop(saved)
    tab = user.window.tabs.current
    recombine(user)
    assert not regions_of(user)
    user.window.tabs.setCurrentWidget(tab)
    recombine(user, add=[moved])
    assert regions_of(user) == marked_panorama


def test_regions_drawn_without_a_frame_do_not_move_when_it_returns(user, frames, tmp_path):
    user.drop(frames[0]["L2"])
    user.command("make a panorama")
    saved = save_and_close(user, tmp_path / "a.mertools")
    moved = frames[0]["L2"].rename(tmp_path / "moved.IMG")
    user.drop(saved)
    user.draw("Ctrl+Shift+R", (0.4, 0.4), (0.6, 0.6))
    drawn = regions_of(user)
    moved.rename(frames[0]["L2"])
    user.window.tabs.current.reload()
    user.wait()
    assert not regions_of(user)
    recombine(user, drop=[frames[0]["L2"]])
    assert regions_of(user) == drawn


@pytest.mark.parametrize("has_grid", [True, False])
def test_a_repaired_stack_has_its_steps_and_regions(user, frames, tmp_path, has_grid):
    user.drop(frames[0]["L2"])
    user.command("stack filters")
    user.draw("Ctrl+Shift+R", (0.4, 0.4), (0.6, 0.6))
    user.document.switch("join", True)
    user.wait()
    drawn = regions_of(user)
    saved = save_and_close(user, tmp_path / "a.mertools", has_grid)
    moved = frames[0]["L7"].rename(tmp_path / "moved.IMG")
    user.drop(saved)
    user.drop(save_and_close(user, saved))  # saving the failed tab loses nothing either
    recombine(user, drop=[frames[0]["L7"]], add=[moved])
    assert user.document.editor.state("join").is_on
    assert regions_of(user) == drawn
    assert user.window.tabs.count() == 2


def test_a_filter_that_the_targets_line_lacks_is_explained_above_the_view(user, frames):
    user.drop(frames[0]["L2"])
    user.command("stack filters")
    recombine(user, drop=[frames[0]["L5"]])
    user.document.apply_recipe(Recipe.of([("reflectance", {"filters": "L7,L2", "gains": (1e-4, 1e-4)})]))
    user.wait()
    assert not user.window.tabs.current.caveats.isVisible()
    recombine(user, add=[frames[0]["L5"]])
    banner = user.window.tabs.current.caveats
    assert banner.isVisible()
    assert "not fitted for L5" in banner.label.text() and "Calibration target" in banner.label.text()
