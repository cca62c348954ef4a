"""Go to and the graticule on maps of the whole planet."""

from dataclasses import replace

import pytest

from mertools_gui.gui.views.raster import map_overlay
from tests.support import maps
from tests.support.maps import DEGREE, Map

WHOLE = Map(centre=180, left=-180 * DEGREE, top=90 * DEGREE, shape=(180, 360), bounds=(-90, 90, 0, 360))


@pytest.mark.parametrize("kind", ["eqc", "sinu"])
def test_meridiani_and_the_graticule_on_a_global_map_stored_bottom_to_top(user, tmp_path, monkeypatch, kind):
    drawn = {}
    monkeypatch.setattr(map_overlay, "_paint_line", lambda *given: drawn.update({given[4]: given[3]}))
    view = user.drop(maps.as_pds4(tmp_path, replace(WHOLE, kind=kind), ("UP", "RIGHT")))
    chosen = []
    view.go_to_bar.chosen.connect(chosen.append)
    user.click(view.graticule)
    user.wait()
    view.canvas.grab()
    lines, samples = drawn["0° N"]
    assert (lines[0], samples[0], samples[-1]) == pytest.approx((90.5, 0.5, 360.5), abs=1e-3)
    user.press("Ctrl+G")
    user.type(view.go_to_bar.edit, "1.5 S, 5.5 W")
    assert [(point.y(), point.x()) for point in chosen] == [pytest.approx((91, 354), abs=0.1)]


def test_the_other_reading_of_a_map_is_one_switch_away(user, tmp_path):
    view = user.drop(maps.as_pds4(tmp_path, Map(left=33 * DEGREE, top=51 * DEGREE)))
    user.press("Ctrl+6")
    user.hover(view.canvas, (0.51, 0.51))
    assert "79.500000° E" in user.readout
    user.click(user.window.docks.calibration.rows["other_map"].switch)
    user.wait()
    user.hover(view.canvas, (0.511, 0.511))
    assert "42.500000° E" in user.readout
