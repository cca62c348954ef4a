import numpy as np
import pytest

from mertools_gui import ProductError, calibrate, open_product
from mertools_gui.instruments.apxs.layout import table_objects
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


@pytest.mark.parametrize(
    ("odd", "reason"),
    [(slot(counts(), 7, gain_word=0x8100), "other gain words"), (slot(counts(), 7, ticks=0), "no live time")],
    ids=["gain", "time"],
)
def test_changed_gain_words_and_missing_time_are_flagged(tmp_path, odd, reason):
    result = calibrate(
        open_product(write_edr(tmp_path, [slot(counts(seed=1), 9), slot(counts(seed=2), 8), odd])), ["sum"]
    )
    assert result.selection.suspect == {2} and reason in str(result.selection.table["Remarks"])
    assert "flagged measurements (row 2)" in result.notes[0]


def test_two_rovers_spectra_are_not_added(tmp_path):
    other = write_edr(tmp_path, [slot(counts(), 2)], name="1" + NAME[1:])
    with pytest.raises(ProductError, match=r"Opportunity.*Spirit"):
        calibrate(open_product(write_edr(tmp_path, [slot(counts(seed=1), 3)])), [("sum", {"also": [other]})])


@pytest.mark.parametrize(
    ("start", "stop", "magnet", "doors", "notes"),
    [("OPEN", "OPEN", "NULL", "open", 0), ("CLOSED", "OPEN", "CAPTURE", "closed, then open", 2)],
)
def test_the_doors_and_the_magnet_are_shown(tmp_path, start, stop, magnet, doors, notes):
    data = write_edr(tmp_path, [slot(counts())])
    groups = "".join(
        f'GROUP = {when}_IDD_ARTICULATION_STATE\nCONTACT_SENSOR_STATE = ("NO CONTACT", {state}, CONTACT)\n'
        'CONTACT_SENSOR_STATE_NAME = ("MB SWITCH 2", "APXS DOOR SWITCH", "APXS CONTACT SWITCH")\nEND_GROUP\n'
        for when, state in (("START", start), ("STOP", stop))
    )
    head = (
        f'PDS_VERSION_ID = PDS3\nINSTRUMENT_ID = APXS\nMAGNET_ID = "{magnet}"\n'
        f'^MEASUREMENT_TABLE = "{data.name}"\n'
    )
    data.with_suffix(".LBL").write_text(f"{head}{groups}{table_objects()}\nEND\n")
    product = open_product(data)
    facts = product.summary.sections["Observation"]
    assert (facts["Doors"], facts["Contact switch"], len(product.notes)) == (doors, "contact", notes)
    assert facts["Magnet"] == ("capture" if notes else "none named")


@pytest.mark.parametrize("steps", [["rate", "background"], ["background", "rate"]])
def test_rate_and_background_give_the_same_in_either_order(tmp_path, steps):
    slots = [
        slot(counts(), 2, covered_ticks=270),
        slot(counts(), 1, ticks=270, alpha=np.full(251, 30), covered_ticks=135),
    ]
    result = calibrate(open_product(write_edr(tmp_path, slots)), [("sum", {"detector": "alpha"}), *steps])
    np.testing.assert_allclose(result.data, (80 - 2 * 8) / 8100)
    np.testing.assert_allclose(result.uncertainty, np.sqrt(80 + 4 * 8) / 8100)
    np.testing.assert_allclose(
        [part[0] for part in result.parts.values()], np.array([30 / 2700, 50 / 5400]) - 16 / 8100
    )


def test_a_fit_is_drawn_in_the_units_shown(tmp_path):
    product = open_product(write_edr(tmp_path, [slot(counts())]))
    plain = calibrate(product, ["sum", "energy", "fit"])
    for steps in (["rate", "background", "energy", "fit"], ["energy", "fit", "background", "rate"]):
        result = calibrate(product, ["sum", *steps])
        np.testing.assert_allclose(
            5400 * (result.data - result.curves["Model"]), plain.data - plain.curves["Model"], atol=1e-6
        )


def test_temperatures_ids_and_order_across_the_wrap(tmp_path):
    slots = [slot(counts(), identifier, kelvin=216.3) for identifier in (0xF001, 0, 4095)]
    result = calibrate(open_product(write_edr(tmp_path, slots)), ["sum"])
    assert result.selection.table["Id"][:3].tolist() == ["4095", "0", "1"]
    history = result.tables["temperatures"]
    assert (
        history["Sensor head"][0],
        history["Electronics"][0],
        history["Time measuring"][120],
    ) == pytest.approx((216.3, 259.56, 1))
    assert result.axis[[0, -1]].tolist() == [4, 510]
