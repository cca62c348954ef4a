import numpy as np
import pytest

from mertools_gui import ProductError, calibrate, open_product
from mertools_gui.analysis.spectra.planck import PER_MICROMETRE, black_body_on
from mertools_gui.cli.main import main
from mertools_gui.model.axis import Axis
from tests.support.minites import ICKS, RESPONSE, WAVENUMBERS, black_body, response_file, write

LOW = "INST_GAIN_STATE = LOW\nINST_FIELD_OF_VIEW = 20 <MRAD>\n"


def edited(path, old, new):
    assert len(old) >= len(new) and old.encode() in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode().ljust(len(old))))
    return path


def test_the_summary_shows_gain_state_and_field_of_view(tmp_path):
    facts = open_product(write(tmp_path, "EDR", black_body(280.0), head=LOW)).summary.sections["Observation"]
    assert (facts["Gain state"], facts["Field of view"]) == ("low", "20 mrad")


@pytest.mark.parametrize(
    ("how", "words"),
    [
        ({"head": LOW}, ""),
        ({"head": LOW.replace("LOW", "HIGH")}, "gain state high, here low"),
        ({"head": LOW.replace("20", "8")}, "field of view 8 mrad, here 20 mrad"),
        ({"head": LOW, "rover": 1}, "rover Opportunity"),
    ],
)
def test_a_borrowed_response_warns_of_other_settings(tmp_path, how, words):
    product = open_product(write(tmp_path, "EDR", black_body(280.0), head=LOW))
    lender = write(tmp_path, "EDR", black_body(300.0), 130000999, **how)
    rdr = write(tmp_path, "RDR", black_body(300.0), 130000999, **how)
    saved = tmp_path / "saved.csv"
    assert (
        main(["export", str(lender), str(saved), "--step=scale", "--step=radiance", "--table=response"]) == 0
    )
    for given in ({"rdr": rdr}, {"external": lender, "external_temperature": 300}, {"response": saved}):
        notes = " ".join(calibrate(product, ["scale", ("radiance", given)]).notes)
        assert words in notes and bool(notes) == bool(words)


@pytest.mark.parametrize("rover", ["Opportunity (Mer 1)", "Opportunity（MER-1）", "mer_b"])
def test_a_responses_rover_is_known_however_it_is_spelled(tmp_path, rover):
    rows = "".join(f"{w:.3f},{r}\n" for w, r in zip(WAVENUMBERS, RESPONSE, strict=True))
    (path := tmp_path / "r.csv").write_text(f"# {rover}\nwavenumber,response\n{rows}", encoding="utf-8")
    product = open_product(write(tmp_path, "EDR", black_body(280.0)))
    assert "rover Opportunity" in " ".join(
        calibrate(product, ["scale", ("radiance", {"response": path})]).notes
    )


def test_only_whole_windows_give_the_targets_temperature(tmp_path):
    kelvin = np.full(167, 200.0)
    kelvin[[11, 22, 44]] += 14  # beside the range's end and the band's two edges
    product = open_product(write(tmp_path, "RDR", np.diagonal(black_body(kelvin))))
    assert calibrate(product, ["emissivity"]).planes["TARGET_TEMP"] == pytest.approx(202, abs=0.01)
    given = {"smoothing": 2, "cold_range": (500, 900)}
    assert calibrate(product, [("emissivity", given)]).planes["TARGET_TEMP"] == pytest.approx(207, abs=0.01)
    with pytest.raises(ProductError, match="in a row"):
        calibrate(product, [("emissivity", {"cold_range": (600, 750)})])


@pytest.mark.parametrize(("low", "high", "expected"), [(200, 240, 240), (200, 226, 200), (222, 228, 225)])
def test_the_warm_and_the_cold_range_are_chosen_between(tmp_path, low, high, expected):
    radiance = np.where(WAVENUMBERS > 950, black_body(float(high)), black_body(float(low)))
    product = open_product(write(tmp_path, "RDR", radiance))
    for steps in (["emissivity"], ["brightness_temperature", "emissivity"]):
        result = calibrate(product, steps)
        np.testing.assert_allclose(result.planes["TARGET_TEMP"], expected, atol=0.01)
        np.testing.assert_allclose(result.data[:, 0, 0], radiance / black_body(float(expected)), rtol=1e-3)


@pytest.mark.parametrize("stored", [-3, 2**32 - 3])
def test_spec_exp_may_be_negative(tmp_path, stored):
    path = write(tmp_path, "EDR", black_body(280.0), planes={"SPEC_EXP": 0})
    plain = calibrate(open_product(path), ["scale"]).data
    data = bytearray(path.read_bytes())
    records = np.frombuffer(data, ">u4", offset=len(data) - ICKS.size * 173 * 4).reshape(-1, 173)
    records[:, -1] = stored % 2**32
    head, kind = data[:4096].rstrip(), b"MSB_INTEGER" if stored < 0 else b"MSB_UNSIGNED_INTEGER"
    path.write_bytes(head.replace(b"IEEE_REAL)", kind + b")").ljust(4096) + data[4096:])
    np.testing.assert_allclose(calibrate(open_product(path), ["scale"]).data, plain / 8)


