import numpy as np
import pytest

from tests.support import pds3
from tests.support.user import middle


@pytest.fixture
def folder(tmp_path):
    (made := tmp_path / "data").mkdir()
    for sol in range(1, 5):
        pds3.image(
            made,
            (pds3.ramp() + sol).astype(">u2"),
            f"p{sol}",
            f"PLANET_DAY_NUMBER = {sol}\nGAIN = {sol % 2}\n",
        )
    return made


def names(user):
    return [entry.name for entry in user.window.docks.files.grid.files.entries]


def test_a_folder_lists_filters_and_steps(user, folder):
    files, before = user.window.docks.files, sorted(folder.iterdir())
    user.drop(folder)
    assert (names(user), user.document.product.name) == (["p1", "p2", "p3", "p4"], "p1")
    user.type(files.filter, "GAIN=1")
    user.press("Down")
    assert (names(user), user.document.product.name, user.window.tabs.count()) == (["p1", "p3"], "p3", 1)
    files.rearrange(group_by="sol")
    user.wait()
    user.press("Up")
    assert (files.grid.currentIndex().row(), user.document.product.name) == (1, "p1")
    files.rearrange(group_by="")
    user.click(files.sheet)
    assert files.grid.rowHeight(0) > 100
    assert not files.grid.thumbnails.picture(files.entries[0]).isNull()
    assert sorted(folder.iterdir()) == before


def test_the_zoom_can_be_kept_from_one_product_to_the_next(user, folder):
    user.window.settings.set("keep_zoom", True)
    canvas = user.drop(folder).canvas
    user.scroll(canvas, 5)
    scale = canvas.view.x_scale
    user.press("Alt+Right")
    assert (user.document.product.name, user.view.canvas.view.x_scale) == ("p2", pytest.approx(scale))


def test_files_that_arrive_later_appear_with_any_problem(user, folder, qtbot):
    user.drop(folder)
    (folder / "late.img").write_bytes(b"not a product")
    qtbot.waitUntil(lambda: "late" in names(user), timeout=20_000)
    assert "1 unreadable" in user.window.docks.files.count.text()


def test_two_products_are_compared_in_every_way(user, folder):
    user.drop(folder / "p1.lbl", folder / "p4.lbl")
    user.press("Ctrl+K")
    view = user.view
    user.scroll(view.panes[0].canvas, 3)
    assert view.panes[1].canvas.view.x_scale == view.panes[0].canvas.view.x_scale
    user.choose(view.mode, "Blink")
    assert [pane.isVisible() for pane in view.panes].count(True) == 1
    user.choose(view.mode, "Difference")
    user.hover(view.difference.canvas, (0.5, 0.5))
    assert user.readout.replace("−3", "-3").endswith("-3")
    user.choose(view.mode, "Labels")
    assert ["GAIN", "1", "0"] in view.labels.facts.rows


def test_pancam_filters_stack_into_colour_and_a_spectrum(user, real):
    user.drop(*real("mer_pancam*rgb").iterdir())
    user.press("Ctrl+T", "Ctrl+Shift+E", "Return")
    view = user.view
    assert len(view.spectra.kept[0].y) == 3
    user.choose(view.controls.kind, "Colour")
    plain = np.ptp(middle(view.canvas), axis=2).mean()
    user.click(view.pane.bar.decorrelate)
    assert np.ptp(middle(view.canvas), axis=2).mean() != plain


def test_a_workspace_survives_the_moving_of_its_folder(user, folder):
    view = user.drop(folder / "p2.lbl", folder / "p3.lbl")
    user.choose(view.pane.bar.colour_map, "Viridis")
    user.press("Ctrl+Shift+R", "Return")
    user.scroll(view.canvas, 3)
    before = middle(view.canvas)
    user.press("Ctrl+S")
    user.name_file(folder / "work.mertools")
    user.press("Ctrl+Shift+W")
    view = user.drop(folder.rename(folder.with_name("moved")) / "work.mertools")
    assert (user.window.tabs.count(), len(view.regions.regions)) == (2, 1)
    assert np.abs(middle(view.canvas) - before).mean() < 2
