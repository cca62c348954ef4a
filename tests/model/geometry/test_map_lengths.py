"""Lengths on a map follow the line as it is drawn."""

from math import dist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mertools_gui import calibrate, measure_regions, open_product
from mertools_gui.analysis.regions.region import Region
from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.gui.views.raster.region_results import region_statistics
from mertools_gui.model.geometry.map import EQUIRECTANGULAR, SINUSOIDAL, MapGeometry
from mertools_gui.model.geometry.pixel_geometry import PixelGeometry
from tests.support import maps
from tests.support.maps import DEGREE, RADIUS, Map

PLACES = st.tuples(st.floats(1, 180), st.floats(1, 360))


def globe(projection=EQUIRECTANGULAR):
    corner = -180 * DEGREE, 90 * DEGREE
    return PixelGeometry(MapGeometry(projection, RADIUS, RADIUS, 0, 0, DEGREE, *corner, shape=(180, 360)))


@given(PLACES, PLACES, st.floats(0, 1))
def test_the_metres_to_any_point_are_the_integral_of_the_spheres_metric(start, end, share):
    down, across = share * np.subtract(end, start)
    latitudes = np.radians(90.5 - start[0] - down * (np.arange(2000) + 0.5) / 2000)
    expected = DEGREE * np.hypot(down, across * np.cos(latitudes)).mean()
    metres = globe().metres_along(start, end, share * dist(start, end))
    assert metres == pytest.approx(expected, rel=1e-5, abs=DEGREE / 1000)


def test_there_are_no_metres_beyond_the_outline():
    metres = globe(SINUSOIDAL).metres_along((30.5, 180.5), (30.5, 360), [0, 80, 100])
    np.testing.assert_allclose(metres, [0, 80 * DEGREE, np.nan], rtol=1e-6)


@pytest.mark.parametrize(("line", "latitude"), [(9, 0), (3, 60)])
def test_the_table_and_the_window_follow_a_parallel_round_the_planet(tmp_path, line, latitude):
    truth = Map(scale=10 * DEGREE, left=0, top=95 * DEGREE, shape=(18, 36), bounds=None)
    product = open_product(maps.as_pds4(tmp_path, truth))
    region = Region("L", "Line", ((line, 0), (line, 35)))
    expected = np.arange(36) * 10 * DEGREE * np.cos(np.radians(latitude))
    RegionSet((region,)).save(file := tmp_path / "r.json")
    np.testing.assert_allclose(
        measure_regions(product, file)["profiles"]["Distance (m)"], expected, rtol=1e-6
    )
    result = calibrate(product, [])
    shown = region_statistics(result.image, [0], region, result.geometry)
    np.testing.assert_allclose(shown.curves[0].x, expected, rtol=1e-6)
