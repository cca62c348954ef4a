import re

import numpy as np
import pytest

from mertools_gui import ProductError, calibrate, open_product
from mertools_gui.instruments.apxs.fitting.line_model import spline_basis
from tests.support.apxs import TARGETS, as_a_real_detector, k_alpha, simulate, slot, write_edr, xray_rates

OFFSET = 0.05


def fitted(path):
    return calibrate(open_product(path), ["sum", "rate", "energy", "fit"])


@pytest.mark.parametrize("target", TARGETS)
def test_simulations_recover_energies_and_areas_or_refuse(tmp_path, target):
    rng, pulls, refused = np.random.default_rng(6), [], 0
    for gain in (0.025, 0.03, 0.035, 0.04):
        for hours in (0.25, 1, 4, 12):
            try:
                result = fitted(simulate(tmp_path, rng, target, gain, OFFSET, hours))
            except ProductError:
                refused += 1
                continue
            peaks = result.tables["peaks"]
            for symbol, rate in TARGETS[target].items():
                channel = (k_alpha(symbol) - OFFSET) / gain
                assert (
                    abs(np.interp(channel, result.counting.channels, result.axis) - k_alpha(symbol))
                    < gain / 2
                )
                row = peaks["Line"].tolist().index(symbol)
                pulls.append((peaks["Net rate"][row] - rate) / peaks["Rate uncertainty"][row])
    assert refused <= 4
    assert np.sqrt(np.mean(np.square(pulls))) < 1.4
    assert np.abs(pulls).max() < 4.5


def test_too_few_counts_are_refused_plainly(tmp_path):
    with pytest.raises(ProductError, match="too few"):
        fitted(simulate(tmp_path, np.random.default_rng(0), "air", hours=0.003))


def test_typed_coefficients_and_named_peaks(tmp_path):
    product = open_product(simulate(tmp_path, np.random.default_rng(0), "basalt"))
    for given in ({"gain": 32, "offset": 1000 * OFFSET}, {"peaks": "53:Si 198:Fe"}):
        axis = calibrate(product, ["sum", ("energy", given)]).axis
        np.testing.assert_allclose(axis, OFFSET + 0.032 * np.arange(4, 511), atol=0.016)


def peaks_of(folder, rates, seed=0):
    rng = np.random.default_rng(seed)
    result = fitted(write_edr(folder, [slot(rng.poisson(rates * 5400), 20 - row) for row in range(8)]))
    table = result.tables["peaks"]
    return result, {line: {name: table[name][at] for name in table} for at, line in enumerate(table["Line"])}


@pytest.mark.parametrize("seed", range(3))
def test_tails_the_shelf_and_pile_up_make_no_false_elements(tmp_path, seed):
    rates = as_a_real_detector(xray_rates(TARGETS["basalt"], 0.032, OFFSET), 0.032, OFFSET)
    result, peaks = peaks_of(tmp_path, rates, seed)
    detected = {line for line, row in peaks.items() if row["Detected"] == "yes" and not line.startswith("Pu")}
    assert {line for line in detected if not line.startswith("13.")} == set(TARGETS["basalt"])
    for line in ("Al", "Si", "K", "Ca", "Cr", "Mn", "Fe", "Ni"):
        room = max(0.1 * TARGETS["basalt"][line], 3 * peaks[line]["Rate uncertainty"])
        assert peaks[line]["Net rate"] == pytest.approx(TARGETS["basalt"][line], abs=room), line
    assert float(result.steps[-1].remark.split()[2].rstrip(",")) < 1.4
    assert float(result.steps[-1].remark.split("pile-up ")[1].split("%")[0]) == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize(("cobalt", "answer"), [(0, "no"), (0.3, "yes")])
