import numpy as np
import pytest

from mertools_gui import ProductError, calibrate, open_product
from mertools_gui.export.request import ExportRequest
from mertools_gui.export.writing import export
from tests.support.minites import ICKS, WAVENUMBERS, black_body, response_file, write

KELVIN = 255.0 + 3 * (ICKS - 10)
EMISSIVITY = 1 - 0.12 * np.exp(-(((WAVENUMBERS - 1000) / 70) ** 2))
RADIANCE = EMISSIVITY * black_body(KELVIN)


SOURCES = {
    "file": lambda folder: {"response": response_file(folder)},
    "archived RDR": lambda folder: {"rdr": write(folder, "RDR", RADIANCE)},
    "external target": lambda folder: {
        "external": write(folder, "EDR", black_body(300.0), 130000999),
        "external_temperature": 300,
    },
    "approximate": lambda folder: {},
}


def check(result, tolerance=1e-3):
    np.testing.assert_allclose(result.planes.physical("TARGET_TEMP"), KELVIN, atol=100 * tolerance)
    np.testing.assert_allclose(
        result.data.T[..., 5:140], np.broadcast_to(EMISSIVITY[5:140], (3, 4, 135)), atol=3 * tolerance
    )


@pytest.mark.parametrize("source", SOURCES)
def test_each_source_of_response_recovers_temperature_and_emissivity(tmp_path, source):
    product = open_product(write(tmp_path, "EDR", RADIANCE))
    result = calibrate(product, ["scale", ("radiance", SOURCES[source](tmp_path)), "emissivity"])
    check(result)
    assert source in result.steps[1].remark


@pytest.mark.parametrize("phase", ["rss", "mertz"])
def test_interferograms_reach_emissivity(tmp_path, phase):
    product = open_product(write(tmp_path, "EDR", RADIANCE, as_interferograms=True))
    check(calibrate(product, [("spectrum", {"phase": phase}), "radiance", "emissivity"]), tolerance=3e-3)


def test_a_derived_response_can_be_saved_and_used_again(tmp_path):
    product = open_product(write(tmp_path, "EDR", RADIANCE))
    derived = calibrate(product, ["scale", ("radiance", SOURCES["archived RDR"](tmp_path))])
    export(
        ExportRequest(product, product.primary, derived, table_name="response"),
        saved := tmp_path / "saved.csv",
    )
    check(calibrate(product, ["scale", ("radiance", {"response": saved}), "emissivity"]))
    assert product.reference_for(derived)[1].physical() == pytest.approx(derived.data, rel=3e-3)


def test_a_response_file_as_a_spreadsheet_saves_it(tmp_path):
    path = response_file(tmp_path)
    text = "Response of the instrument\n\n" + path.read_text().replace(",", ";").replace(".", ",") + ";\n"
    path.write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    product = open_product(write(tmp_path, "EDR", RADIANCE))
    check(calibrate(product, ["scale", ("radiance", {"response": path}), "emissivity"]))


def test_brightness_temperature_dwells_and_flags(tmp_path):
    product = open_product(write(tmp_path, "RDR", black_body(KELVIN)))
    np.testing.assert_allclose(calibrate(product, ["brightness_temperature"]).data[80], KELVIN, atol=0.01)
    assert (np.isnan(calibrate(product, ["mask_flags"]).data[0]) == (ICKS == 11)).all()
    pairs = black_body(KELVIN).reshape(2, 2, 3, -1).mean(axis=1).transpose(2, 0, 1)
    np.testing.assert_allclose(calibrate(product, ["average_dwells"]).data, pairs, rtol=1e-5)


def test_steps_out_of_order_say_what_is_missing(tmp_path):
    with pytest.raises(ProductError, match="radiance"):
        calibrate(open_product(write(tmp_path, "EDR", RADIANCE)), ["scale", "emissivity"])
