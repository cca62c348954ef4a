"""The window does the same, and stores the same words, whatever its choices are called."""

import json
from dataclasses import replace

import pytest

from mertools_gui.analysis.cubes.band_maps import MapKind
from mertools_gui.analysis.display.mapping import ColourMap
from mertools_gui.analysis.display.stretch import ToneCurve
from mertools_gui.analysis.regions.region import Shape
from mertools_gui.gui.window.workspaces import Workspaces
from tests.support.rewording import reword_choices, reworded


@pytest.fixture
def reader(monkeypatch, request):
    """Someone at a window that was made after every choice was reworded."""
    reword_choices(monkeypatch)
    return request.getfixturevalue("user")


def saved(user, path):
    user.window.findChild(Workspaces).save(path)
    user.wait()
    text = path.read_text(encoding="utf-8")
    assert "«" not in text
    return json.loads(text)


def reopen(user, path):
    user.window.menus.actions["close_all"].trigger()
    return user.drop(path)


def test_a_pictures_choices(reader, samples, tmp_path):
    view = reader.drop(samples["navcam"])
    bar = view.pane.bar
    for box, word in ((bar.curve, "Square root"), (bar.colour_map, "Viridis"), (bar.cut, "Cut 2%")):
        reader.choose(box, reworded(word))
    assert view.pane.display.settings.curve is ToneCurve.SQUARE_ROOT
    assert view.pane.display.settings.colour_map is ColourMap.VIRIDIS
    reader.window.menus.actions[Shape.ELLIPSE].trigger()
    reader.drag(view.canvas, (0.4, 0.4), (0.6, 0.6))

    (state,) = saved(reader, tmp_path / "a.mertools")["tabs"][0]["views"].values()
    assert [state["display"][key] for key in ("curve", "colour_map", "cut")] == [
        "Square root",
        "Viridis",
        "Cut 2%",
    ]
    assert state["regions"][0]["shape"] == "Ellipse"
    assert reopen(reader, tmp_path / "a.mertools").pane.bar.curve.currentText() == reworded("Square root")


def test_a_cubes_choices(reader, samples, tmp_path):
    view = reader.drop(samples["raster"])
    reader.choose(view.controls.layout_box, reworded("Site frame"))
    reader.choose(view.controls.kind, reworded("Ratio"))
    assert view.controls.choice.kind is MapKind.RATIO
    assert view.picture.sky.frame.name == "Site"

    (state,) = saved(reader, tmp_path / "a.mertools")["tabs"][0]["views"].values()
    assert (state["options"]["layout"], state["map"]["kind"]) == ("Site frame", "Ratio")
    assert reopen(reader, tmp_path / "a.mertools").picture.sky.frame.name == "Site"


def test_a_comparison(reader, samples, tmp_path):
    reader.drop(samples["navcam"])
    reader.drop(samples["pancam"])
    comparison = reader.window.tabs.compare(*reader.window.tabs.products)
    reader.wait()
    reader.choose(comparison.view.mode, reworded("Difference"))
    assert comparison.view.difference.isVisible()
    assert saved(reader, tmp_path / "a.mertools")["comparisons"] == [[0, 1, "Difference"]]
    assert reopen(reader, tmp_path / "a.mertools").difference.isVisible()


def test_a_region_keeps_its_whole_name_in_a_ratios_title(user, samples):
    view = user.drop(samples["raster"])
    user.window.menus.actions[Shape.RECTANGLE].trigger()
    user.drag(view.canvas, (0.4, 0.4), (0.6, 0.6))
    view.regions.regions = [replace(view.regions.regions[0], name="Rock: top")]
    view.measure_regions()
    user.wait()
    user.click(view.spectra.ratio)
    assert view.spectra.chart.figure_content().titles[1] == "Ratio to Rock: top"
