import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mertools_gui import ProductError, calibrate, open_product
from mertools_gui.instruments.minites.sign.candidates import bin_weights
from mertools_gui.instruments.minites.steps.target import TargetOptions, compare_with_target
from tests.support.minites import ICKS, RESPONSE, WAVENUMBERS, black_body, response_file, write

INSTRUMENT = {"detector": 265, "target": (275, 276)}
WARM_AND_COLD = np.where(ICKS % 2, 290.0, 225.0)


def band(centre, width):
    return np.exp(-(((WAVENUMBERS - centre) / width) ** 2))


def ground(kelvin, air=None):
    radiance = (1 - 0.05 * band(1000, 110) - 0.03 * band(470, 50)) * black_body(kelvin)
    return radiance if air is None else radiance + 0.9 * band(669, 35) * (black_body(air) - radiance)


SKY = (0.25 + 0.4 * band(1080, 150) + 0.7 * band(669, 60)) * black_body(215.0)
# A broad absorption and little contrast: its mirror image is as good a grey body.
AMBIGUOUS = black_body(262.0) * (0.97 + 0.02 * np.sin(WAVENUMBERS / 60))


def run(folder, radiance, *later, given=None, **how):
    product = open_product(write(folder, "EDR", radiance, **INSTRUMENT | how))
    first = "spectrum" if how.get("as_interferograms") else "scale"
    return calibrate(product, [first, ("radiance", given or {}), *later])


def check(result, radiance, share=2e-3):
    miss = np.abs(result.data.transpose(1, 2, 0) - radiance) / black_body(265.0)
    assert miss[..., 3:130].max() < share


def evidence(result):
    return {result.planes.words["SIGN_EVIDENCE"][code] for code in result.planes["SIGN_EVIDENCE"].flat}


def test_the_forward_model_and_the_samples_send_magnitudes(tmp_path, samples):
    for path in (write(tmp_path, "EDR", SKY, **INSTRUMENT), samples["raster"]):
        assert open_product(path).objects["SPECTRAL_QUBE"].read().min() >= 0
    archived = calibrate(open_product(samples["rdr"]), ["brightness_temperature"]).data
    detector = np.nanmean(open_product(samples["raster"]).objects["SPECTRAL_QUBE"].planes.physical("TLM9"))
    assert np.nanmin(archived[:100]) < detector < np.nanmax(archived[:100])


def test_the_sky_is_cold(tmp_path):
    result = run(tmp_path, SKY, planes={"ELEVATION": 0.4})
    check(result, SKY)
    assert evidence(result) == {"the view above the horizon"}
    assert "12 by the view above the horizon" in result.steps[1].remark
    assert not result.notes and result.alternative is None


def test_a_warm_crater_wall_above_the_horizon_is_not_the_sky(tmp_path):
    check(run(tmp_path, ground(290.0), planes={"ELEVATION": 0.3}), ground(290.0))


@pytest.mark.parametrize("seed", range(4))
def test_the_horizon_allows_for_the_rovers_tilt(tmp_path, seed):
    rng = np.random.default_rng(seed)
    attitude = Rotation.from_euler("ZYX", [rng.uniform(0, 360), *rng.uniform(-25, 25, 2)], degrees=True)
    x, y, z, w = attitude.as_quat()
    head = f"GROUP = ROVER_COORDINATE_SYSTEM\nORIGIN_ROTATION_QUATERNION = ({w}, {x}, {y}, {z})\nEND_GROUP\n"
    icks = 10 + np.arange(400).reshape(20, 20)
    azimuth, elevation = rng.uniform(0, 6.28, icks.shape), rng.uniform(-0.4, 0.4, icks.shape)
    result = run(tmp_path, SKY, icks=icks, head=head, planes={"AZIMUTH": azimuth, "ELEVATION": elevation})
    turned = azimuth - 3.13787
    view = np.dstack(
        [np.cos(elevation) * np.cos(turned), np.cos(elevation) * np.sin(turned), -np.sin(elevation)]
    )
    is_up = -attitude.apply(view.reshape(-1, 3))[:, 2] > 0.01
    assert ((result.planes["SIGN_EVIDENCE"].ravel() == 6) == is_up).all()


@pytest.mark.parametrize("noise", [0, 1.5e-8])
def test_each_spectrum_of_sun_and_shade_gets_its_own_sign(tmp_path, noise):
    result = run(tmp_path, ground(WARM_AND_COLD), noise=noise, given={"response": response_file(tmp_path)})
    check(result, ground(WARM_AND_COLD), 0.15 if noise else 1e-3)
    assert "undecided" not in evidence(result)


