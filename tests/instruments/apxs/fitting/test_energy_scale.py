import re

import numpy as np
import pytest

from mertools_gui import ProductError, calibrate, open_product
from tests.apxs_trials.judging import coverage, judge, trials, write_rdr
from tests.apxs_trials.simulator import CHANNELS, KINDS, SOIL, simulate
from tests.support.apxs import NAME, k_alpha, slot, write_edr

USUAL = {"gain": 0.032, "offset": 0.05, "fwhm": 0.16, "threshold": 0.7, "total": 3e5}


def edr(folder, trial, sclk=130, rover="2", identifier=None):
    name = f"{rover}A{sclk}{NAME[5:]}"
    return write_edr(folder, [slot(trial.counts, identifier or sclk)], name=name)


def scaled(path, **parameters):
    return calibrate(open_product(path), ["sum", ("energy", parameters)])


def verdicts(result):
    table = result.tables["evidence"]
    return dict(zip(table["Evidence"].tolist(), table["Verdict"].tolist(), strict=True))


def test_a_few_of_the_trials():
    outcomes = [judge(trial) for trial in trials(7, len(KINDS))]
    assert not [str(outcome.trial) for outcome in outcomes if outcome.is_wrong]
    assert not [str(outcome.trial) for outcome in outcomes if outcome.is_good and outcome.refusal]
    pulls = [pull for outcome in outcomes for pull in outcome.pulls.values()]
    assert np.all(np.greater(coverage(pulls), (0.62, 0.9, 0.98))) and coverage(pulls)[0] < 0.88


@pytest.mark.parametrize("leader", ["Na", "Al", "Cl", "Ti", "Co", "Ni"])
def test_any_element_may_lead_without_scatter_or_argon(leader):
    rates = {symbol: rate / 4 for symbol, rate in SOIL.items()} | {leader: 25}
    outcome = judge(simulate(1, leader, rates, **USUAL, has_scatter=False))
    assert not outcome.refusal and outcome.error < 0.5
    assert outcome.shares["Fe"] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("gain", [0.018, 0.05])
def test_a_gain_unlike_the_instruments_is_named_and_not_bent_to_fit(gain):
    outcome = judge(simulate(1, "soil", **USUAL | {"gain": gain}))
    assert float(re.search(r"([\d.]+) eV a channel", outcome.refusal)[1]) == pytest.approx(
        1000 * gain, abs=0.2
    )
    assert "type the gain" in outcome.refusal


def test_peaks_that_are_no_x_ray_lines_are_refused(tmp_path):
    rng = np.random.default_rng(0)
    for _ in range(3):
        places, heights = rng.uniform(40, 400, 7), 10 ** rng.uniform(2.5, 4, 7)
        counts = rng.poisson(30 + np.exp(-0.5 * ((CHANNELS[:, None] - places) / 2.2) ** 2) @ heights)
        with pytest.raises(ProductError, match="name two peaks"):
            scaled(write_rdr(tmp_path, counts))


@pytest.mark.parametrize("symbol", ["Cl", "K"])
def test_a_lone_line_beside_argons_is_not_air(symbol):
    outcome = judge(simulate(2, "pure", {symbol: 20}, **USUAL, has_scatter=False))
    assert outcome.refusal or outcome.error < 1


@pytest.mark.parametrize("is_there", [True, False])
def test_what_is_missing_is_no_agreement(tmp_path, is_there):
    trial = simulate(3, "soil", SOIL | {"Ar": 0.5} if is_there else SOIL, **USUAL, has_scatter=is_there)
    found = verdicts(scaled(edr(tmp_path, trial)))
    assert {found["Ar Kα"], found["Pu Lα scatter"]} == {"agrees" if is_there else "says nothing"}
    assert {found["Si Kα"], found["Fe Kα"]} == {"made the scale"}
    assert {found["Fe Kβ"], found["Fe escape"], found["Ca Kα"]} == {"agrees"}


def test_a_scatter_peak_out_of_place_is_no_agreement(tmp_path):
    trial = simulate(3, "soil", SOIL, **USUAL, has_scatter=False)
    place = trial.channel_of(14.262) + 2.6
    trial.counts[:] += np.rint(150 * np.exp(-0.5 * ((CHANNELS - place) / 2.8) ** 2)).astype(int)
    result = scaled(edr(tmp_path, trial))
    assert verdicts(result)["Pu Lα scatter"] == "says nothing" and "14.37 keV?" in verdicts(result)