def test_a_satellite_of_iron_is_not_cobalt(tmp_path, cobalt, answer):
    rates = xray_rates(TARGETS["basalt"] | {"Co": cobalt}, 0.032, OFFSET)
    # Two percent of the Kβ, just below it, where the radiative Auger effect puts them.
    rates += (
        0.04 * 0.032 / 0.09 / 2.507 * np.exp(-0.5 * ((OFFSET + 0.032 * np.arange(4, 511) - 6.95) / 0.09) ** 2)
    )
    assert peaks_of(tmp_path, rates)[1]["Co"]["Detected"] == answer


def test_ratios_residuals_and_curves_agree_with_the_rates(tmp_path):
    result, peaks = peaks_of(tmp_path, xray_rates(TARGETS["basalt"], 0.032, OFFSET))
    iron, silicon = peaks["Fe"], peaks["Si"]
    assert iron["Ratio to Si"] == pytest.approx(14 / 19, rel=0.03)
    assert (iron["Energy"], silicon["Ratio uncertainty"]) == pytest.approx((k_alpha("Fe"), 0), abs=1e-3)
    shares = np.hypot(*(row["Rate uncertainty"] / row["Net rate"] for row in (iron, silicon)))
    assert iron["Ratio uncertainty"] == pytest.approx(iron["Ratio to Si"] * shares, rel=0.3)
    assert 1 <= iron["Rate uncertainty"] / np.sqrt(14 / 43200) < 4
    assert np.nanstd(result.residual) == pytest.approx(1, abs=0.15)
    assert np.nanmax(np.abs(result.curves["Model"] / result.data - 1)[30:230]) < 0.2
    assert result.curves["Continuum"][330] == pytest.approx(0.0034, rel=0.15)
    assert int(re.search(r"(\d+) eV wide", result.steps[-1].remark)[1]) == pytest.approx(155, abs=3)
    lines = result.tables["lines"]
    at = lines["Line"].tolist().index("Fe Kα")
    assert lines["Channel"][at] == pytest.approx((k_alpha("Fe") - OFFSET) / 0.032, abs=0.1)
    assert abs(lines["Residual"][at]) < 3 and 0 < lines["Uncertainty"][at] < 1
    assert {"Si", "Fe", "Fe Kβ", "Ca"} <= {mark.label for mark in result.marks}
    assert not {"Si Kβ", "Co"} & {mark.label for mark in result.marks}


@pytest.mark.parametrize("given", [{"peaks": "198:Fe", "gain": 32}, {"peaks": "198:Fe", "offset": 50}])
def test_one_named_peak_with_a_typed_coefficient(tmp_path, given):
    product = open_product(simulate(tmp_path, np.random.default_rng(0), "basalt"))
    axis = calibrate(product, ["sum", ("energy", given)]).axis
    np.testing.assert_allclose(axis, OFFSET + 0.032 * np.arange(4, 511), atol=0.016)


def test_the_lines_behind_the_scale_and_the_marks_on_the_peaks(tmp_path):
    result, peaks = peaks_of(tmp_path, xray_rates(TARGETS["basalt"], 0.032, OFFSET))
    (lines,) = (table for table in result.tables.values() if "Residual" in table.columns)
    np.testing.assert_allclose(lines["Channel"], (lines["Energy"] - OFFSET) / 0.032, atol=0.4)
    assert np.abs(lines["Residual"]).max() < 12
    errors = lines[list(lines.columns)[-1]]
    iron = lines["Line"].tolist().index("Fe Kα")
    # A peak's centre is known to its width over the root of its counts.
    assert errors[iron] == pytest.approx(68 / np.sqrt(14 * 43200), abs=0.15)
    weights = {mark.label: mark.weight for mark in result.marks}
    assert weights["Fe Kβ"] / weights["Fe"] == pytest.approx(0.135, abs=0.02)
    assert weights["Fe"] / weights["Si"] == pytest.approx(peaks["Fe"]["Ratio to Si"], rel=0.03)


def test_the_continuums_splines_add_up_to_one():
    np.testing.assert_allclose(spline_basis(np.linspace(0.8, 15, 400)).sum(axis=1), 1)
