from PySide6.QtCore import QPoint

from mertools_gui.analysis.regions.region import Region, Shape
from mertools_gui.analysis.regions.region_file import RegionSet
from tests.support import crowded, pds3


def test_a_label_of_1500_arrays_offers_each(user, tmp_path):
    user.drop(crowded.pds4_arrays(tmp_path, 1500))
    assert user.window.tabs.current.objects.count() == 1500
    assert user.document.shown and not user.document.problem


def test_a_drag_moves_one_corner_of_a_polygon_that_is_drawn_thinned(user, tmp_path):
    view = user.drop(pds3.image(tmp_path, pds3.ramp(1, 200, 200)))
    points = crowded.flower(20_000, 200)
    user.document.set_marks(RegionSet((Region("Flower", Shape.POLYGON, points),)))
    user.document.marks_replaced.emit()
    user.wait()
    start = view.canvas.view.to_screen(*reversed(points[12_000])).toPoint()
    user.drag(view.canvas, start, start + QPoint(-30, 0))
    (region,) = user.document.marks.of("IMAGE").value.regions
    (moved,) = (at for at, point in enumerate(region.points) if point != points[at])
    assert len(region.points) == 20_000
    assert abs(moved - 12_000) < 200


def test_too_fine_a_panorama_is_refused_in_the_window_and_from_a_workspace(user, samples, tmp_path):
    def check():
        (refusal,) = (outcome.refusal for outcome in user.document.shown.run.outcomes if outcome.refusal)
        assert "gigapixels allowed; choose" in refusal
        assert max(user.document.shown.result.values.shape) < 10_000

    user.drop(samples["navcam"])
    user.press("Ctrl+M")
    user.document.switch("project", True)
    user.document.set_parameter("project", "degrees_per_pixel", 0.0001)
    user.wait()
    check()
    user.press("Ctrl+S")
    user.name_file(tmp_path / "fine.mertools")
    user.press("Ctrl+Shift+W")
    user.drop(tmp_path / "fine.mertools")
    check()
