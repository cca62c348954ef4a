"""Each test makes one of the program's guesses false."""

import numpy as np
import pytest

from mertools_gui import calibrate, open_product
from tests.support.minites import ICKS, WAVENUMBERS, band, black_body, response_file, write, write_values

INSTRUMENT = {"detector": 265, "target": (278, 278)}
KELVIN = 280.0 + 2 * (ICKS - 10)
SKY = (0.25 + 0.4 * band(WAVENUMBERS, 1080, 150) + 0.7 * band(WAVENUMBERS, 669, 60)) * black_body(215.0)


def radiance(path, **given):
    return calibrate(open_product(path), ["scale", ("radiance", given)])


def test_an_rdr_of_the_same_name_and_other_spectra_gives_no_signs(tmp_path):
    write(tmp_path, "RDR", black_body(259.0))
    result = radiance(
        write(tmp_path, "EDR", black_body(300.0), **INSTRUMENT), response=response_file(tmp_path)
    )
    assert (result.planes["SIGN_EVIDENCE"] != 4).all() and "archived RDR differs" in result.notes[-1]
    np.testing.assert_allclose(result.data[60], black_body(300.0)[60], rtol=1e-3)


def test_an_rdrs_spectra_of_another_time_are_not_used(tmp_path):
    is_other = ICKS == 15
    write(tmp_path, "RDR", black_body(np.where(is_other, 230, KELVIN)), icks=ICKS + 50 * is_other)
    result = radiance(write(tmp_path, "EDR", black_body(KELVIN), **INSTRUMENT), source="rdr")
    assert ((result.planes["SIGN_EVIDENCE"] != 4) == is_other).all()
    np.testing.assert_allclose(result.data[60], black_body(KELVIN)[..., 60], rtol=1e-3)


def test_the_latest_rdr_is_taken_and_named_and_another_can_be_chosen(tmp_path):
    path = write(tmp_path, "RDR", black_body(KELVIN + 1))
    latest = path.rename(path.with_name(path.name.replace("A1.", "A2.")))
    first = write(tmp_path, "RDR", black_body(KELVIN))
    edr = write(tmp_path, "EDR", black_body(KELVIN), **INSTRUMENT)
    assert latest.name in radiance(edr, source="rdr").remark
    assert first.name in radiance(edr, rdr=first).remark


def test_an_external_target_that_is_not_one_temperature_is_noted(tmp_path):
    lender = write(tmp_path, "EDR", black_body(KELVIN), 130000999, **INSTRUMENT)
    edr = write(tmp_path, "EDR", black_body(300.0), **INSTRUMENT)
    result = radiance(edr, external=lender, external_temperature=290)
    assert any("left unexplained" in note for note in result.notes)
    assert result.planes["UNCERTAIN_CAL_FLAG"].all()


def test_a_lender_whose_target_is_in_doubt_passes_the_doubt_on(tmp_path):
    how = {"detector": 261, "instrument": black_body(265.0), "target": (263, 263)}
    lender = write(tmp_path, "EDR", black_body(285.0), 130000999, **how)
    edr = write(tmp_path, "EDR", black_body(300.0), **INSTRUMENT)
    result = radiance(edr, external=lender, external_temperature=285)
    assert any(f"{lender.name} is undecided" in note for note in result.notes)
    assert result.planes["UNCERTAIN_CAL_FLAG"].all()
    # Varied scenes of known radiance tell the two signs apart.
    write(tmp_path, "EDR", black_body(KELVIN - 8), 130000999, **how)
    result = radiance(edr, rdr=write(tmp_path, "RDR", black_body(KELVIN - 8), 130000999))
    np.testing.assert_allclose(result.data[60], black_body(300.0)[60], rtol=1e-3)


def test_settings_that_a_response_does_not_give_are_not_taken_to_agree(tmp_path):
    result = radiance(write(tmp_path, "EDR", black_body(280.0)), response=response_file(tmp_path))
    assert "not checked against this observation: the response's rover, gain state" in result.remark


def test_one_negative_value_does_not_make_magnitudes_signed(tmp_path):
    core = calibrate(open_product(write(tmp_path, "EDR", black_body(225.0), **INSTRUMENT)), ["scale"]).data
    core = core.transpose(1, 2, 0).copy()
    core[0, 0, 100] = -core.max()
    looks = open_product(write(tmp_path, "EDR", black_body(225.0), **INSTRUMENT)).looks.physical()[:, :, 0].T
    columns = {"ICK": np.array([8, 9, 22, 23]), "EXTERNAL_TEMPERATURES": np.full((4, 8), 278)}
    result = radiance(write_values(tmp_path, "EDR", core, {"ICK": ICKS, "TLM9": 265}, looks, columns))
    assert (result.planes["SIGN_EVIDENCE"] != 2).all()
    np.testing.assert_allclose(result.data[60, 1:], black_body(225.0)[60], rtol=1e-2)


