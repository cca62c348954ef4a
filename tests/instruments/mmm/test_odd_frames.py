"""Steps on frames that are not of the usual size or scale."""

import numpy as np
import pytest

from mertools_gui import calibrate, open_product
from mertools_gui.instruments.mmm.steps.bayer import bilinear, malvar, split_bayer_planes
from tests.support.mmm import write_dat

# Where red, the green of red's row, the other green and blue first occur.
PATTERNS = {
    "RGGB": [(0, 0), (0, 1), (1, 0), (1, 1)],
    "GRBG": [(0, 1), (0, 0), (1, 1), (1, 0)],
    "GBRG": [(1, 0), (1, 1), (0, 0), (0, 1)],
    "BGGR": [(1, 1), (1, 0), (0, 1), (0, 0)],
}


def test_a_thumbnail_loses_the_smear_of_the_sensor_lines_that_it_stands_for(tmp_path_factory):
    small = np.random.default_rng(0).integers(50, 200, (16, 32)).astype(np.uint8)
    large = small.repeat(8, axis=0).repeat(8, axis=1)
    thumbnail = open_product(write_dat(tmp_path_factory.mktemp("small"), small, letter="G", thumbnail=0x08))
    frame = open_product(write_dat(tmp_path_factory.mktemp("large"), large))
    steps = ["decompand", ("smear", {"factor": 2, "line_time": 0.005, "exposure": 10})]
    corrected = calibrate(thumbnail, steps).data[0]
    np.testing.assert_allclose(corrected, calibrate(frame, steps).data[0, ::8, ::8], atol=1e-3)
    # Each of the 24 sensor lines above the thumbnail's fourth gives a thousandth of its light.
    light = calibrate(frame, ["decompand"]).data[0, :, 0]
    assert corrected[3, 0] == pytest.approx(light[24] - light[:24].sum() / 1000, abs=1e-3)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("shape", [(16, 33), (17, 32), (131, 7), (129, 35), (5, 3)], ids=str)
@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize(("method", "peer"), [(malvar, "Malvar2004"), (bilinear, "bilinear")])
def test_odd_sizes_equal_colour_demosaicing_up_to_the_mirrored_edges(method, peer, pattern, shape):
    import colour_demosaicing

    mosaic = np.random.default_rng(0).integers(0, 4096, shape).astype(np.float32)
    interpolate = getattr(colour_demosaicing, f"demosaicing_CFA_Bayer_{peer}")
    theirs = interpolate(np.pad(mosaic, 2, mode="reflect"), pattern)[2:-2, 2:-2].transpose(2, 0, 1)
    np.testing.assert_allclose(method(mosaic, PATTERNS[pattern]), theirs, atol=1e-2)


def test_the_planes_of_an_odd_frame_leave_out_its_last_line_and_sample():
    planes = split_bayer_planes(np.arange(15).reshape(3, 5), PATTERNS["RGGB"])
    assert planes.tolist() == [[[0, 2]], [[1, 3]], [[5, 7]], [[6, 8]]]
