from types import SimpleNamespace

import numpy as np
import pytest

from mertools_gui import open_product
from mertools_gui.analysis.cubes.sky_grid import sky_grid
from mertools_gui.model.cube import PlaneRoles
from tests.support.minites import ICKS, black_body, write


@pytest.mark.parametrize(
    ("is_apart", "expected"), [(True, ICKS), (False, ICKS.reshape(2, 2, 3).mean(axis=1))]
)
def test_a_raster_that_crosses_north_stays_in_one_piece(tmp_path, is_apart, expected):
    planes = open_product(write(tmp_path, "RDR", black_body(260.0))).objects["SPECTRAL_QUBE"].planes
    grid = sky_grid(planes, is_apart)
    assert grid.left < 360 < grid.left + grid.width
    np.testing.assert_array_equal(grid.arrange(ICKS[None])[0], expected)


def test_a_grids_edges_members_and_azimuths_across_north():
    azimuth, elevation = np.meshgrid([358.0, 359.5, 1.0, 4.0], [-3.0, -5.0, -5.0])
    roles = PlaneRoles(azimuth="AZ", elevation="EL")
    planes = SimpleNamespace(roles=roles, physical={"AZ": azimuth, "EL": elevation}.get)
    grid = sky_grid(planes, dwells_apart=False)
    assert (grid.left, grid.top, grid.width, grid.height) == pytest.approx((357.25, -2, 7.5, 4))
    assert [grid.unwrapped(angle) for angle in (2, 358, 182)] == pytest.approx([362, 358, 182])
    values = np.arange(12.0).reshape(1, 3, 4)
    np.testing.assert_allclose(grid.arrange(values)[0], [[0, 1, 2, np.nan, 3], [6, 7, 8, np.nan, 9]])
    assert np.array(grid.members(np.arange(10).reshape(2, 5) == 9)).tolist() == [[1, 2], [3, 3]]
    apart = sky_grid(planes, dwells_apart=True).arrange(values)[0]
    np.testing.assert_allclose(apart[:, 1], [1, np.nan, 5, 9])


def test_dwells_are_counted_within_each_cell_alone():
    azimuth, elevation = np.meshgrid([10.0, 11.0, 12.0], [-3.0, -4.0, -5.0])
    planes = SimpleNamespace(
        roles=PlaneRoles(azimuth="AZ", elevation="EL"), physical={"AZ": azimuth, "EL": elevation}.get
    )
    assert sky_grid(planes, dwells_apart=True).cells.tolist() == np.arange(9).reshape(3, 3).tolist()


@pytest.mark.parametrize("seed", range(8))
def test_uneven_pointings_are_neither_merged_nor_moved(seed):
    rng = np.random.default_rng(seed)
    azimuth, elevation = np.meshgrid(20 + np.cumsum(rng.uniform(0.3, 3, 9)), [-3.0, -5.0])
    roles = PlaneRoles(azimuth="AZ", elevation="EL")
    grid = sky_grid(SimpleNamespace(roles=roles, physical={"AZ": azimuth, "EL": elevation}.get), False)
    assert len(np.unique(grid.cells)) == azimuth.size
    drawn, _ = grid.angles_at(*np.divmod(grid.cells, grid.shape[1]))
    assert np.abs(drawn - azimuth).max() < 0.7 * grid.width / grid.shape[1]
