import numpy as np
import pytest

from mertools_gui.export.figures.plot import Curve
from mertools_gui.gui.views.plot.colours import colour_of
from mertools_gui.gui.views.plot.widget import PlotWidget


@pytest.fixture
def plot(qtbot):
    qtbot.addWidget(plot := PlotWidget())
    plot.resize(500, 300)
    plot.show()
    qtbot.waitExposed(plot)
    return plot


def is_drawn_at(plot, x, y):
    picture, place = plot.surface.viewport().grab().toImage(), plot.to_screen(x, y).toPoint()
    near = [picture.pixelColor(place.x() + a - 2, place.y() + b - 2) for a, b in np.ndindex(5, 5)]
    return any(each.saturation() > 60 and abs(each.hue() - colour_of(0).hue()) < 12 for each in near)


@pytest.mark.parametrize("style", ["solid", "steps", "points", "rings"])
@pytest.mark.parametrize("count, offset, size", [(9, 0, 1), (201, 4e8, 1e-14), (201, 0, 1e20)])
def test_a_curve_lies_where_the_axes_say_even_after_a_zoom_and_a_resize(plot, style, count, offset, size):
    x = np.linspace(0, 8, count)
    plot.set_curves([Curve("", x + offset, x * size, 0, style)])
    for change in (lambda: None, lambda: plot.zoom(1.7), lambda: plot.resize(700, 400)):
        change()
        assert is_drawn_at(plot, offset + 5, 5 * size)
        assert not is_drawn_at(plot, offset + 5, 3 * size)


def test_a_gap_is_not_bridged_and_old_curves_go(plot):
    x = np.arange(100.0)
    plot.set_curves([Curve("", x, 99 - x, 0, "points")])
    plot.set_curves([Curve("", x, np.where(abs(x - 50) < 10, np.nan, x), 0)])
    assert is_drawn_at(plot, 20, 20)
    assert not is_drawn_at(plot, 50, 50) and not is_drawn_at(plot, 20, 79)


def test_the_axis_holds_still_under_a_small_change_and_always_holds_the_curve(plot):
    ranges = set()
    for gain in np.linspace(1, 1.02, 20):
        plot.set_curves([Curve("", np.arange(3.0), np.array([0.2, 0.5, 0.9]) * gain, 0)])
        ranges.add(shown := tuple(plot.box.viewRange()[1]))
        assert 0.1 < shown[0] < 0.2 * gain and 0.9 * gain < shown[1] < 1
    assert len(ranges) <= 3
