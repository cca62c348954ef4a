"""The quality flags that are computed for an EDR."""

import csv

import numpy as np
import pytest

from mertools_gui import ProductError, calibrate, open_product
from mertools_gui.cli.main import main
from tests.support.minites import black_body, response_file, write
from tests.support.minites_flaws import BURST, POINT_NOISE, Flaws, kelvin_off, observe, scenes

RADIANCE = scenes(np.random.default_rng(0), np.linspace(285, 300, 12))
KINDS = pytest.mark.parametrize("first", ["spectrum", "scale"])


def run(folder, first, *later, radiance=RADIANCE, **how):
    product = open_product(observe(folder, radiance, as_interferograms=first == "spectrum", **how))
    return calibrate(product, [first, ("radiance", {"response": response_file(folder)}), *later])


def rows(result, flag):
    return np.flatnonzero(result.planes[flag]).tolist()


def spike(scene_rows=(), look_rows=(), at=300, size=300, width=0):
    shape = np.exp(-0.5 * ((np.arange(1110) - at) / max(width, 0.01)) ** 2) * size * POINT_NOISE

    def spoil(scene, looks):
        scene[list(scene_rows)] += shape
        looks[list(look_rows)] += shape

    return spoil


@KINDS
@pytest.mark.parametrize("flaws", [Flaws(), Flaws(noise=0), Flaws(shifts=4, non_linearity=0.02, noise=0.3)])
def test_a_sound_observation_has_no_flag(tmp_path, first, flaws):
    result = run(tmp_path, first, flaws=flaws)
    assert rows(result, "MISSING_CAL_FLAG") == rows(result, "IFGM_SPIKE_FLAG") == []


@KINDS
@pytest.mark.parametrize(
    ("look_icks", "expected"),
    [(np.r_[90:100], range(12)), (np.r_[130:140], range(12)), (np.r_[95:100, 107:112], range(6, 12))],
    ids=["opening only", "closing only", "closing lost"],
)
def test_spectra_beyond_the_looks_are_flagged_and_can_be_masked(tmp_path, first, look_icks, expected):
    how = {"look_icks": look_icks, "icks": np.r_[100:106, 112:118], "flaws": Flaws(drift=5)}
    result = run(tmp_path, first, "mask_flags", **how)
    assert rows(result, "MISSING_CAL_FLAG") == list(expected)
    assert np.flatnonzero(np.isnan(result.data[60])).tolist() == list(expected)
    assert any(f"{len(expected)} of 12 spectra (MISSING_CAL_FLAG)" in note for note in result.notes)


@pytest.mark.parametrize(("frequency", "count"), [(6, 12), (40, 0)])
def test_a_lost_group_between_two_others_is_missed_if_it_was_due(tmp_path, frequency, count):
    head = f"INST_CMD_CAL_FREQUENCY = {frequency}\nINST_CMD_CAL_DWELL = 5\n"
    result = run(tmp_path, "scale", icks=np.r_[100:106, 111:117], head=head)
    assert len(rows(result, "MISSING_CAL_FLAG")) == count


@KINDS
def test_closing_looks_that_are_dropouts_or_have_no_temperature_are_missing(tmp_path, first):
    def drop(scene, looks):
        looks[5:] = 0

    def break_sensors(planes, columns):
        columns["EXTERNAL_TEMPERATURES"][5:] = 0

    for how in ({"spoil": drop}, {"edit": break_sensors}):
        assert len(rows(run(tmp_path, first, **how), "MISSING_CAL_FLAG")) == 12


@KINDS
def test_a_dropout_has_no_flag(tmp_path, first):
    def drop(scene, looks):
        scene[3] = np.nan

    result = run(tmp_path, first, spoil=drop, look_icks=np.r_[90:100])
    assert 3 not in rows(result, "MISSING_CAL_FLAG") and not rows(result, "IFGM_SPIKE_FLAG")


@pytest.mark.parametrize(
    "how",
    [
        {"size": 20},
        {"size": -30_000},
        {"at": BURST + 2},
        {"at": BURST - 30, "size": 40},
        {"at": 60},
        {"at": 1060},
        {"width": 2.5},
    ],
    ids=str,
)
def test_a_spike_in_an_interferogram_is_flagged(tmp_path, how):
    result = run(tmp_path, "spectrum", "mask_flags", spoil=spike([2, 7], **how))
    assert rows(result, "IFGM_SPIKE_FLAG") == np.flatnonzero(np.isnan(result.data[60])).tolist() == [2, 7]
    assert "spike in 2 of 12 spectra" in result.notes[0]
    assert np.nanmax(kelvin_off(result, RADIANCE)) < 0.5


