import numpy as np
import pytest

from mertools_gui.analysis.regions import region
from mertools_gui.analysis.regions.region import Region, measure_region, spectra_at
from mertools_gui.model.image import ArrayImage

LINES, SAMPLES = np.mgrid[:40, :60]
# Each value spells its own place.
IMAGE = ArrayImage(np.array([100.0 * LINES + SAMPLES, -LINES]))


def places(region):
    return {divmod(int(value), 100) for value in measure_region(IMAGE, region).values[0]}


def where(mask):
    return set(zip(LINES[mask].tolist(), SAMPLES[mask].tolist(), strict=True))


def test_each_shape_holds_the_pixels_whose_centres_are_inside():
    corners = ((30.5, 7.5), (9.5, 48.5))
    assert places(Region("", "Rectangle", corners)) == where(
        (abs(LINES - 20) < 10.5) & (abs(SAMPLES - 28) < 20.5)
    )
    assert places(Region("", "Ellipse", corners)) == where(
        np.hypot((LINES - 20) / 10.5, (SAMPLES - 28) / 20.5) <= 1
    )
    triangle = Region("", "Polygon", ((4.5, 10.25), (24.5, 10.25), (24.5, 50.25)))
    assert places(triangle) == where((LINES < 25) & (SAMPLES > 10) & (SAMPLES - 10.25 < 2 * (LINES - 4.5)))


def test_a_region_is_cut_to_the_image():
    assert places(Region("", "Rectangle", ((38, 58), (90, 90)))) == {(38, 58), (38, 59), (39, 58), (39, 59)}
    assert places(Region("", "Rectangle", ((-5, -5), (0.4, 1.4)))) == {(0, 0), (0, 1)}
    assert not places(Region("", "Rectangle", ((50, 0), (60, 10))))


def test_the_mean_and_spread_are_numpys():
    found = measure_region(IMAGE, Region("", "Rectangle", ((2, 3), (11, 7))))
    block = IMAGE.read()[:, 2:12, 3:8]
    np.testing.assert_allclose([found.mean, found.spread], [block.mean((1, 2)), block.std((1, 2))], rtol=1e-6)


def test_a_large_region_is_measured_on_a_reduced_level():
    found = measure_region(IMAGE, Region("", "Rectangle", ((4, 8), (27, 39))), most=500)
    assert found.level == 1 and found.values.shape == (2, 12 * 16)
    assert found.mean[0] == pytest.approx(1523)


def test_a_profile_takes_the_nearest_pixel_at_each_step(monkeypatch):
    monkeypatch.setattr(region, "_PROFILE_PIECE", 7)
    line = Region("", "Line", ((5, 70), (35, 30)))
    found, steps = measure_region(IMAGE, line), np.arange(51)
    across = np.rint(70 - 0.8 * steps)
    np.testing.assert_allclose(found.distances, steps)
    np.testing.assert_allclose(
        found.values[0], np.where(across < 60, 100 * np.rint(5 + 0.6 * steps) + across, np.nan)
    )
    monkeypatch.setattr(region, "_PROFILE_POINTS", 16)
    coarse = measure_region(IMAGE, Region("", "Line", ((8, 4), (8, 52))))
    assert coarse.level == 2 and coarse.values[0].tolist() == list(range(804, 853, 4))


def test_scattered_spectra():
    assert spectra_at(IMAGE, np.array([7, 3]), np.array([2, 50])).values.tolist() == [[702, 350], [-7, -3]]
