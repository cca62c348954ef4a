import re

import numpy as np
import pytest

from tests.support.user import drawn


def point_of(view, line, sample):
    return view.canvas.view.to_screen(sample, line).toPoint()


def test_a_frames_panorama_names_opens_measures_and_is_kept_in_a_workspace(user, samples, tmp_path):
    user.drop(samples["navcam"])
    user.press("Ctrl+M")
    view = user.view
    assert (user.steps, view.axes.rulers[0].title) == (["refine", "display"], "Azimuth (°)")
    user.choose(view.context.choice, "No footprints")
    plain = drawn(view.canvas)
    user.click(view.graticule)
    user.click(view.frames)
    assert (drawn(view.canvas) != plain).any()
    user.draw("Ctrl+Shift+L", (0.45, 0.6), (0.55, 0.6))
    assert "on the ground plane" in view.results.table.model().index(0, 6).data()
    user.document.set_parameter("project", "view", "overhead")
    user.wait()
    assert view.axes.rulers[0].title == "East (m)"
    user.window.workspaces.save(saved := tmp_path / "a.mertools")
    user.wait()
    user.press("Ctrl+Shift+W")
    view = user.drop(saved)
    assert (user.steps, view.frames.isChecked()) == (["refine", "project", "display"], True)
    user.press("Ctrl+Z", "Ctrl+Shift+Z")
    place = np.subtract(view.shown.raster.geometry.view_geometry.pixel_towards(170, -30), 1)
    user.hover(view.canvas, point_of(view, *place))
    assert "2N135323180" in user.readout
    # The pointer stands on a whole pixel of the screen, which here spans more than a degree.
    pointed = tuple(map(float, re.findall(r"(?:azimuth|elevation) (-?[\d.]+)", user.readout)))
    assert pointed == pytest.approx((170, -30), abs=3)
    user.click(view.canvas, point_of(view, *place))
    spot = user.view.marks.spot
    assert user.document.product.direction(spot.y() + 1, spot.x() + 1) == pytest.approx(pointed, abs=1)


def test_footprints_follow_the_cubes_map_and_link_both_ways(user, samples, tmp_path):
    cube = user.drop(samples["rdr"])
    user.click(cube.controls.context)
    picture = user.view
    assert picture.context.marks.placed.title.startswith("Radiance at")
    cube.controls.move_marker(0, 100)
    user.press("Ctrl+PgUp", "Ctrl+PgDown")
    placed = picture.context.marks.placed
    assert placed.title == cube.pane.histogram.title
    user.click(picture.canvas, point_of(picture, *placed.footprints.outlines[400].mean(axis=0)))
    assert (
        picture.context.marks.chosen
        == placed.footprints.cells[400]
        == np.ravel_multi_index(cube.marks.cursor, (20, 36))
    )
    np.testing.assert_allclose(
        picture.context.plot.curves[0].y, placed.cube.physical()[:, 22:24, 4].mean(axis=1), rtol=1e-5
    )
    user.press("Ctrl+PgUp")
    user.click(cube.canvas, point_of(cube, 5, 7))
    assert picture.context.marks.chosen == 5 * 36 + 7


def test_stereo_gives_range_and_a_length_with_its_uncertainty(user, samples):
    user.drop(samples["navcam"])
    user.press("Ctrl+Shift+M")
    view = user.view
    user.hover(view.canvas, point_of(view, 400, 300))
    assert "by stereo" in user.readout
    user.draw("Ctrl+Shift+L", point_of(view, 400, 300), point_of(view, 420, 380))
    assert " ± " in view.results.table.model().index(0, 6).data()
