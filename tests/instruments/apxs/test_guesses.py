"""Cases in which what the APXS code would guess is false."""

import numpy as np
import pytest

from mertools_gui import ProductError, calibrate, open_product
from mertools_gui.formats.registry import find_source
from mertools_gui.instruments.apxs.engineering import read_log_book
from mertools_gui.instruments.apxs.product import ApxsProduct
from mertools_gui.instruments.apxs.recognition import is_apxs
from tests.support.apxs import NAME, TARGETS, slot, write_edr, xray_rates


def counts(target="basalt", seed=0, seconds=5400, gain=0.032):
    return np.random.default_rng(seed).poisson(xray_rates(TARGETS[target], gain, 0.05) * seconds)


def summed(folder, slots, **parameters):
    return calibrate(open_product(write_edr(folder, slots)), [("sum", parameters)])


def test_one_id_in_two_edrs_need_not_be_one_measurement(tmp_path):
    first, second = counts(seed=1), counts(seed=2, seconds=2700)
    other = write_edr(tmp_path, [slot(second, 5, ticks=270)], name=NAME.replace("130", "190"))
    assert (summed(tmp_path, [slot(first, 5)], also=[other]).data == first + second).all()


@pytest.mark.parametrize("fault", ["just begun", "warm", "noisy"])
def test_the_newest_measurement_need_not_be_the_one_to_judge_by(tmp_path, fault):
    newest = {
        "just begun": slot(counts("silica", seconds=40), 9, ticks=4),
        "warm": slot(counts("silica"), 9, kelvin=260),
        "noisy": slot(counts() + 4000 * (np.arange(507) < 18), 9),
    }[fault]
    result = summed(tmp_path, [newest, *(slot(counts(seed=row), 9 - row) for row in (1, 2, 3))])
    assert result.selection.suspect == {0}


@pytest.mark.parametrize(("seconds", "is_flagged"), [(10_000, False), (20_000, True)])
def test_a_tall_peak_need_not_have_wrapped(tmp_path, seconds, is_flagged):
    result = summed(tmp_path, [slot(counts(seconds=seconds) % 2**16, 1, seconds // 10)])
    assert bool(result.selection.suspect) == is_flagged


def test_a_drift_beyond_the_search_is_flagged_and_not_hidden(tmp_path):
    slots = [slot(counts(seed=1), 3), slot(counts(seed=2), 2), slot(counts(gain=0.039), 1)]
    assert summed(tmp_path, slots, align=True).selection.suspect == {2}


@pytest.mark.parametrize(("address", "words"), [(b"\0\0", "order is unknown"), (b"\xf9\xfa", "also lies")])
def test_the_log_books_address_may_fit_neither_byte_order_or_both(address, words):
    block = bytearray(b"\x11" * 2048)
    block[31:33] = address
    assert words in read_log_book(bytes(block)).reading


def test_a_file_of_the_memorys_size_need_not_be_an_edr(tmp_path):
    real = write_edr(tmp_path, [slot(counts())], name="unnamed")
    assert isinstance(open_product(real), ApxsProduct)
    (noise := tmp_path / "noise.dat").write_bytes(np.random.default_rng(0).bytes(real.stat().st_size))
    with pytest.raises(ProductError):
        open_product(noise)


def test_a_table_of_numbered_rows_need_not_be_an_rdr(tmp_path):
    (path := tmp_path / "rows.csv").write_text("".join(f"{row},{row % 7}\n" for row in range(1, 701)))
    assert not is_apxs(find_source(path))


def test_a_peak_of_no_listed_element_gets_no_elements_name(tmp_path):
    energies = 0.05 + 0.032 * np.arange(4, 511)
    tungsten = np.rint(900 * np.exp(-0.5 * ((energies - 8.36) / 0.075) ** 2)).astype(int)
    product = open_product(write_edr(tmp_path, [slot(counts() + tungsten)]))
    peaks = calibrate(product, ["sum", "energy", "fit"]).tables["peaks"]
    detected = {
        line for line, answer in zip(peaks["Line"], peaks["Detected"], strict=True) if answer == "yes"
    }
    assert any(line.startswith("8.3") for line in detected) and not {"Cu", "Zn"} & detected