def ambiguous():
    """Two lines, of which the lighter could as well be magnesium or silicon."""
    return simulate(5, "two lines", {"Al": 10, "Fe": 3}, **USUAL | {"total": 2500}, has_scatter=False)


def test_an_undecided_scale_is_settled_by_an_edr_of_the_same_rover_only(tmp_path):
    trial, soil = ambiguous(), simulate(1, "soil", **USUAL | {"gain": 0.0323})
    path = edr(tmp_path, trial)
    stranger = edr(tmp_path, soil, 131, rover="1")
    edr(tmp_path, trial, 132, identifier=130)  # a copy of the measurement proves nothing
    with pytest.raises(ProductError, match=r"too few.*name two peaks"):
        scaled(path)
    with pytest.raises(ProductError, match="same rover"):
        scaled(path, like=[stranger])
    (elsewhere := tmp_path / "elsewhere").mkdir()
    named = scaled(path, like=[edr(elsewhere, soil, 133)])
    neighbour = edr(tmp_path, soil, 133)
    result = scaled(path)
    assert (result.axis == named.axis).all() and result.found["like"][-1] == neighbour
    assert np.interp(trial.channel_of(k_alpha("Fe")), CHANNELS, result.axis) == pytest.approx(6.4, abs=0.02)
    assert verdicts(result)[neighbour.name] == "agrees" and neighbour in result.sources


def test_another_edr_with_another_scale_is_shown_and_overrules_nothing(tmp_path):
    path = edr(tmp_path, simulate(1, "soil", **USUAL, has_scatter=False))
    alone = scaled(path)
    other = edr(tmp_path, simulate(2, "soil", **USUAL | {"gain": 0.037}), 131)
    result = scaled(path)
    assert (result.axis == alone.axis).all() and not alone.notes
    assert verdicts(result)[other.name] == "disagrees" and other.name in result.notes[-1]


def test_a_file_in_the_sum_with_another_scale_is_named(tmp_path):
    path = edr(tmp_path, simulate(1, "soil", **USUAL | {"total": 4e5}))
    other = edr(tmp_path, simulate(2, "soil", **USUAL | {"gain": 0.037, "total": 1e4}), 131)
    result = calibrate(open_product(path), [("sum", {"also": [other]}), "energy"])
    assert verdicts(result)[other.name] == "disagrees"


def test_a_named_channel_with_no_peak_near_stays_as_typed(tmp_path):
    lines = scaled(edr(tmp_path, simulate(1, "soil", **USUAL)), peaks="52:Si 330:Fe").tables["lines"]
    assert lines["Channel"].tolist() == pytest.approx([52.8, 330], abs=0.2)


@pytest.mark.parametrize("edge", ["normal", "logistic", "ramp"])
def test_magnesium_behind_a_soft_threshold_is_put_back(tmp_path, edge):
    trial = simulate(4, "soil", **USUAL | {"threshold": 1.15, "total": 1e6}, edge=edge, softness=0.12)
    outcome = judge(trial)
    assert 0.88 < outcome.shares["Mg"] < 1.2
    assert abs(outcome.pulls["Mg"]) < 2.5 and abs(outcome.pulls["Na"]) < 3
    result = calibrate(open_product(write_rdr(tmp_path, trial.counts)), ["sum", "energy", "fit"])
    assert "of Mg" in result.notes[-1]


@pytest.mark.parametrize(("edge", "threshold"), [("hard", 0.95), ("normal", 0.5)])
def test_no_threshold_is_made_up_where_none_dims_a_line(tmp_path, edge, threshold):
    trial = simulate(4, "soil", **USUAL | {"threshold": threshold}, edge=edge, softness=0.05)
    assert not calibrate(open_product(write_rdr(tmp_path, trial.counts)), ["sum", "energy", "fit"]).notes
    assert abs(judge(trial).pulls["Mg"]) < 2.5


def test_a_strong_unlisted_line_does_not_cost_the_scale():
    trial = simulate(1, "soil", **USUAL | {"total": 2e6})
    for energy in (9.7, 12.6):
        trial.counts[:] += np.rint(
            4000 * np.exp(-0.5 * ((CHANNELS - trial.channel_of(energy)) / 2.6) ** 2)
        ).astype(int)
    outcome = judge(trial, fits=False)
    assert not outcome.refusal and outcome.error < 0.5


def test_an_unlisted_line_taken_for_scatter_does_not_make_aluminium_silicon():
    # On the next element's scale its lead line falls on the Compton peak, and its dust is Sc and Co.
    assert not judge(simulate([1000, 48], "dust on Al"), fits=False).is_wrong
