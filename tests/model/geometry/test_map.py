"""Map geometry against the projections' closed forms."""

import numpy as np
import pytest

from mertools_gui.model.geometry.map import EQUIRECTANGULAR, POLAR_STEREOGRAPHIC, MapGeometry

A, C = 3396190.0, 3376200.0


def test_an_equirectangular_map_that_crosses_the_far_meridian():
    around = 2 * np.pi * A * np.cos(np.radians(40))
    grid = MapGeometry(EQUIRECTANGULAR, A, A, 40, 10, 2000, around / 2 - 50_000, 2_400_000)
    line, sample = np.array([1, 30.5, 99]), np.array([1, 60, 3000])
    latitude = np.degrees((2_400_000 - (line - 0.5) * 2000) / A)
    longitude = (190 + ((sample - 0.5) * 2000 - 50_000) / around * 360) % 360
    np.testing.assert_allclose(grid.locate(line, sample), [latitude, longitude])
    np.testing.assert_allclose(grid.pixel_at(latitude, longitude), [line, sample], atol=1e-6)
    before = grid.pixel_at(latitude[0], longitude[0] - 60)
    assert before == pytest.approx((1, 1 - around / 6 / 2000))


@pytest.mark.parametrize("pole", [90, -90])
def test_a_polar_map_is_on_the_ellipsoid_with_planetocentric_latitudes(pole):
    grid = MapGeometry(POLAR_STEREOGRAPHIC, A, C, pole, 0, 100, 300_000, 500_000)
    e, graphic = np.sqrt(1 - (C / A) ** 2), np.arctan(np.tan(np.radians(80)) * (A / C) ** 2)
    t = np.tan(np.pi / 4 - graphic / 2) * ((1 + e * np.sin(graphic)) / (1 - e * np.sin(graphic))) ** (e / 2)
    radius, sign = 2 * A * t / np.sqrt((1 + e) ** (1 + e) * (1 - e) ** (1 - e)), np.sign(pole)
    x, y = radius * np.sin(np.radians(130)), -sign * radius * np.cos(np.radians(130))
    place = (500_000 - y) / 100 + 0.5, (x - 300_000) / 100 + 0.5
    assert grid.locate(*place) == pytest.approx((80 * sign, 130))
    assert grid.pixel_at(80 * sign, 130) == pytest.approx(place)
    down, across = np.subtract(grid.pixel_at(80 * sign + 0.01, 130), place)
    assert grid.north_azimuth(*place) == pytest.approx(np.degrees(np.arctan2(down, across)) % 360)
    scale = radius / (A * np.cos(graphic) / np.sqrt(1 - (e * np.sin(graphic)) ** 2))
    assert grid.distance(place, (place[0] + 3, place[1] + 4)) == pytest.approx(500 / scale, rel=1e-4)


def test_a_reduced_window_is_centred_on_the_first_pixel_that_it_covers():
    grid = MapGeometry(EQUIRECTANGULAR, A, A, 0, 0, 0.5, 1000, 2000)
    assert grid.window(10, 20, 2).to_map(3, 2) == grid.to_map(49, 85) == (1042.25, 1975.75)
