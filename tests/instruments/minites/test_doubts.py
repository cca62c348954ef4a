"""A spectrum that is called decided, and has no flag, is right, whatever the instrument's flaws."""

import numpy as np
import pytest

from mertools_gui import calibrate, open_product
from tests.support.minites import RESPONSE, black_body, response_file
from tests.support.minites_flaws import Flaws, is_trusted, kelvin_off, observe, random_flaws, scenes

VARIED = scenes(np.random.default_rng(1), np.linspace(220, 305, 18))


def run(folder, flaws, first="spectrum", radiance=VARIED, response=RESPONSE, how=None, **given):
    product = open_product(
        observe(folder, radiance, flaws, as_interferograms=first == "spectrum", **how or {})
    )
    if response is not None:
        given["response"] = response_file(folder, response)
    return calibrate(product, [first, ("radiance", given)])


@pytest.mark.parametrize("first", ["spectrum", "scale"])
def test_no_trusted_spectrum_is_far_off(tmp_path, first):
    trusted = []
    for seed in range(20, 36):
        rng = np.random.default_rng(seed)
        flaws = random_flaws(rng)
        kelvin = rng.uniform(210, 305, 16) if seed % 2 else rng.uniform(220, 300) + rng.uniform(-1, 1, 16)
        radiance = scenes(rng, kelvin)
        result = run(tmp_path, flaws, first, radiance, how={"seed": seed})
        trusted.append(is_trusted(result))
        assert (kelvin_off(result, radiance, flaws.noise)[trusted[-1]] < 3).all(), flaws
    assert np.mean(trusted) > (0.4 if first == "spectrum" else 0.1)


@pytest.mark.parametrize("share", [0.1, -0.2])
@pytest.mark.parametrize("shifts", [{}, {"shifts": 4}, {"shifts": 4, "are_shifts_whole": False}], ids=str)
def test_emission_out_of_phase_is_calibrated_away(tmp_path, share, shifts):
    result = run(tmp_path, Flaws(out_of_phase=share, drift=3, **shifts))
    off = kelvin_off(result, VARIED)
    assert "complex plane" in result.remark and np.median(off) < 0.7
    assert off[is_trusted(result)].max(initial=0) < 2
    assert shifts or (off.max() < 0.5 and is_trusted(result).all())


def test_one_scene_all_through_is_enough_where_the_burst_is_steady(tmp_path):
    radiance = scenes(np.random.default_rng(2), np.full(8, 240.0))
    result = run(tmp_path, Flaws(out_of_phase=0.2), radiance=radiance)
    assert kelvin_off(result, radiance).max() < 0.5 and is_trusted(result).all()


def test_steady_looks_do_not_prove_that_the_scene_is_steady(tmp_path):
    def shift(scene, looks):
        scene[:] = np.roll(scene, 1, axis=1)

    result = run(tmp_path, Flaws(out_of_phase=0.1), how={"spoil": shift})
    assert np.median(kelvin_off(result, VARIED)) < 0.5


def test_a_scan_of_another_phase_is_not_given_its_sign_by_phase(tmp_path):
    def reverse(scene, looks):
        scene[::3, 20:1091] = scene[::3, 1090:19:-1]

    result = run(tmp_path, Flaws(out_of_phase=0.2), how={"spoil": reverse})
    by_phase = result.planes["SIGN_EVIDENCE"][:, 0] == 3
    assert not by_phase[::3].any() and by_phase.sum() >= 10
    assert kelvin_off(result, VARIED)[is_trusted(result)].max() < 2


def test_magnitudes_with_emission_out_of_phase_are_flagged(tmp_path):
    result = run(tmp_path, Flaws(out_of_phase=0.2), "scale")
    is_off = kelvin_off(result, VARIED) > 3
    assert is_off.sum() > 5 and not is_trusted(result)[is_off].any()
    assert any("out of phase" in note for note in result.notes)


