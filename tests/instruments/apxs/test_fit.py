import numpy as np
import pytest

from mertools_gui import ProductError, calibrate, open_product
from tests.support.apxs import TARGETS, k_alpha, simulate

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
                    abs(np.interp(channel, result.state["channels"], result.axis) - k_alpha(symbol))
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