def test_stored_signs_yield_to_the_sensors_and_to_the_shapes(tmp_path):
    """Mertz's method makes the whole of each spectrum positive, and leaves its narrow bands negative."""
    air = band(WAVENUMBERS, 669, 35)
    given = {"response": response_file(tmp_path)}
    cold = black_body(225.0) * (1 - air) + black_body(285.0) * air
    sent = 2 * black_body(265.0) - cold
    result = radiance(write(tmp_path, "EDR", sent, keeps_sign=True, **INSTRUMENT), **given)
    assert (result.planes["SIGN_EVIDENCE"] == 0).all()
    np.testing.assert_allclose(result.alternative.values[60], cold[60], rtol=1e-3)
    how = {"detector": 291, "instrument": black_body(265.0), "target": (278, 278)}
    result = radiance(write(tmp_path, "EDR", sent, keeps_sign=True, **how), **given)
    assert (result.planes["SIGN_EVIDENCE"] != 2).all()


def sky_notes(folder, sky, **how):
    emissivity = 1 - 0.2 * band(WAVENUMBERS, 1000, 70)
    head = "PLANET_DAY_NUMBER = 10\n"
    ground = write(folder, "RDR", emissivity * black_body(270.0) + (1 - emissivity) * SKY, head=head)
    above = write(folder, "RDR", sky, 130000999, planes={"ELEVATION": 0.2}, **{"head": head} | how)
    result = calibrate(open_product(ground), [("emissivity", {"sky": above})])
    return " ".join(result.notes), np.abs(result.data[45:100, 0, 0] - emissivity[45:100]).max()


def test_a_hill_or_a_flagged_spectrum_is_left_out_of_the_sky(tmp_path):
    sky = np.where((ICKS > 17)[..., None], 0.97 * black_body(280.0), SKY)
    notes, miss = sky_notes(tmp_path, np.where((ICKS == 11)[..., None], 5 * SKY, sky))
    assert "like the ground's: 4 spectra" in notes and "flagged: 1 spectrum" in notes and miss < 0.005
    assert "are all shaped like the ground's" in sky_notes(tmp_path, black_body(240.0))[0]


@pytest.mark.parametrize(
    ("how", "words"),
    [
        ({"rover": 1}, "over Opportunity"),
        ({"head": "PLANET_DAY_NUMBER = 90\n"}, "sol 90"),
        ({"head": ""}, "do not say"),
    ],
)
def test_a_sky_of_another_occasion_is_noted(tmp_path, how, words):
    assert words in sky_notes(tmp_path, SKY, **how)[0]


def test_a_slow_creep_is_not_one_dwell(tmp_path):
    icks = 10 + np.arange(9)[:, None]
    path = write(tmp_path, "RDR", black_body(260.0), icks=icks, planes={"ELEVATION": 0.0015 * icks})
    assert calibrate(open_product(path), ["average_dwells"]).data.shape[1] == 5


def test_the_commanded_dwell_yields_to_the_pointing(tmp_path):
    path = write(tmp_path, "RDR", black_body(260.0), planes={"ELEVATION": 0.02 * np.arange(4)[:, None]})
    assert "no pointing is repeated" in calibrate(open_product(path), ["average_dwells"]).remark


def test_a_spike_is_not_taken_for_the_centre_burst(tmp_path):
    product = open_product(write(tmp_path, "EDR", black_body(280.0), as_interferograms=True))
    points = product.objects["SPECTRAL_QUBE"].physical().transpose(1, 2, 0).copy()
    points[0, 0, 1080] = 5 * np.abs(points).max()  # beyond the window about the true burst
    looks = {"ICK": np.array([8, 9, 22, 23])}
    path = write_values(tmp_path, "EDR", points, {"ICK": ICKS}, product.looks.physical()[:, :, 0].T, looks, 5)
    spectra = calibrate(open_product(path), ["spectrum"]).data
    np.testing.assert_allclose(spectra[:, 0, 0], spectra[:, 0, 1], atol=1e-3 * spectra.max())
