"""Targets and detectors that can pass for others."""

import numpy as np
import pytest
import xraydb
from scipy.special import expit, ndtr

from mertools_gui import ProductError, calibrate, open_product
from tests.support.apxs import NAME, TARGETS, slot, write_edr, xray_rates

GAIN, OFFSET = 0.0325, 0.05
EDGES = OFFSET + GAIN * (np.arange(4, 512) - 0.5)
ENERGIES = (EDGES[1:] + EDGES[:-1]) / 2
BASALT = TARGETS["basalt"]


def peak(energy, rate, widening=1):
    sigma = widening * np.sqrt(0.155**2 + 0.0024 * (energy - 5.9)) / 2.3548
    return rate * np.diff(ndtr((EDGES - energy) / sigma))


def l_lines(symbol, rate):
    shells = (("L3", 1), ("L2", 0.4))
    lines = [(x, share) for shell, share in shells for x in xraydb.xray_lines(symbol, shell).values()]
    return sum(peak(line.energy / 1000, rate * share * line.intensity) for line, share in lines)


def edr(folder, *rates, sclk=130, seconds=3000):
    rng = np.random.default_rng(sclk)
    slots = [slot(rng.poisson(r * seconds), 10 * sclk - row, seconds // 10) for row, r in enumerate(rates)]
    return write_edr(folder, slots, name=f"2A{sclk}{NAME[5:]}")


def run(path, *steps):
    return calibrate(open_product(path), ["sum", *steps])


def test_l_lines_do_not_pass_for_k_lines_on_another_scale(tmp_path):
    path = edr(tmp_path, xray_rates({"S": 14, "Ar": 0.3}, GAIN, OFFSET) + l_lines("Sr", 16))
    with pytest.raises(ProductError, match="L lines of a heavy element, such as Sr"):
        run(path, "energy")


def test_an_l_line_at_the_place_of_a_k_line_is_doubted(tmp_path):
    path = edr(tmp_path, xray_rates(BASALT, GAIN, OFFSET) / 2 + l_lines("Mo", 20), seconds=1000)
    assert "Mo L lines" in run(path, "energy").state.doubts[0]


def test_the_sources_lesser_lines_are_not_called_on_without_its_strongest(tmp_path):
    result = run(edr(tmp_path, xray_rates({"Al": 55, "Ar": 0.3}, GAIN, OFFSET)), "energy")
    np.testing.assert_allclose(result.axis[:200], ENERGIES[:200], atol=GAIN / 2)


def test_lines_that_lie_close_together_need_another_edr(tmp_path):
    scatter = peak(14.262, 0.4) + peak(13.6, 0.3, 1.4)
    rates = (xray_rates({"Na": 5, "Cl": 35, "Ar": 0.3}, GAIN, OFFSET) - scatter).clip(0)
    halite = edr(tmp_path, rates, rates)
    with pytest.raises(ProductError, match=r"lines span only 1\.0 to 3\.0 keV"):
        run(halite, "energy")
    edr(tmp_path, xray_rates(BASALT, GAIN, OFFSET), sclk=131)
    np.testing.assert_allclose(run(halite, "energy").axis[:200], ENERGIES[:200], atol=GAIN)


@pytest.mark.parametrize("change", [{"Mg": 5}, {"K": 1}, {"Ni": 0.5}])
def test_a_target_that_differs_in_one_minor_element_is_flagged(tmp_path, change):
    old, new = (xray_rates(target, GAIN, OFFSET) for target in (BASALT, BASALT | change))
    result = run(edr(tmp_path, new, new, old, old))
    assert result.selection.suspect == {2, 3}
    assert result.state.doubts


def test_drift_blur_air_and_distance_make_no_other_target(tmp_path):
    rates = [
        xray_rates(BASALT, GAIN, OFFSET),
        xray_rates(BASALT, 1.003 * GAIN, OFFSET),
        xray_rates(BASALT, GAIN, OFFSET, fwhm=0.175),
        xray_rates(BASALT | {"Ar": 0.5}, GAIN, OFFSET),
        0.7 * xray_rates(BASALT, GAIN, OFFSET),
    ]
    assert not run(edr(tmp_path, *rates, seconds=5400)).selection.suspect


@pytest.mark.parametrize(("place", "width", "seconds"), [(0.97, 0.13, 5000), (1.1, 0.12, 1000)])
def test_a_wide_threshold_is_allowed_for_and_noted(tmp_path, place, width, seconds):
    rates = xray_rates(BASALT, GAIN, OFFSET) + 0.02 * np.exp(-ENERGIES / 2.5)
    result = run(edr(tmp_path, rates * expit((ENERGIES - place) / width), seconds=seconds), "energy", "fit")
    peaks = result.tables["peaks"]
    for at, line in enumerate(("Na", "Mg")):
        assert abs(peaks["Net rate"][at] - BASALT[line]) < 3 * peaks["Rate uncertainty"][at]
    assert any("soft threshold" in note for note in result.notes)
