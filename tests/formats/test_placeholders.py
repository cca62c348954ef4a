"""Reals that stand for "not applicable" or "unknown" are never numbers, and are still special constants."""

import numpy as np
import pytest

from mertools_gui import open_product
from tests.support import maps, pds3, pds4

pytestmark = pytest.mark.parametrize("real", ["-1e32", "1.0E+32", "-9.99e31"])
VALUES = pds3.ramp(1, 2, 3)


@pytest.mark.parametrize(
    "keyword", ["SCALING_FACTOR", "OFFSET", "VALID_MINIMUM", "VALID_MAXIMUM", "RADIANCE_SCALING_FACTOR"]
)
def test_an_images_values_stay_as_stored(tmp_path, real, keyword):
    value = f"{real} <W*m**-2*sr**-1>"
    head = pds3.keywords(**{keyword: value}, EXPOSURE_DURATION=f"{real} <ms>")
    product = open_product(pds3.image(tmp_path, VALUES, head=head, **{keyword: value}))
    np.testing.assert_array_equal(product.objects["IMAGE"].physical(), VALUES)
    assert product.objects["IMAGE"].value_info.unit == ""
    assert "Exposure" not in product.summary.sections.get("Observation", {})
    assert product.label[keyword].value == float(real)


def test_a_factor_is_applied_without_its_offset_and_says_so(tmp_path, real):
    head = pds3.keywords(RADIANCE_SCALING_FACTOR=2, RADIANCE_OFFSET=real)
    product = open_product(pds3.image(tmp_path, VALUES, head=head))
    np.testing.assert_array_equal(product.objects["IMAGE"].physical(), 2 * VALUES)
    assert "taken to be 0" in product.notes[0]


def test_pds4_scaling_and_a_maps_numbers(tmp_path, real):
    array = pds4.array("UnsignedMSB2", {"Line": 2, "Sample": 3}, scaling_factor=real, value_offset=real)
    product = open_product(pds4.product(tmp_path, VALUES.tobytes(), array, name="a"))
    np.testing.assert_array_equal(product.objects["IMAGE"].physical(), VALUES)
    product = open_product(
        maps.as_pds3(tmp_path, maps.Map(), MAP_PROJECTION_ROTATION=real, MAP_RESOLUTION=real)
    )
    assert (product.locate(1, 1), product.notes) == (pytest.approx((19.5, 70.5)), [])


def test_it_is_still_a_missing_constant(tmp_path, real):
    product = open_product(pds3.image(tmp_path, np.array([[[float(real), 5]]], ">f4"), MISSING_CONSTANT=real))
    np.testing.assert_array_equal(product.objects["IMAGE"].physical(), [[[np.nan, 5]]])


@pytest.mark.parametrize("form", ["ASCII", "BINARY"])
def test_a_tables_cell_has_no_value_but_a_huge_measurement_has(tmp_path, real, form):
    if form == "ASCII":
        data, kind = f"{real:>10}\r\n{'2e30':>10}\r\n".encode(), ("ASCII_REAL", 1, 10)
    else:
        data, kind = np.array([float(real), 2e30], ">f4").tobytes(), ("IEEE_REAL", 1, 4)
    table = open_product(
        pds3.table(tmp_path, 2, len(data) // 2, data, pds3.column("X", *kind), form=form)
    ).objects["TABLE"]
    np.testing.assert_allclose(table.physical("X"), [np.nan, 2e30], rtol=1e-6)
    assert table["X"][0] == pytest.approx(float(real))
