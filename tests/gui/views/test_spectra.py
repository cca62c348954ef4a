from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtWidgets import QMenu

from mertools_gui.analysis.cubes.band_maps import MARKERS
from mertools_gui.gui.exporting.dialog import ExportDialog
from tests.support.apxs import simulate
from tests.support.user import drawn


def test_hover_pin_and_region_draw_spectra(user, samples):
    view = user.drop(samples["raster"])
    user.hover(view.canvas, (0.4, 0.5))
    first = view.spectra.chart.curves[0].y
    assert "azimuth" in user.readout
    assert "Detector temperature" in [row[0] for row in view.plane_values.facts.rows]
    user.click(view.canvas, (0.4, 0.5))
    user.hover(view.canvas, (0.7, 0.45))
    assert (view.spectra.chart.curves[0].y == first).all()
    assert (view.spectra.chart.curves[1].y != first).any()
    user.press("Ctrl+Shift+R")
    user.drag(view.canvas, (0.3, 0.45), (0.6, 0.55))
    assert view.spectra.kept[1].spread.min() > 0


def test_dragging_the_marker_redraws_the_map(user, samples):
    view = user.drop(samples["rdr"])
    chart, before = view.spectra.chart, drawn(view.canvas)
    start, end = (chart.to_screen(x).toPoint() for x in (view.spectra.markers[0].value(), 669))
    for point in (start, end):
        point.setY(int(chart.area.center().y()))
    user.hover(chart.surface.viewport(), start)
    user.drag(chart.surface.viewport(), start, end)
    assert "669" in view.controls.position.text()
    assert (drawn(view.canvas) != before).any()


@pytest.mark.parametrize("name", ["raster", "stare"])
def test_every_kind_of_map_draws_in_every_layout(user, samples, name):
    controls = user.drop(samples[name]).controls
    for layout in [controls.layout_box.itemText(at) for at in range(controls.layout_box.count())]:
        user.choose(controls.layout_box, layout)
        for kind in MARKERS:
            user.choose(controls.kind, kind)
            assert len(np.unique(drawn(user.view.canvas))) > 20, (layout, kind)
    assert not user.window.tabs.current.banner.isVisible()


def test_the_archive_a_planck_curve_and_a_reference_are_overlaid(user, samples, tmp_path):
    spectra = user.drop(samples["raster"]).spectra
    (path := tmp_path / "mine.csv").write_text("wavenumber;value\n400;0,9\n1400;0,95\n")
    user.click(spectra.add_reference)
    user.name_file(path)
    user.click(spectra.planck)
    names = " ".join(curve.name for curve in spectra.chart.curves)
    assert [word for word in ("RDR", "Black body", "mine.csv") if word not in names] == []
    assert spectra.residual.isVisible()


def test_unticking_a_measurement_changes_the_sum(user, samples):
    view = user.drop(samples["apxs"])
    live, ticks = view.shown.result.counting.live_seconds, view.details.ticks
    view.details.setCurrentIndex(0)
    user.click(ticks.viewport(), (0.3, 0.05))
    user.press("Space")
    assert view.shown.result.counting.live_seconds < live
    assert {"Si", "Fe"} <= {mark.label for mark in view.shown.result.marks}


def test_a_clicked_peak_can_be_named(user, samples):
    view = user.drop(samples["apxs"])
    user.click(view.naming)
    point = view.chart.to_screen(6.4).toPoint()
    point.setY(int(view.chart.area.center().y()))
    user.click(view.chart.surface.viewport(), point)
    menu = view.findChildren(QMenu)[-1]
    next(action for action in menu.actions() if action.text() == "Fe").trigger()
    menu.close()
    assert user.document.editor.state("energy").parameters["peaks"].endswith(":Fe")


def test_another_product_is_overlaid_divided_and_exported(user, samples, tmp_path):
    other = simulate(tmp_path, np.random.default_rng(0), "sulphate")
    view = user.drop(samples["apxs"], other)
    user.choose(view.other, other.stem)
    user.click(view.ratio)
    assert np.nanmax(view.strip.curves[0].y) > 1
    user.press("Ctrl+E")
    user.choose((dialog := user.window.findChild(ExportDialog)).what, "Figure as SVG")
    user.click(dialog.save)
    user.name_file(tmp_path / "plot.svg")
    assert other.stem in "".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