def test_complex_spectra_are_not_taken_for_ordinary_ones(tmp_path):
    product = open_product(write(tmp_path, "EDR", black_body(280.0), head="TELEMETRY_FORMAT_ID = SPT\n"))
    assert "complex" in product.notes[0] and "complex" in product.summary.description
    assert not product.calibration(product.primary).preferred
    with pytest.raises(ProductError, match="complex"):
        calibrate(product, ["scale", "radiance"])


def test_an_unknown_core_is_noted(tmp_path):
    path = edited(write(tmp_path, "EDR", black_body(280.0)), "CORE_NAME = RAW_RADIANCE", "CORE_NAME = OTHER")
    assert "taken to hold raw spectra" in open_product(path).notes[0]


def test_the_target_is_interpolated_in_time(tmp_path):
    """Its signal and its temperature both drift, so only the right weights make them cancel."""
    product = open_product(write(tmp_path, "EDR", black_body(280.0), target=(255, 285)))
    result = calibrate(product, ["scale", ("radiance", {"response": response_file(tmp_path)})])
    share = (ICKS[..., None] - 8.5) / 14
    linear = (1 - share) * black_body(255.0) + share * black_body(285.0)
    expected = black_body(280.0) + black_body(255 + 30 * share[..., 0]) - linear
    np.testing.assert_allclose(result.data.transpose(1, 2, 0), expected, rtol=1e-3)


def test_a_response_file_covers_only_its_own_channels(tmp_path):
    (path := tmp_path / "part.csv").write_text(
        "".join(f"{w:.1f},{r}\n" for w, r in zip(WAVENUMBERS[10:100], RESPONSE[10:100], strict=True))
    )
    result = calibrate(
        open_product(write(tmp_path, "EDR", black_body(280.0))), ["scale", ("radiance", {"response": path})]
    )
    assert np.flatnonzero(np.isfinite(result.data[:, 0, 0])).tolist() == list(range(10, 100))


def test_a_response_file_keeps_its_names_and_fills_apart(tmp_path):
    rows = np.column_stack([WAVENUMBERS, 0 * RESPONSE + 7, RESPONSE])
    rows[50, 2] = 1e32
    np.savetxt(path := tmp_path / "r.txt", rows, header="Wavenumber (cm-1) noise response")
    product = open_product(write(tmp_path, "EDR", black_body(280.0)))
    radiance = calibrate(product, ["scale", ("radiance", {"response": path})]).data[:, 0, 0]
    assert np.isnan(radiance[50])
    np.testing.assert_allclose(radiance[:49], np.ravel(black_body(280.0))[:49], rtol=0.01)
    np.savetxt(path, rows, header="Wavenumber dark noise response")
    with pytest.raises(ProductError, match="4 names"):
        calibrate(product, ["scale", ("radiance", {"response": path})])


@pytest.mark.parametrize("taper", ["none", "triangle", "hann", "hamming", "blackman"])
def test_the_transform_equals_numpys_about_the_burst(tmp_path, taper):
    product = open_product(write(tmp_path, "EDR", black_body(280.0), as_interferograms=True))
    points = product.objects["SPECTRAL_QUBE"].read()[:, 0, 0].astype(float)
    points -= points.mean()
    burst = np.abs(points).argmax()
    tapers = {
        "none": np.ones,
        "triangle": np.bartlett,
        "hann": np.hanning,
        "hamming": np.hamming,
        "blackman": np.blackman,
    }
    expected = np.abs(np.fft.rfft(points[burst - 512 : burst + 512] * tapers[taper](1025)[:-1]))[34:201]
    result = calibrate(product, [("spectrum", {"apodisation": taper})])
    np.testing.assert_allclose(result.data[:, 0, 0], expected, atol=1e-4 * expected.max())
    np.testing.assert_allclose(result.axis, WAVENUMBERS)


def test_dwells_are_found_from_the_pointing_across_north(tmp_path):
    azimuth = np.array([6.2831, 0.0001, 0.0002, 0.3])[:, None]
    product = open_product(
        write(tmp_path, "RDR", black_body(250.0 + ICKS), planes={"AZIMUTH": azimuth, "ELEVATION": 0.1})
    )
    result = calibrate(product, ["average_dwells"])
    np.testing.assert_allclose(
        result.data[50, :, 0],
        [black_body(250.0 + ICKS[:3, 0])[:, 50].mean(), black_body(269.0)[50]],
        rtol=1e-5,
    )
    np.testing.assert_allclose(result.planes.physical("AZIMUTH")[:, 0], [0.004, 17.189], atol=2e-3)
    assert result.to_previous(1, 2) == (3, 2)


def test_a_black_body_per_micrometre_holds_the_same_energy():
    micrometres = np.linspace(1, 2000, 400_000)
    radiance = black_body_on(Axis(micrometres, "Wavelength", "µm"), PER_MICROMETRE, 300.0)
    assert np.trapezoid(radiance, micrometres) == pytest.approx(5.670374e-12 * 300**4 / np.pi, rel=1e-4)
