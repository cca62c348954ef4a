"""Titles, units and the Calibrated/Stored strip follow the data through each switch, in every view."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

from mertools_gui import Recipe
from mertools_gui.model.steps.image_result import ImageResult
from tests.support import minites, minites_flaws, pds3
from tests.support.mmm import bayer, write_dat
from tests.support.user import drawn, middle


def on_screen(user, widget):
    """What the window has painted, which `grab` would paint afresh."""
    QTest.qWait(30)
    picture = user.window.screen().grabWindow(user.window.winId()).toImage()
    picture = picture.copy(widget.rect().translated(widget.mapTo(user.window, widget.rect().topLeft())))
    picture = picture.convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(picture.constBits()).reshape(picture.height(), -1, 4)[..., :3].astype(int)


def check_follows(user):
    tab, view, result = user.window.tabs.current, user.view, user.document.shown.result
    assert (tab.calibrated.isChecked(), tab.stored.isChecked()) == (bool(result.steps), not result.steps)
    assert ("stored values" in tab.showing.text()) == (not result.steps)
    titles = [view.pane.histogram.title] if view.has_picture else []
    chart = view.spectra.chart if hasattr(view, "spectra") else getattr(view, "chart", None)
    if chart and (result.steps or isinstance(result, ImageResult)):
        titles.append(chart.titles[1])
        assert result.spectral_axis.name in chart.titles[0]
        assert np.abs(on_screen(user, chart.surface) - drawn(chart.surface))[:, :20].max() == 0
        if isinstance(result, ImageResult):
            values = chart.curves[0].y
            assert np.nanmin(result.data) <= np.nanmin(values) and np.nanmax(values) <= np.nanmax(result.data)
            assert np.nanmax(values) > np.nanmax(result.data) / 20
    for title in titles:
        assert result.quantity.split()[0] in title and result.unit in title, title


@pytest.mark.parametrize(
    ("name", "steps"),
    [
        ("raster", ["emissivity", "brightness_temperature", "radiance"]),
        ("stare", ["emissivity", "radiance", "spectrum"]),
        ("rdr", ["brightness_temperature", "emissivity"]),
        ("frame", ["radiance", "color", "demosaic", "decompand"]),
        ("map", ["i_over_f"]),
        ("apxs", ["rate", "background", "energy"]),
    ],
)
def test_titles_follow_each_switch(user, samples, name, steps):
    user.drop(samples[name])
    user.press("Ctrl+6")
    for step in steps:
        user.click(user.window.docks.calibration.rows[step].switch)
        check_follows(user)
        for _ in range(2):
            user.press("Ctrl+D")
            check_follows(user)
    QTest.keyPress(user.window, Qt.Key.Key_B)
    user.wait()
    check_follows(user)


def test_an_undecided_sign_is_said_and_both_candidates_are_drawn(user, tmp_path):
    radiance = minites.black_body(238.0) * (0.97 + 0.02 * np.sin(minites.WAVENUMBERS / 60))
    view = user.drop(minites.write(tmp_path, "EDR", radiance))
    user.hover(view.canvas, (0.55, 0.4))
    assert "undecided in 12 of 12" in user.window.tabs.current.caveats.label.text()
    assert "undecided" in user.readout and "other sign" in view.spectra.chart.curves[1].name
    assert ["Evidence for the sign", "undecided"] in [row[:2] for row in view.plane_values.facts.rows]
    assert (drawn(view.canvas) == (255, 138, 216)).all(axis=2).sum() > 100
    user.press("Ctrl+D")
    assert not user.window.tabs.current.caveats.isVisible()


def test_an_edrs_flagged_spectra_are_noted_crossed_and_named(user, tmp_path):
    radiance = minites.black_body(np.linspace(285, 300, 12))
    view = user.drop(minites_flaws.observe(tmp_path, radiance, look_icks=np.r_[90:100]))
    user.hover(view.canvas, (0.55, 0.4))
    assert "12 of 12 spectra (MISSING_CAL_FLAG)" in user.window.tabs.current.caveats.label.text()
    assert "flag: calibration missing" in user.readout and len(view.picture.flagged) == 12


def test_saturation_is_marked_and_regions_measure_linear_values(user, tmp_path):
    pixels = bayer(100, 400, 900, (64, 64))
    pixels[30:34, 30:34] = 4095
    view = user.drop(write_dat(tmp_path, pixels, sample=400))
    assert (middle(view.canvas) == (255, 59, 92)).all(
        axis=2
    ).any() and "saturated" in view.pane.histogram.text
    user.press("Ctrl+Shift+R", "Return")
    assert [row[2] for row in view.results.table.facts.rows] == ["100", "400", "900"]
    assert "64 saturated left out" in view.results.table.facts.rows[0][-1]
    user.click(view.pane.bar.saturation)
    assert not (middle(view.canvas) == (255, 59, 92)).all(axis=2).any()


def test_a_saved_recipe_holds_the_gains_of_the_picked_patch(user, tmp_path):
    user.drop(write_dat(tmp_path, bayer(100, 200, 50), sample=400))
    user.document.set_parameter("color", "patch", (4, 4, 4, 4))
    user.wait()
    user.press("Ctrl+Shift+S")
    user.name_file(tmp_path / "recipe.json")
    assert dict(Recipe.load(tmp_path / "recipe.json").calls)["color"]["gains"] == [2, 1, 4]


def test_an_oriented_picture_gives_its_stored_place(user, tmp_path):
    view = user.drop(pds3.image(tmp_path, pds3.ramp(), LINE_DISPLAY_DIRECTION="UP"))
    user.hover(view.canvas, view.canvas.view.to_screen(3, 2).toPoint())
    assert user.readout.startswith("line 3  sample 4 (stored line 38  sample 4)     DN 2223")


def test_a_table_shows_the_words_among_its_numbers(user, tmp_path):
    view = user.drop(
        pds3.table(tmp_path, 2, 6, b" 1.5\r\nHIGH\r\n", pds3.column("A", "ASCII_REAL", 1, 4), form="ASCII")
    )
    assert [view.model.index(row, 0).data() for row in (0, 1)] == ["1.5", "HIGH"]
