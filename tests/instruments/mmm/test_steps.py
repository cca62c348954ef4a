import numpy as np
import pytest

from mertools_gui import ProductError, calibrate, open_product
from mertools_gui.instruments.mmm.cameras import CAMERAS
from mertools_gui.instruments.mmm.companding import decompanding_table
from mertools_gui.instruments.mmm.steps.linearize import to_ideal, to_sensor
from tests.support import pds3
from tests.support.mmm import bayer, texture, write_dat


def run(folder, pixels, *steps, **fields):
    return calibrate(open_product(write_dat(folder, pixels, **fields)), steps)


@pytest.mark.parametrize("number", range(33))
def test_the_header_chooses_the_companding_table(tmp_path, number):
    ramp = np.arange(256, dtype=np.uint8).reshape(16, 16)
    values = run(tmp_path, ramp, "decompand", companding=number).data.ravel()
    assert (values == decompanding_table(number)).all()
    assert 0 <= values.min() < values.max() <= 4095


def test_dark_by_each_method(tmp_path):
    pixels = np.full((16, 32), 500, np.uint16)
    pixels[:2], pixels[2:, 8:16] = 4000, 30
    for parameters, level in (
        ({}, 30),
        ({"method": "manual", "level": 7}, 7),
        ({"method": "rate", "rate": 12000}, 3),
    ):
        assert run(tmp_path, pixels, ("dark", parameters), dc_offset=117).data[0, 9, 20] == 500 - level


def test_dark_says_what_to_do_without_dark_columns(tmp_path):
    with pytest.raises(ProductError, match="manual method"):
        run(tmp_path, bayer(1, 1, 1), "dark", sample=400)


def test_smear_grows_down_the_frame(tmp_path):
    values = run(tmp_path, bayer(100, 100, 100), ("smear", {"factor": 2, "line_time": 0.05})).data
    np.testing.assert_allclose(values[0, :, 0], 100 - np.arange(16))


def test_the_flat_is_found_and_cut_to_the_sub_frame(tmp_path):
    (calib := tmp_path / "CALIB").mkdir()
    gain = (1 + np.arange(1200)[:, None] / 1000 + np.arange(1648) / 10_000)[None]
    for camera, number, values in (
        ("MAST_LEFT", 0, gain),
        ("MAST_LEFT", 3, gain * 2),
        ("MAST_RIGHT", 0, gain * 3),
    ):
        head = f"INSTRUMENT_ID = {camera}\nFILTER_NUMBER = {number}\n"
        pds3.image(calib, values.astype(">f4"), f"FLAT_{camera}_{number}", head)
    for reciprocal, power in ((True, 1), (False, -1)):
        step = "flat", {"folder": calib, "reciprocal": reciprocal}
        values = run(tmp_path, bayer(100, 100, 100), step, line=80, sample=160).data
        np.testing.assert_allclose(values, 100 * gain[:, 80:96, 160:192] ** power, rtol=1e-6)


def test_a_bad_pixel_is_mended_from_its_own_colour(tmp_path):
    pixels = bayer(100, 900, 2000)
    pixels[6, 6] = 900
    assert (run(tmp_path, pixels, "bad_pixels").data[0] == bayer(100, 900, 2000)).all()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("method", "peer"), [("malvar", "Malvar2004"), ("bilinear", "bilinear")])
def test_demosaic_equals_colour_demosaicing_away_from_the_edges(tmp_path, method, peer):
    import colour_demosaicing

    pixels = texture(48, 64).astype(np.uint16)
    theirs = getattr(colour_demosaicing, f"demosaicing_CFA_Bayer_{peer}")(pixels, "RGGB").transpose(2, 0, 1)
    ours = run(tmp_path, pixels, ("demosaic", {"method": method})).data
    np.testing.assert_allclose(ours[:, 2:-2, 2:-2], theirs[:, 2:-2, 2:-2], atol=1e-3)


def test_demosaic_planes_and_narrow_filters(tmp_path):
    planes = run(tmp_path, bayer(1, 2, 3), ("demosaic", {"method": "planes"})).data
    assert planes[:, 0, 0].tolist() == [1, 2, 2, 3]
    assert np.unique(run(tmp_path, bayer(1, 2, 3), "demosaic", filter=2).data).tolist() == [3]


def test_white_balance_from_a_patch(tmp_path):
    values = run(tmp_path, bayer(100, 200, 50), "demosaic", ("color", {"patch": (4, 4, 4, 4)})).data
    np.testing.assert_allclose(values[:, 8, 8], 200)


