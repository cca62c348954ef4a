import numpy as np
import pytest

from mertools_gui import ProductError, calibrate, open_product
from mertools_gui.instruments.mmm.steps.solar_reference import find_f_ref, relative_irradiance
from tests.support.mmm import write_archived_pair

APHELION, PERIHELION = 441_921_600, 412_300_000  # 2 January 2014, and 24 January 2013


def test_sunlight_follows_the_orbit():
    assert (relative_irradiance(PERIHELION), relative_irradiance(APHELION)) == pytest.approx(
        ((207 / 206.65) ** 2, (207 / 249.23) ** 2), rel=1e-3
    )


def test_an_edr_comes_to_its_rdrs_scale_and_is_held_against_it(tmp_path):
    edr, _ = write_archived_pair(tmp_path)
    product = open_product(edr)
    result = calibrate(product, ["demosaic", "i_over_f"])
    np.testing.assert_allclose(result.data[:, 8, 8], [0.2, 0.3, 0.4], rtol=1e-5)
    assert "DRXX.LBL (found beside it); dark not applied, flat not applied" in result.steps[-1].remark
    np.testing.assert_allclose(product.reference_for(result)[1].physical(), result.data, rtol=1e-5)
    r_star = calibrate(product, ["demosaic", ("i_over_f", {"r_star": True})])
    assert (r_star.quantity, r_star.data[0, 8, 8]) == ("R*", pytest.approx(0.4))
    np.testing.assert_allclose(
        calibrate(product, ["i_over_f", "demosaic"]).data[:, 8, 8], result.data[:, 8, 8], rtol=1e-5
    )


def test_f_ref_comes_from_the_user_a_chosen_label_or_the_table_and_is_never_guessed(tmp_path):
    edr, rdr = write_archived_pair(tmp_path)
    (tmp_path / "away").mkdir()
    rdr, product = rdr.rename(tmp_path / "away" / rdr.name), open_product(edr)

    def red(**given):
        result = calibrate(product, ["demosaic", ("i_over_f", given)])
        return result.data[0, 8, 8], result.steps[-1].remark

    assert red(references=[rdr])[0] == pytest.approx(0.2)
    assert red()[0] == pytest.approx(1000 / (9342 * 2 * relative_irradiance(PERIHELION)))
    assert red(f_ref=500) == (
        pytest.approx(1 / relative_irradiance(PERIHELION)),
        "F_ref 500 DN, from you; dark not applied, flat not applied",
    )
    rdr.write_text(rdr.read_text().replace("FILTER_NUMBER = 0", "FILTER_NUMBER = 2"))
    assert "no chosen label gives it" in red(references=[rdr])[1]
    edr.write_text(edr.read_text().replace("FILTER_NUMBER = 0", "FILTER_NUMBER = 5"))
    with pytest.raises(ProductError, match="F_ref is not known"):
        calibrate(open_product(edr), ["i_over_f"])
    with pytest.raises(ProductError, match="switch radiance off"):
        calibrate(product, ["radiance", "i_over_f"])


def test_a_real_label_gives_the_tables_f_ref(real):
    label = real("msl_mastcam_sol200/*41d01*.lbl")
    assert find_f_ref(label, open_product(label).acquisition, [label])[0] == pytest.approx([103.6], rel=0.003)
