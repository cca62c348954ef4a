"""Uniform scenes, bad looks, missing readings and saved responses give no false confidence."""

import numpy as np
import pytest

from mertools_gui import ProductError, calibrate, open_product
from mertools_gui.cli.main import main
from tests.support.minites import RESPONSE, WAVENUMBERS, black_body, response_file, write_values
from tests.support.minites_flaws import POINT_NOISE, Flaws, is_trusted, kelvin_off, observe, scenes

VARIED = scenes(np.random.default_rng(1), np.linspace(220, 305, 8))
PAIRS = np.array([98, 99, 108, 109])


def run(folder, path, first="spectrum", **given):
    return calibrate(open_product(path), [first, ("radiance", given or {"response": response_file(folder)})])


def stare(folder, kelvin, out_of_phase, seed=4):
    """A black body, seen with a curved phase by an instrument at 250 K whose target is at 275 K."""
    rng = np.random.default_rng(seed)
    at = WAVENUMBERS[:, None]
    waves = np.exp(
        1j * (2 * np.pi * at * (np.arange(1090) - 540) * 0.978e-4 + 0.3 + ((at - 900) / 1500) ** 2)
    )

    def scans(seen, count):
        signal = RESPONSE * (black_body(seen) - black_body(250.0) * (1 + 1j * out_of_phase))
        return (signal @ waves).real / 512 + POINT_NOISE * rng.standard_normal((count, 1090))

    planes = {"ICK": 100 + np.arange(8)[:, None], "TLM9": 250.0, "ELEVATION": -0.4}
    looks = {"ICK": PAIRS, "EXTERNAL_TEMPERATURES": np.tile([250, 250, 275, 275, 250, 250, 250, 250], (4, 1))}
    return write_values(folder, "EDR", scans(kelvin, 8)[:, None], planes, scans(275.0, 4), looks, 130000999)


@pytest.mark.parametrize(("kelvin", "share"), [(255, 0), (255, 0.1), (275, 0.1), (225, 0.2), (245, 0.2)])
def test_a_uniform_black_scene_is_not_given_a_false_delay(tmp_path, kelvin, share):
    result = run(tmp_path, stare(tmp_path, float(kelvin), share))
    assert kelvin_off(result, black_body(np.full(8, kelvin))).max() < 0.5 and is_trusted(result).all()


def test_the_external_target_gives_the_response_despite_emission_out_of_phase(tmp_path):
    external = stare(tmp_path, 255.0, 0.1)
    result = run(tmp_path, observe(tmp_path, VARIED), external=external, external_temperature=255)
    assert np.median(result.tables["response"]["response"] / RESPONSE) == pytest.approx(1, abs=0.01)


def test_a_saved_estimate_stays_an_estimate(tmp_path):
    edr, saved = observe(tmp_path, VARIED, Flaws(sensor_error=3)), tmp_path / "saved.csv"
    main(["export", str(edr), str(saved), "--step", "spectrum", "--step", "radiance", "--table", "response"])
    estimate, again = run(tmp_path, edr, source="estimate"), run(tmp_path, edr, response=saved)
    assert again.is_approximate and again.remark.startswith("approximate") and not is_trusted(again).all()
    np.testing.assert_allclose(again.planes["CAL_ERROR"], estimate.planes["CAL_ERROR"], rtol=0.02)
    assert not run(tmp_path, edr).is_approximate


def weaken(scene, looks):
    looks[0] /= 2


def misread(planes, columns):
    columns["EXTERNAL_TEMPERATURES"][0, 2:4] -= 10


@pytest.mark.parametrize("look_icks", [PAIRS, PAIRS[1:3]], ids=["pairs", "alone"])
@pytest.mark.parametrize("fault", [{"spoil": weaken}, {"edit": misread}], ids=["weak", "misread"])
def test_one_bad_look_is_flagged(tmp_path, fault, look_icks):
    result = run(tmp_path, observe(tmp_path, VARIED, Flaws(target=290), look_icks=look_icks, **fault))
    is_off = kelvin_off(result, VARIED) > 3
    assert is_off.any() and result.planes["UNCERTAIN_CAL_FLAG"][is_off].all()
    assert "looks disagree" in result.notes[-1]


def test_a_bad_look_is_flagged_in_the_observation_that_borrows_the_response(tmp_path):
    lender = black_body(np.full(8, 300.0))
    external = observe(tmp_path, lender, look_icks=PAIRS, edit=misread, clock=130000999)
    result = run(tmp_path, observe(tmp_path, VARIED), external=external, external_temperature=300)
    is_off = kelvin_off(result, VARIED) > 3
    assert is_off.any() and result.planes["UNCERTAIN_CAL_FLAG"][is_off].all()


def test_the_remark_says_how_far_the_looks_test_a_response(tmp_path):
    result = run(tmp_path, observe(tmp_path, VARIED, Flaws(target=290)))
    assert "leaves out an error of the response of up to about 20%" in result.remark


def test_a_missing_detector_temperature_is_not_taken_for_no_drift(tmp_path):
    def lose(planes, columns):
        planes["TLM9"][2:5] = 0

    result = run(tmp_path, observe(tmp_path, VARIED, edit=lose))
    assert np.flatnonzero(result.planes["UNCERTAIN_CAL_FLAG"]).tolist() == [2, 3, 4]
    assert "missing for 3 of 8 spectra" in result.notes[0]


@pytest.mark.parametrize("first", ["spectrum", "scale"])
def test_a_scan_of_zeros_is_a_dropout(tmp_path, first):
    def lose(scene, looks):
        scene[3] = 0

    result = run(tmp_path, observe(tmp_path, VARIED, None, 0, first == "spectrum", lose), first)
    assert np.flatnonzero(np.isnan(result.data).all(axis=0)).tolist() == [3]
    assert "no noise: 1 scan" in result.notes[0]


def test_a_negative_response_does_not_advise_the_flip_that_is_set(tmp_path):
    edr = observe(tmp_path, black_body(np.full(4, 300.0)))
    with pytest.raises(ProductError, match="is wrong; check the temperatures"):
        run(tmp_path, edr, external_temperature=270)