@pytest.mark.parametrize("response", [RESPONSE, None], ids=["file", "estimate"])
def test_a_target_within_the_sensors_error_is_undecided(tmp_path, response):
    """The target is 2 K colder than the instrument, and reads 2 K warmer."""
    radiance = scenes(np.random.default_rng(3), np.full(6, 295.0))
    result = run(tmp_path, Flaws(target=263, sensor_error=-4), "scale", radiance, response)
    assert (result.planes["SIGN_EVIDENCE"] == 0).all() and (result.planes["SIGN_UNDECIDED"] > 100).all()
    assert "reads 2.0 K from the detector, within a sensor error of 5 K" in result.notes[0]
    assert np.abs(result.alternative.values[50:90, :, 0].T / radiance[:, 50:90] - 1).mean() < (
        0.01 if response is not None else 0.1
    )


def test_the_user_or_twin_sensors_set_the_sensors_error(tmp_path):
    def disagree(planes, columns):
        columns["EXTERNAL_TEMPERATURES"][:, 0] += 3

    flaws = Flaws(target=267)
    assert "undecided;" not in run(tmp_path, flaws, "scale", sensor_error=1).remark
    assert "error of 3 K" in run(tmp_path, flaws, "scale", how={"edit": disagree}, sensor_error=1).notes[0]


def test_shapes_settle_a_doubtful_target_through_the_phase(tmp_path):
    result = run(tmp_path, Flaws(target=263, sensor_error=-4))
    assert "negative, by the shapes of the spectra" in result.remark and kelvin_off(result, VARIED).max() < 1


def test_shapes_that_go_against_the_sensors_leave_the_target_undecided(tmp_path):
    result = run(tmp_path, Flaws(target=261, sensor_error=-11))
    assert not is_trusted(result).any() and "does not bear out the sensors" in result.notes[0]


def test_a_target_that_the_instrument_drifts_past_is_doubted_only_there(tmp_path):
    result = run(tmp_path, Flaws(drift=12), "scale", scenes(np.random.default_rng(3), np.full(40, 305.0)))
    assert (result.planes["SIGN_EVIDENCE"][[0, -1], 0] != 0).tolist() == [True, False]


@pytest.mark.parametrize(
    ("flaws", "response", "words"),
    [(Flaws(bow=6), RESPONSE, "strayed"), (Flaws(), 0.4 * RESPONSE, "response does not agree")],
)
def test_drift_and_a_wrong_response_are_flagged_with_their_cause(tmp_path, flaws, response, words):
    result = run(tmp_path, flaws, response=response)
    is_off = kelvin_off(result, VARIED) > 3
    assert is_off.sum() > 5 and result.planes["UNCERTAIN_CAL_FLAG"][is_off].all()
    assert words in result.notes[-1]
    assert not run(tmp_path, flaws, response=response, tolerance=500).planes["UNCERTAIN_CAL_FLAG"].any()


def test_the_error_of_an_estimate_covers_what_the_sensors_do_to_it(tmp_path):
    result = run(tmp_path, Flaws(sensor_error=3), response=None)
    off = kelvin_off(result, VARIED)[4:]
    assert off.max() > 5 and (result.planes["CAL_ERROR"][4:, 0] > off).all()
    assert "rests on the sensors" in result.remark and "UNCERTAIN_CAL_FLAG" not in result.planes.roles.flags


def test_a_failing_target_sensor_is_flagged_and_can_be_masked(tmp_path):
    def fail(planes, columns):
        columns["EXTERNAL_TEMPERATURES"][:, 2] += 8

    product = open_product(observe(tmp_path, VARIED, edit=fail))
    steps = ["spectrum", ("radiance", {"response": response_file(tmp_path)})]
    result = calibrate(product, [*steps, "mask_flags"])
    assert "differ by 8.0 K" in result.notes[0] and np.isfinite(result.data).all()
    assert np.isnan(calibrate(product, [*steps, ("mask_flags", {"uncertain_cal": True})]).data).all()


def test_noise_at_the_weak_end_does_not_rule_a_candidate_out(tmp_path):
    radiance = black_body(np.full(40, 225.0))
    result = run(tmp_path, Flaws(instrument=250, target=265, noise=3), "scale", radiance)
    assert (kelvin_off(result, radiance, 3)[is_trusted(result)] < 3).all()
    assert not (result.planes["SIGN_EVIDENCE"] == 5).any()
