import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from tests.support.apxs import three_edrs
from tests.support.minites import write_library
from tests.support.mmm import write_archived_pair
from tests.support.user import middle


def test_one_key_stacks_a_sequence_in_colour_with_presets_and_a_target(user, samples):
    user.drop(samples["pancam"])
    user.press("Ctrl+T")
    view = user.view
    assert view.controls.kind.currentText() == "Natural colour"
    red, green, blue = middle(view.canvas).mean(axis=(0, 1))
    assert red > green > blue
    user.choose(view.controls.kind, "Near-infrared slope")
    assert view.pane.histogram.title.startswith("Slope, 754 nm to 1009 nm")
    user.draw("Ctrl+Shift+R", (0.45, 0.5), (0.55, 0.6))
    assert [curve.style for curve in view.spectra.chart.curves[:4]] == ["line", "line", "points", "rings"]
    user.hover(view.canvas, (0.6, 0.3))
    assert [curve.style for curve in view.spectra.chart.curves].count("rings") == 2
    assert len(view.spectra.plots()[0].curves) == 4  # a figure leaves out the cursor's
    user.window.menus.actions["target"].trigger()
    dialog = QApplication.activeModalWidget()
    dialog.fields["R1"].setText("40%")
    user.wait()
    user.click(dialog.apply)
    np.testing.assert_allclose(view.spectra.kept[0].y, 0.4, rtol=1e-4)


def test_a_library_gives_maps_a_model_and_shares_and_pins_cross_tabs(user, samples, tmp_path):
    first = user.drop(samples["rdr"])
    user.click(first.canvas, (0.5, 0.5))
    view = user.drop(samples["raster"])
    assert view.spectra.chart.curves[-1].name == f"{samples['rdr'].stem} P1"
    user.document.set_parameter("unmix", "library", write_library(tmp_path / "library.csv"))
    user.wait()
    assert user.steps[-2:] == ["emissivity", "unmix"]
    assert view.pane.histogram.title.startswith("Share of")
    user.draw("Ctrl+Shift+R", (0.5, 0.45), (0.7, 0.6))
    assert "Model" in [curve.name for curve in view.spectra.chart.curves]
    assert sum(view.shares.kept["R1"][name][0] for name in ("soil", "basalt", "silica")) == pytest.approx(1)
    assert view.spectra.residual.isVisible()
    assert not view.spectra.others.isVisible()


def test_an_edr_is_shown_against_its_archived_rdr(user, tmp_path):
    view = user.drop(write_archived_pair(tmp_path)[0])
    user.document.switch("i_over_f", True)
    user.wait()
    assert "0.0% ± 0.0% against the archived DRXX" in view.archive.verdict.text()
    user.choose(view.archive.box, "Ours − archive")
    assert view.pane.histogram.title == "Difference"


def test_a_click_on_a_ratio_opens_its_own_measurements(user, samples, tmp_path):
    user.drop(three_edrs(samples["apxs"], tmp_path)[0])
    user.window.menus.actions["apxs"].trigger()
    user.wait()
    view = user.view
    user.choose(view.boxes["across"], "Ca")
    assert view.chart.titles == ("Ca ÷ Si (net rates)", "Fe ÷ Si (net rates)")
    x, y = view.chart.values_to_screen(view.chart.curves[0].x, view.chart.curves[0].y)
    user.click(view.chart.surface.viewport(), QPoint(int(x[1]), int(y[1])))
    assert user.steps == ["sum", "energy", "fit"]
    assert user.document.shown.result.selection.chosen <= {0, 1, 2}