def test_radiance_takes_the_exposure_and_the_users_coefficients(tmp_path):
    values = run(tmp_path, bayer(100, 100, 100), ("radiance", {"coefficients": (1, 2, 3)})).data
    assert values[0, :2, :2].tolist() == [[1e4, 2e4], [2e4, 3e4]]


@pytest.mark.parametrize("camera", CAMERAS, ids=lambda camera: camera.code)
def test_the_lens_model_goes_there_and_back(camera):
    ideal = np.mgrid[100:1101:250, 200:1401:300].astype(float)
    np.testing.assert_allclose(to_ideal(camera.lens, *to_sensor(camera.lens, *ideal)), ideal, atol=0.01)


def test_linearize_moves_a_spot_to_where_the_model_puts_it(tmp_path):
    line, sample = np.mgrid[:128, :128]
    spot = (3000 * np.exp(-((line - 60) ** 2 + (sample - 70) ** 2) / 18)).astype(np.uint16)
    result = run(tmp_path, spot, "demosaic", "linearize", line=64, sample=1400)
    weights = np.nan_to_num(result.data[1])
    centre = [np.average(axis, weights=weights) for axis in np.indices(weights.shape)]
    assert result.to_previous(*centre) == pytest.approx((60, 70), abs=0.05)


def test_an_rdr_is_not_calibrated_twice(real):
    with pytest.raises(ProductError, match=r"122\.8 DN taken off"):
        calibrate(open_product(real("*0174MR*/*.lbl")), ["dark"])


def test_a_thumbnail_has_its_dark_level_in_its_second_column(tmp_path):
    pixels = np.full((144, 200), 100, np.uint8)
    pixels[:, 1] = 9
    path = write_dat(tmp_path, pixels, letter="G", thumbnail=0x08)
    path.write_bytes(path.read_bytes() + bytes(32))
    assert calibrate(open_product(path), ["decompand", "dark"]).data[0, 50, 1] == 0


def test_the_bar_for_a_bad_pixel_is_set_by_its_neighbours_range_or_the_noise(tmp_path):
    pixels = bayer(1000, 1000, 1000, (32, 48))
    pixels[[4, 4, 20, 20], [4, 20, 4, 20]] = 1005, 1006, 995, 994
    # Beside a step of 30, the bar is 5 × 30 ÷ 3.
    pixels[:, 38:] += 30
    pixels[[8, 24], [38, 38]] = 1079, 1081
    changed = run(tmp_path, pixels, "bad_pixels").data[0] != pixels
    assert np.argwhere(changed).tolist() == [[4, 20], [20, 20], [24, 38]]


def test_each_bayer_plane_is_whole_and_leads_back_to_its_place(tmp_path):
    pixels = pds3.ramp(1, 16, 40, "u2")[0]
    result = run(tmp_path, pixels, ("demosaic", {"method": "planes"}))
    assert {tuple(plane.ravel()) for plane in result.data} == {
        tuple(pixels[row::2, column::2].ravel()) for row, column in np.ndindex(2, 2)
    }
    assert result.to_previous(3, 7) == pytest.approx((6.5, 14.5), abs=0.5)


def test_a_colour_flat_on_a_mosaic_and_a_full_one_on_a_thumbnail(tmp_path):
    gains = 1 + pds3.ramp(3, 16, 32, ">f4") / 2000
    flat = "flat", {"file": pds3.image(tmp_path, gains.astype(">f4"), "FLAT"), "reciprocal": True}
    colour = bayer(0, 1, 2)
    expected = 100 * np.take_along_axis(gains, colour[None].astype(int), 0)
    np.testing.assert_allclose(run(tmp_path, bayer(100, 100, 100), flat).data, expected, rtol=1e-6)

    response = np.random.default_rng(0).uniform(0.5, 1.5, (1, 1200, 1648)).astype(">f4")
    flat = "flat", {"file": pds3.image(tmp_path, response, "FLAT"), "reciprocal": False}
    path = write_dat(
        tmp_path, np.full((16, 32), 100, np.uint8), letter="G", thumbnail=0x08, line=80, sample=160
    )
    result = calibrate(open_product(path), [("decompand", {"table": 0}), flat])
    level = decompanding_table(0)[100]
    means = response[0].reshape(150, 8, 206, 8).mean(axis=(1, 3))
    np.testing.assert_allclose(result.data[0], level / means[10:26, 20:52], rtol=1e-5)
