import numpy as np
import pytest

from mertools_gui import open_product
from mertools_gui.model.sky import sky_grid
from tests.support.minites import ICKS, black_body, write


@pytest.mark.parametrize(
    ("is_apart", "expected"), [(True, ICKS), (False, ICKS.reshape(2, 2, 3).mean(axis=1))]
)
def test_a_raster_that_crosses_north_stays_in_one_piece(tmp_path, is_apart, expected):
    planes = open_product(write(tmp_path, "RDR", black_body(260.0))).objects["SPECTRAL_QUBE"].planes
    grid = sky_grid(planes, is_apart)
    assert grid.left < 360 < grid.left + grid.width
    np.testing.assert_array_equal(grid.arrange(ICKS[None])[0], expected)
