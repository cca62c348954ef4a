import numpy as np
import pytest
from PySide6.QtCore import QPoint

from tests.support import pds3
from tests.support.mmm import write_dat
from tests.support.user import drawn, middle


def pixel(view, line, sample):
    return view.canvas.view.to_screen(sample, line).toPoint()


def test_the_readout_gives_stored_and_physical_values(user, tmp_path):
    view = user.drop(pds3.image(tmp_path, pds3.ramp(), SCALING_FACTOR=0.5, MISSING_CONSTANT=0))
    user.hover(view.canvas, pixel(view, 2, 3))
    assert user.readout.startswith("line 3  sample 4")
    assert "123" in user.readout and "61.5" in user.readout
    user.hover(view.canvas, pixel(view, 0, 0))
    assert "missing" in user.readout


def test_wheel_drag_and_fit(user, samples):
    canvas = user.drop(samples["frame"]).canvas
    fitted = canvas.view
    user.scroll(canvas, 4)
    assert canvas.view.x_scale > 2 * fitted.x_scale
    user.drag(canvas, (0.5, 0.5), (0.3, 0.5))
    assert canvas.view.centre.x() > fitted.centre.x() + 50
    user.press("Ctrl+0")
    assert canvas.view == fitted


def test_limits_stretch_and_colour_map_change_the_drawn_pixels(user, tmp_path):
    view = user.drop(pds3.image(tmp_path, pds3.ramp()))
    pane = view.pane
    assert middle(view.canvas).mean() == pytest.approx(128, abs=5)
    user.choose(pane.bar.curve, "Square root")
    assert middle(view.canvas).mean() == pytest.approx(180, abs=5)
    user.drag(
        pane.histogram,
        *(QPoint(int(pane.histogram.x_of(value)), 20) for value in (pane.display.limits[0][1], 600)),
    )
    assert middle(view.canvas).min() == 255
    user.choose(pane.bar.colour_map, "Viridis")
    assert middle(view.canvas)[0, 0] == pytest.approx([253, 231, 37], abs=3)


@pytest.mark.parametrize("value", [7.0, np.nan, np.inf])
def test_constant_and_empty_images_are_drawn_plain(user, tmp_path, value):
    view = user.drop(pds3.image(tmp_path, np.full((1, 20, 20), value, ">f4")))
    assert middle(view.canvas).std(axis=(0, 1)).max() == 0
    assert not user.window.tabs.current.banner.isVisible()


def test_a_reduced_mosaic_is_drawn_from_all_its_colours(user, tmp_path):
    view = user.drop(write_dat(tmp_path, np.tile(np.array([[0, 200], [200, 200]], "u1"), (600, 824))))
    user.press("Ctrl+D")
    assert middle(view.canvas).mean() == pytest.approx(191, abs=5)


def test_regions_by_mouse_and_by_keyboard(user, tmp_path):
    view = user.drop(pds3.image(tmp_path, pds3.ramp()))
    user.press("Ctrl+Shift+R")
    user.drag(view.canvas, pixel(view, 9.5, 9.5), pixel(view, 19.5, 29.5))
    _, count, mean, *_ = view.results.table.facts.rows[0]
    assert (count, float(mean)) == ("200", pds3.ramp()[0, 10:20, 10:30].mean())
    user.press("Ctrl+Shift+E", "Return", "Ctrl+Shift+G", "Return", "Ctrl+Shift+L", "Return")
    assert "pixels long" in view.results.table.facts.rows[3][-1]
    user.press("Del")
    assert len(view.results.table.facts.rows) == 3


def test_a_video_steps_and_plays(user, samples, qtbot):
    view = user.drop(samples["video"])
    first = drawn(view.canvas)
    user.press(".", ".")
    assert view.frame_bar.position.text() == "Frame 3 of 16"
    assert (drawn(view.canvas) != first).any()
    user.press("Space")
    qtbot.waitUntil(lambda: user.document.frame > 4)


def test_a_map_goes_to_a_place_and_measures_in_metres(user, samples):
    view = user.drop(samples["map"])
    label = user.document.product.document.root.block("UNCOMPRESSED_FILE").block("IMAGE")
    stored = np.array(user.document.product.objects["IMAGE"].suggested_limits)
    i_over_f = stored * label.number("SCALING_FACTOR") + label.number("OFFSET")
    np.testing.assert_allclose(view.pane.display.limits, i_over_f, rtol=1e-5)
    user.press("Ctrl+G")
    user.type(view.go_to_bar.edit, "{:.8f}, {:.8f}".format(*user.document.product.locate(701, 821)))
    assert user.readout.startswith("line 701  sample 821")
    assert "I/F" in user.readout and "° S" in user.readout
    user.press("Ctrl+Shift+L")
    user.drag(view.canvas, pixel(view, 700, 700), pixel(view, 700, 900))
    assert view.results.table.facts.rows[0][-1].startswith("49.8")


def test_a_million_rows_sort_and_plot(user, tmp_path):
    data = np.arange(10**6, dtype=">i4").tobytes()
    view = user.drop(pds3.table(tmp_path, 10**6, 4, data, pds3.column("N", "MSB_INTEGER", 1, 4)))
    user.press("Return", "Return")
    assert view.model.index(0, 0).data() == "999999"
    assert view.chart.curves


def test_a_video_plays_across_the_files_of_its_sequence(user, tmp_path):
    paths = []
    for number in range(1, 4):
        path = write_dat(tmp_path, np.full((16, 32), 50 * number, "u1"), letter="J")
        paths.append(path.rename(path.with_name(path.name.replace("00001J", f"0001{number}J"))))
    bar = user.drop(paths[1]).frame_bar
    user.click(bar.whole)
    assert bar.position.text() == "Frame 2 of 3"
    user.press("F6", ".")
    assert user.document.shown.product.path == paths[2]