def test_a_hot_scene_is_told_by_its_other_candidate_being_negative(tmp_path):
    result = run(tmp_path, ground(320.0))
    check(result, ground(320.0))
    assert evidence(result) == {"only one candidate being positive"}


def test_a_smooth_negative_candidate_is_not_taken_for_a_grey_body(tmp_path):
    assert evidence(run(tmp_path, AMBIGUOUS * 2.5)) == {"undecided"}


@pytest.mark.parametrize(("kelvin", "air"), [(290.0, 230.0), (235.0, 285.0), (290.0, 275.0)])
def test_the_co2_band_gets_its_own_sign(tmp_path, kelvin, air):
    check(run(tmp_path, ground(kelvin, air)), ground(kelvin, air))


@pytest.mark.parametrize("phase", ["rss", "mertz"])
@pytest.mark.parametrize("target", [(275, 276), (252, 253)])
def test_an_interferogram_keeps_the_sign_of_each_channel(tmp_path, phase, target):
    truth = np.where((ICKS % 3 == 0)[..., None], AMBIGUOUS, ground(WARM_AND_COLD, 245.0))
    product = open_product(write(tmp_path, "EDR", truth, as_interferograms=True, detector=265, target=target))
    result = calibrate(product, [("spectrum", {"phase": phase}), "radiance"])
    check(result, truth, 0.02)
    assert evidence(result) == {"the interferogram's phase"}


def test_averaging_first_keeps_the_phases_signs(tmp_path):
    product = open_product(
        write(tmp_path, "EDR", ground(WARM_AND_COLD), as_interferograms=True, detector=265, target=(275, 275))
    )
    result = calibrate(product, ["spectrum", "average_dwells", "radiance"])
    check(result, ground(WARM_AND_COLD).reshape(2, 2, 3, -1).mean(axis=1), 0.01)


@pytest.mark.parametrize("source", ["auto", "rdr"])
def test_the_archived_rdr_decides_what_nothing_else_can(tmp_path, source):
    truth = np.where((ICKS % 2)[..., None], AMBIGUOUS, ground(290.0))
    write(tmp_path, "RDR", truth)
    result = run(tmp_path, truth, given={"source": source})
    check(result, truth)
    assert evidence(result) == {"the archived RDR"}


@pytest.mark.parametrize("how", [{"planes": {"INVERTED_SPECTRA_FLAG": 1}}, {"icks": ICKS + 500}])
def test_an_rdr_that_is_doubted_or_of_other_spectra_is_no_evidence(tmp_path, how):
    write(tmp_path, "RDR", AMBIGUOUS, **how)
    assert evidence(run(tmp_path, AMBIGUOUS)) == {"undecided"}


def test_where_nothing_decides_both_candidates_are_kept_through_every_step(tmp_path):
    truth = np.where((np.indices(ICKS.shape)[1] == 0)[..., None], AMBIGUOUS, ground(225.0))
    mirrored = 2 * black_body(265.0) - AMBIGUOUS
    result = run(tmp_path, truth)
    assert ((result.planes["SIGN_UNDECIDED"] > 100) == [True, False, False]).all()
    assert "undecided in 4 of 12 spectra" in result.notes[0] and result.notes[0] in result.steps[1].remark
    pair = np.sort([result.data[:, 0, 0], result.alternative.values[:, 0, 0]], axis=0)
    np.testing.assert_allclose(pair, [AMBIGUOUS, mirrored], rtol=2e-3)
    assert np.isnan(result.alternative.values[:, :, 1:]).all()

    later = run(tmp_path, truth, "average_dwells", "brightness_temperature")
    assert (later.alternative.values[60, 0, 0] - 265) * (later.data[60, 0, 0] - 265) < -4
    assert later.planes["SIGN_UNDECIDED"][0].tolist() == result.planes["SIGN_UNDECIDED"][0].tolist()
    other = run(tmp_path, truth, "emissivity").alternative.values[20:100, 0, 0]
    assert 0.9 < other.min() < other.max() < 1.02


