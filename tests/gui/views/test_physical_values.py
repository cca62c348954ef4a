"""The window gives physical values, unless the user asks for those that are displayed."""

import numpy as np
import pytest

from mertools_gui.analysis.regions.region import Region, Shape
from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.gui.exporting.batch import BatchDialog
from tests.support import geometry, mmm

I_OVER_F = [0.2, 0.3, 0.4]


@pytest.fixture
def rdr(user, tmp_path):
    (folder := tmp_path / "data").mkdir()
    label = mmm.write_archived_pair(folder)[1]
    user.drop(label)
    assert user.steps == ["i_over_f", "color"]
    return label


def displayed(user):
    return user.document.shown.result.data[:, 0, 0]


def test_the_readout_and_the_last_row_give_i_over_f_until_asked(user, rdr):
    user.press("Ctrl+6")
    user.hover(user.view.canvas, (0.5, 0.5))
    assert "I/F 0.2, 0.3, 0.4" in user.readout
    assert user.window.docks.calibration.rows["color"].value.text() == "0.2, 0.3, 0.4"
    user.command("read out display values")
    user.hover(user.view.canvas, (0.52, 0.5))
    assert f"Display value {displayed(user)[0]:.6g}" in user.readout


def test_a_data_export_holds_i_over_f_until_asked(user, rdr, tmp_path):
    physical = user.export("Data as NumPy array", tmp_path / "physical.npy")
    shown = user.export(
        "Data as NumPy array",
        tmp_path / "shown.npy",
        lambda dialog: user.choose(dialog.values, "As displayed: Display value"),
    )
    assert np.load(physical)[:, 0, 0] == pytest.approx(I_OVER_F)
    assert np.load(shown)[:, 0, 0] == pytest.approx(displayed(user))
    assert '"color"' not in physical.with_name("physical.npy.json").read_text()


def test_a_batch_from_the_window_holds_i_over_f_too(user, rdr, tmp_path):
    user.drop(rdr.parent)
    user.window.docks.files.grid.selectAll()
    user.window.menus.actions["batch"].trigger()
    dialog = user.window.findChild(BatchDialog)
    user.choose(dialog.format, "NumPy array")
    user.click(dialog.save)
    (out := tmp_path / "out").mkdir()
    user.name_file(out)
    assert np.load(out / f"{rdr.stem}.npy")[:, 0, 0] == pytest.approx(I_OVER_F)


def test_the_readout_of_a_bayer_plane_looks_where_its_cell_does(user, tmp_path):
    pixels = np.full((1, 32, 48), 100, ">u2")
    user.drop(mmm.write_decoded(tmp_path, pixels, "A", "DXXX", geometry.camera_groups()))
    user.document.set_parameter("demosaic", "method", "planes")
    user.wait()
    user.hover(user.view.canvas, (0.5, 0.5))
    line, sample = (int(user.readout.split()[at]) for at in (1, 3))
    azimuth, _ = user.document.product.direction(2 * line - 0.5, 2 * sample - 0.5)
    assert f"azimuth {azimuth:.3f}°" in user.readout


def test_a_step_that_moves_pixels_from_under_a_region_says_so(user, tmp_path):
    user.drop(mmm.write_dat(tmp_path, mmm.texture(32, 48)))
    user.document.add_marks(RegionSet((Region("Rock", Shape.RECTANGLE, ((4, 4), (9, 9))),)))
    for method, is_warned in (("bilinear", False), ("planes", True)):
        user.document.set_parameter("demosaic", "method", method)
        user.wait()
        assert ("other ground" in user.window.banner.label.text()) == is_warned
