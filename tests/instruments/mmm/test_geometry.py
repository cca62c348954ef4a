"""Lens distortion, against its equations written the other way round."""

import numpy as np
import pytest
from scipy.optimize import fsolve

from mertools_gui import calibrate, open_product
from mertools_gui.instruments.mmm.cameras import PIXEL_PITCH_MM, Lens
from mertools_gui.instruments.mmm.steps.linearize import LinearFrame, to_ideal, to_sensor
from tests.support.mmm import write_dat

LENS = Lens(
    principal_point=(580, 830), center=(0.3, -0.4), radial=(2e-3, -3e-5, 4e-7), affine=(135.2, 0.4, 134.9)
)


def sensor_place(lens, line, sample):
    ideal = (np.array([line, sample]) - lens.principal_point) * PIXEL_PITCH_MM
    radius = np.linalg.norm(ideal - lens.center)
    real = ideal + (ideal - lens.center) * (np.array(lens.radial) @ radius ** np.array([2, 4, 6]))
    return lens.principal_point + np.array([lens.affine[:2], [0, lens.affine[2]]]) @ real


def test_the_lens_model_and_its_inverse():
    assert to_sensor(LENS, 100, 1500) == pytest.approx(sensor_place(LENS, 100, 1500))
    assert to_ideal(LENS, *sensor_place(LENS, 100, 1500)) == pytest.approx((100, 1500))


@pytest.mark.parametrize("scale", [1, 8])
def test_a_linear_frame_holds_its_image_and_leads_back_to_it(scale):
    acquisition = type("Taken", (), {"origin": (160, 240), "scale": scale})
    frame = LinearFrame.around(LENS, acquisition, 60, 100)
    edge = [(160 + down * scale, 240 + across * scale) for down in (0, 30, 60) for across in (0, 50, 100)]
    ideal = np.array([fsolve(lambda at, to=to: sensor_place(LENS, *at) - to, to) for to in edge])
    assert frame.origin == pytest.approx(ideal.min(axis=0))
    assert frame.shape == pytest.approx(np.ptp(ideal, axis=0) / scale, abs=0.5)
    centre = sensor_place(LENS, *(ideal.min(axis=0) + np.array([7.5, 20.5]) * scale))
    assert frame.to_stored(7, 20) == pytest.approx((centre - (160, 240)) / scale - 0.5)


def test_each_linearised_pixel_has_the_value_of_the_place_that_it_names(tmp_path):
    down, across = np.mgrid[:160, :96]
    pixels = (10 * down + 7 * across).astype(np.uint16)
    product = open_product(write_dat(tmp_path, pixels, letter="A", line=16, sample=64))
    result = calibrate(product, ["demosaic", "linearize"])
    line, sample = result.to_previous(*np.mgrid[10:150, 10:85])
    np.testing.assert_allclose(result.data[1, 10:150, 10:85], 10 * line + 7 * sample, atol=0.3)