def test_no_decided_sign_is_wrong_over_many_varied_scenes(tmp_path):
    rng, icks = np.random.default_rng(3), 10 + np.arange(600)[None]
    dips = sum(
        rng.uniform(0, 0.08, (600, 1))
        * band(rng.uniform(450, 1200, (600, 1)), rng.uniform(30, 160, (600, 1)))
        for _ in range(3)
    )
    kelvin = rng.uniform(200, 305, 600)
    truth = (
        (1 - dips)
        * (1 - rng.uniform(0, 0.15, (600, 1)) / (1 + np.exp((1450 - WAVENUMBERS) / 60)))
        * black_body(kelvin)
    )
    truth += rng.uniform(0, 0.9, (600, 1)) * band(669, 30) * (black_body(rng.uniform(215, 262, 600)) - truth)
    # The instrument is no black body at the detector's temperature.
    own = 0.6 * black_body(260.0) + 0.4 * black_body(272.0)
    result = run(
        tmp_path,
        truth[None],
        icks=icks,
        instrument=own,
        noise=1e-8,
        given={"response": response_file(tmp_path)},
    )
    is_wrong = (np.abs(result.data[:, 0].T - truth) > 0.05 * own)[:, :110]
    is_undecided = np.isfinite(result.alternative.values[:110, 0].T)
    assert not (is_wrong & ~is_undecided).any()
    assert (result.planes["SIGN_EVIDENCE"][0] != 0)[np.abs(kelvin - 265) > 25].mean() > 0.9
    assert is_wrong.any(axis=1).mean() < 0.15
    assert is_undecided.mean() < 0.4


@pytest.mark.parametrize("target", [(255, 256), (262, 268)], ids=["colder", "crossing"])
def test_the_targets_sign_follows_its_temperature(tmp_path, target):
    result = run(tmp_path, ground(295.0), target=target)
    check(result, ground(295.0), 0.01)
    assert "target's sign negative" in result.steps[1].remark


def test_without_the_detectors_temperature_the_target_is_undecided(tmp_path):
    given = {"response": response_file(tmp_path)}
    result = run(tmp_path, ground(295.0), planes={"TLM9": 0}, given=given)
    assert evidence(result) == {"undecided"} and "target's sign is undecided" in result.notes[0]
    assert np.abs(result.alternative.values - result.data)[60].min() > 1e-7
    write(tmp_path, "RDR", ground(295.0))
    result = run(tmp_path, ground(295.0), planes={"TLM9": 0}, target=(255, 255), given=given)
    check(result, ground(295.0))
    assert "negative, by the archived RDR" in result.steps[1].remark


@pytest.mark.parametrize(
    ("flip", "scene", "target"), [("none", 1, 1), ("scene", -1, 1), ("target", 1, -1), ("both", -1, -1)]
)
def test_an_explicit_flip_keeps_its_meaning(tmp_path, flip, scene, target):
    own = black_body(265.0)
    expected = black_body(275.0) + scene * np.abs(SKY - own) - target * (black_body(275.0) - own)
    result = run(tmp_path, SKY, target=(275, 275), given={"flip": flip, "response": response_file(tmp_path)})
    check(result, expected)
    assert bool(result.notes) == (target < 0)


def test_spectra_that_kept_their_signs_are_believed(tmp_path):
    result = run(tmp_path, AMBIGUOUS, keeps_sign=True)
    check(result, AMBIGUOUS)
    assert evidence(result) == {"the stored values"}


def test_a_negative_derived_response_is_refused(tmp_path):
    with pytest.raises(ProductError, match="negative"):
        run(tmp_path, ground(295.0), target=(255, 255), given={"flip": "none"})
    external = write(tmp_path, "EDR", black_body(310.0), 130000999, **INSTRUMENT)
    with pytest.raises(ProductError, match="negative"):
        run(tmp_path, SKY, given={"external": external, "external_temperature": 270})


def test_a_cold_external_target_gives_the_response(tmp_path):
    external = write(tmp_path, "EDR", black_body(220.0), 130000999, **INSTRUMENT)
    result = run(tmp_path, ground(295.0), given={"external": external, "external_temperature": 220})
    np.testing.assert_allclose(result.tables["response"]["response"], RESPONSE, rtol=2e-3)


def test_a_response_file_of_the_wrong_sign_is_noted(tmp_path):
    result = run(tmp_path, ground(295.0), given={"response": response_file(tmp_path, -RESPONSE)})
    check(result, ground(295.0))
    assert "negative response" in result.notes[0]


def test_a_target_as_warm_as_the_detector_leaves_its_sign_open(tmp_path):
    result = run(tmp_path, ground(295.0), target=(265.1, 265.1), given={"response": response_file(tmp_path)})
    assert np.abs(result.data[60] / ground(295.0)[60] - 1).max() < 0.01
    comparison = compare_with_target(
        product := open_product(next(tmp_path.glob("*EDR*"))),
        calibrate(product, ["scale"]),
        TargetOptions("auto", None, 5),
    )
    assert comparison.doubtful_groups.all()


def test_channels_are_binned_in_unbroken_runs():
    usable = np.array([0, *[1] * 12, 0, 0, 1, 1, 0, 1, 1, 1], bool)
    bins = bin_weights(usable)
    assert [np.flatnonzero(row).tolist() for row in bins] == [[*range(1, 7)], [*range(7, 13)], [18, 19, 20]]
    np.testing.assert_allclose(bins.sum(axis=1), 1, rtol=1e-6)
