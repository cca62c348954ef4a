import numpy as np
import pytest

from mertools_gui import calibrate, open_product
from tests.support.apxs import NAME, TARGETS, slot, write_edr, xray_rates


def counts(target="basalt", seed=0):
    return np.random.default_rng(seed).poisson(xray_rates(TARGETS[target], 0.032, 0.05) * 5400)


def test_sum_rate_and_background(tmp_path):
    first, second = counts(), counts(seed=1)
    product = open_product(
        write_edr(tmp_path, [slot(first, 2, covered_ticks=270), slot(second, 1, covered_ticks=270)])
    )
    assert (calibrate(product, ["sum"]).data == first + second).all()
    np.testing.assert_allclose(
        calibrate(product, [("sum", {"measurements": [1]}), "rate"]).data, second / 5400
    )
    assert np.unique(calibrate(product, [("sum", {"detector": "alpha"}), "background"]).data) == 2 * (
        50 - 2 * 4
    )


@pytest.mark.parametrize(
    ("odd", "reason"),
    [
        (slot(counts("silica"), 7), "another shape"),
        (slot(counts(), 2), "break in the ids"),
        (slot(counts(), 7, kelvin=260), "warm"),
    ],
    ids=["shape", "ids", "warm"],
)
def test_an_odd_measurement_is_flagged_with_the_reason(tmp_path, odd, reason):
    slots = [slot(counts(seed=1), 9), slot(counts(seed=2), 8), odd]
    selection = calibrate(open_product(write_edr(tmp_path, slots)), ["sum"]).selection
    assert selection.suspect == {2}
    assert any(reason in str(selection.table[name]) for name in selection.table)


def test_a_measurement_in_two_products_counts_once(tmp_path):
    a, b, c = (counts(seed=seed) for seed in range(3))
    earlier = write_edr(tmp_path, [slot(b, 2), slot(a, 1)], name=NAME.replace("130", "129"))
    later = open_product(write_edr(tmp_path, [slot(c, 3), slot(b, 2)]))
    assert (calibrate(later, [("sum", {"also": [earlier]})]).data == a + b + c).all()


@pytest.mark.parametrize(("separator", "encoding"), [(",", "ascii"), (";", "utf-16")])
def test_the_teams_csv_gives_the_same_spectrum(tmp_path, separator, encoding):
    column = [540, 1, 0x8000, 0, *counts(), 0]
    path = tmp_path / f"{NAME.replace('EDR', 'XRC')}.CSV"
    path.write_text("".join(f"{at}{separator}{value}\r\n" for at, value in enumerate(column, 1)), encoding)
    np.testing.assert_allclose(calibrate(open_product(path), ["sum", "rate"]).data, counts() / 5400)
