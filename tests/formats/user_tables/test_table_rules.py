"""No column vanishes, no spectra merge and no scale is taken from words about something else."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mertools_gui import ProductError
from mertools_gui.formats.user_tables.fills import is_zero_fill
from mertools_gui.formats.user_tables.spectral_library import read_library
from mertools_gui.formats.user_tables.spectrum_file import read_spectra
from mertools_gui.formats.user_tables.units import PositionUnit, SpectralQuantity
from mertools_gui.instruments.minites.end_members import read_end_members
from mertools_gui.model.axis import WAVENUMBER, Axis

AT = np.arange(400.0, 1600, 20)
A = 0.5 + 0.1 * np.sin(AT / 90)
B = 0.7 + 0.1 * np.cos(AT / 70)


def rows(*columns, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def saved(folder, text, name="a.csv"):
    (folder / name).write_text(text, "utf-8")
    return folder / name


def names(path):
    return [spectrum.name for spectrum in read_spectra(path).spectra]


@pytest.mark.parametrize(
    ("comment", "scale"),
    [
        ("Units: fraction (converted from percent)", 1),
        ("Units: fraction (multiply by 100 for percent)", 1),
        ("Error units: percent", 1),
        ("Humidity units: %", 1),
        ("Units: percent/100", 1),
        ("Original units: percent; divided by 100", 1),
        ("Uncertainty of the reflectance in percent", 1),
        ("Reflectance in percent was converted to a fraction", 1),
        ("Units: nm; errors in percent", 1),
        ("Units: percent (converted from fractions)", 100),
        ("Units: percent, errors in percent too", 100),
        ("All values are in percent", 100),
        ("Reflectance units: percent", 100),
    ],
)
def test_only_a_percent_that_is_said_of_the_values_scales_them(tmp_path, comment, scale):
    path = saved(tmp_path, f"# {comment}\nwavelength,a,b\n{rows(AT, A, B)}")
    np.testing.assert_allclose(read_spectra(path).spectra[0].values, A / scale)


def test_declarations_are_parsed_into_types(tmp_path):
    spectrum = read_spectra(saved(tmp_path, f"wavelength (Å),absorbance\n{rows(AT, A)}")).spectra[0]
    assert spectrum.unit is PositionUnit.ANGSTROM
    assert spectrum.quantity is SpectralQuantity.ABSORBANCE


@pytest.mark.parametrize("name", ["Lambda-1", "quartz (wavelength corrected)", "WN 12"])
@pytest.mark.parametrize("first", ["wavenumber", "x"])
def test_a_sample_may_have_a_word_of_position_in_its_name(tmp_path, first, name):
    assert names(saved(tmp_path, f"{first},{name},b\n{rows(AT, A, B)}")) == [name, "b"]


def test_a_doubtful_column_of_positions_is_remarked_on(tmp_path):
    file = read_spectra(saved(tmp_path, f"wavenumber,a,b wavenumber,b\n{rows(AT, A, AT + 5, B)}"))
    assert [spectrum.positions[0] for spectrum in file.spectra] == [400, 405]
    assert file.remarks == ("the column b wavenumber was taken for positions",)


@pytest.mark.parametrize("count", [4, len(AT)])
@pytest.mark.parametrize("direction", [1, -1])
def test_positions_that_start_again_are_refused(tmp_path, count, direction):
    second = rows((AT[:count] + 7)[::direction], B[:count][::direction])
    with pytest.raises(ProductError, match="positions start again"):
        read_spectra(saved(tmp_path, f"# clean\n{rows(AT[:count], A[:count])}# dusty\n{second}"))


@pytest.mark.parametrize("heading", ["mineral", "what"])
def test_a_long_table_is_refused_even_in_order_of_position(tmp_path, heading):
    body = rows(["a", "b"] * 30, AT, np.where(np.arange(60) % 2, B, A))
    with pytest.raises(ProductError, match=f"column {heading} changes from a to b"):
        read_spectra(saved(tmp_path, f"{heading},wavenumber,emissivity\n{body}"))


def test_remarks_overlapping_detectors_and_two_eyes_are_one_spectrum(tmp_path):
    filters = np.array([445, 527, 676, 751, 867, 1012, 447, 528, 805, 908, 937, 1013])
    overlapping = np.r_[AT[:30], AT[30:] - 50]
    for body in (rows(AT, A, ["good", "noisy"] * 30), rows(overlapping, A), rows(filters, filters / 2000)):
        assert len(names(saved(tmp_path, body))) == 1


@settings(deadline=None, max_examples=40)
@given(seed=st.integers(0, 1000), count=st.integers(20, 60))
def test_rows_may_be_shuffled_and_thinned_under_an_unnamed_index(tmp_path_factory, seed, count):
    kept = np.random.default_rng(seed).permutation(len(AT))[:count]
    path = saved(
        tmp_path_factory.mktemp("index"), f",wavenumber,a,b\n{rows(kept, AT[kept], A[kept], B[kept])}"
    )
    found = {spectrum.name: spectrum.values.tolist() for spectrum in read_spectra(path).spectra}
    assert found == {"a": A[np.sort(kept)].tolist(), "b": B[np.sort(kept)].tolist()}


@pytest.mark.parametrize("delimiter", [" ", ","])
def test_a_second_heading_must_agree_with_the_first(tmp_path, delimiter):
    lines = rows(AT, A, B, delimiter=delimiter).splitlines()

    def with_comment(comment):
        return saved(tmp_path, "\n".join(["# wavenumber a b", *lines[:30], comment, *lines[30:]]))

    assert names(with_comment("# Wavenumber a b")) == names(with_comment("# lamp changed here")) == ["a", "b"]
    with pytest.raises(ProductError, match="line 32 names the columns anew"):
        read_spectra(with_comment("# wavenumber b a"))


def test_a_ratio_is_no_group_and_a_group_has_one_spelling(tmp_path):
    heading = "wavenumber,mix 50:50,clay 2:1: illite,feldspar: a,Feldspar:b"
    members, _ = read_library(saved(tmp_path, f"{heading}\n{rows(AT, A, B, A, B)}"))
    wanted = [("", "mix 50:50"), ("clay 2:1", "illite"), ("feldspar", "a"), ("feldspar", "b")]
    assert [(member.group, member.name) for member in members] == wanted


@pytest.mark.parametrize("error", ["a_unc", "a 1σ", "a (2 sigma)", "a SEM", "±", "a±", "a +/-", "1-sigma"])
def test_an_error_is_no_spectrum(tmp_path, error):
    assert names(saved(tmp_path, f"wavenumber,a,{error},b\n{rows(AT, A, A / 20, B)}")) == ["a", "b"]


def test_an_error_as_large_as_a_spectrum_is_kept_or_remarked_on(tmp_path):
    file = read_spectra(saved(tmp_path, f"wavenumber,a,a SEM,sigma\n{rows(AT, A, B, B)}"))
    assert [spectrum.name for spectrum in file.spectra] == ["a", "a SEM"]
    assert "sigma was taken for an error" in file.remarks[0]


def test_a_counted_tables_footer_may_hold_numbers(tmp_path):
    body = rows(AT, A, A / 50, delimiter=" ")
    path = saved(tmp_path, f"60\n{body}\nSYNTHETIC\nDate: 1-JAN-99\n 30.00  0.00\n", "a.tab")
    assert read_spectra(path).spectra[0].values.tolist() == A.tolist()
    path = saved(tmp_path, f"58\n{body}\nSYNTHETIC\n", "a.tab")
    assert read_spectra(path).spectra[0].values.tolist() == A.tolist()


def test_row_numbers_are_not_the_positions_of_several_spectra(tmp_path):
    with pytest.raises(ProductError, match="only numbers the rows"):
        read_spectra(saved(tmp_path, f"band,center,a\n{rows(range(1, 61), AT, A)}"))


@pytest.mark.parametrize("cell", ["(1.5)", "1.5-"])
def test_an_accountants_negative_is_named_as_the_cause(tmp_path, cell):
    with pytest.raises(ProductError, match="minus sign in front"):
        read_spectra(saved(tmp_path, f"wavenumber,response\n400,{cell}\n410,{cell}\n"))


def test_zeros_are_fills_only_where_the_spectrum_jumps_to_them(tmp_path):
    sinking = (A - 0.42).clip(0)
    assert not is_zero_fill(np.zeros(5)).any()
    gap = (AT > 800) & (AT < 960)
    path = saved(tmp_path, f"wavenumber,a,b\n{rows(AT, sinking, np.where(gap, 0, B))}")
    axis = Axis(AT, "Wavenumber", WAVENUMBER)
    members, _, notes = read_end_members(path, None, axis, np.ones(len(AT), bool), "reflectance")
    assert np.isfinite(members[0].values).all()
    assert np.isnan(members[1].values[gap]).all()
    assert "a: a reflectance of exactly 0 was taken for a measurement." in notes
    assert "b: a reflectance of exactly 0 was taken to mark a missing value." in notes