def test_points_lost_at_the_burst_are_flagged_and_the_noisy_start_is_not(tmp_path):
    def spoil(scene, looks):
        scene[4, BURST - 30 : BURST + 30] = np.nan
        scene[:] = np.roll(scene, -35, axis=1)
        scene[:, :20] += 50 * POINT_NOISE * np.random.default_rng(0).standard_normal((12, 20))

    assert rows(run(tmp_path, "spectrum", spoil=spoil), "IFGM_SPIKE_FLAG") == [4]


def test_the_user_sets_the_threshold(tmp_path):
    product = open_product(observe(tmp_path, RADIANCE, spoil=spike([2], size=25)))
    found = [
        rows(calibrate(product, [("spectrum", {"spike_threshold": at})]), "IFGM_SPIKE_FLAG") for at in (6, 40)
    ]
    assert found == [[2], []]


@KINDS
def test_a_spiked_look_is_left_out(tmp_path, first):
    result = run(tmp_path, first, spoil=spike(look_rows=[1], size=3000))
    assert "Left out for a spike: 1 calibration look." in result.notes
    assert not rows(result, "IFGM_SPIKE_FLAG") and kelvin_off(result, RADIANCE).max() < 0.5
    assert len(rows(run(tmp_path, first, spoil=spike(look_rows=range(5, 10))), "MISSING_CAL_FLAG")) == 12
    assert len(rows(run(tmp_path, first, spoil=spike(look_rows=range(10))), "IFGM_SPIKE_FLAG")) == 12


def test_spectra_show_a_far_spike_and_say_that_they_miss_a_near_one(tmp_path):
    assert rows(run(tmp_path, "scale", spoil=spike([5])), "IFGM_SPIKE_FLAG") == [5]
    result = run(tmp_path, "scale", "mask_flags", spoil=spike([5], at=BURST + 6))
    assert not rows(result, "IFGM_SPIKE_FLAG")
    assert "cannot always be seen" in result.steps[0].remark and "cannot always be seen" in result.notes[-1]
    assert "do not show all" in result.planes.words["IFGM_SPIKE_FLAG"][0]


def test_flags_reach_masking_and_averaging_before_radiance(tmp_path):
    def in_pairs(planes, columns):
        planes["ELEVATION"] = -0.4 + 0.02 * (np.arange(12)[:, None] // 2)

    radiance = RADIANCE[::2].repeat(2, axis=0)
    product = open_product(observe(tmp_path, radiance, spoil=spike([3], size=9000), edit=in_pairs))
    given = {"response": response_file(tmp_path)}
    result = calibrate(product, ["spectrum", "mask_flags", "average_dwells", ("radiance", given)])
    assert rows(result, "IFGM_SPIKE_FLAG") == [1] and kelvin_off(result, RADIANCE[::2]).max() < 0.5
    with pytest.raises(ProductError, match="put spectrum before it"):
        calibrate(product, ["mask_flags"])


def test_a_csv_has_the_flags_after_the_released_columns(tmp_path):
    path, out = observe(tmp_path, RADIANCE, spoil=spike([2])), tmp_path / "out.csv"
    assert main(["export", str(path), str(out), "--step=spectrum", "--step=radiance"]) == 0
    lines = [line for line in out.read_text(encoding="utf-8-sig").splitlines() if not line.startswith("#")]
    table = list(csv.DictReader(lines))
    assert list(table[0])[-6:] == [
        *("SIGN_EVIDENCE", "SIGN_UNDECIDED", "MISSING_CAL_FLAG", "IFGM_SPIKE_FLAG"),
        *("CAL_ERROR (K)", "UNCERTAIN_CAL_FLAG"),
    ]
    assert [row["Line"] for row in table if float(row["IFGM_SPIKE_FLAG"])] == ["3"]


def test_an_rdr_keeps_the_teams_flags(tmp_path):
    product = open_product(write(tmp_path, "RDR", black_body(280.0)))
    assert list(calibrate(product, ["scale"]).planes) == list(product.objects["SPECTRAL_QUBE"].planes)
