import numpy as np
import pytest

from mertools_gui import ProductError
from mertools_gui.formats.user_tables.spectrum_file import read_spectrum
from mertools_gui.model.axis import Axis

AXIS = Axis(np.array([400.0, 1600.0]), "Wavenumber", "cm⁻¹")


@pytest.mark.parametrize(
    ("heading", "rows"),
    [
        ("wavelength,microcline", "10,0.9\n20,0.8"),
        ("nanophase oxide,wavelength_um", "0.9,10\n0.8,20"),
        ("Wavelength (nm),gypsum", "10000,0.9\n20000,0.8"),
        ("radiance (W/cm2/sr/cm-1),Wavelength (microns)", "0.9,10\n0.8,20"),
        ("emissivity,cm-1", "0.9,1000\n0.8,500"),
        ("Wavenumber,value per um", "1000,0.9\n500,0.8"),
        ("x,microcline", "1000,0.9\n500,0.8"),
        ("emissivity,wavelength\n-,nm", "0.9,10000\n0.8,20000"),
    ],
)
def test_the_column_of_positions_and_its_unit_are_found_by_whole_words(tmp_path, heading, rows):
    (path := tmp_path / "a.csv").write_text(f"{heading}\n{rows}\n")
    spectrum = read_spectrum(path)
    assert dict(zip(spectrum.along(AXIS)[0].round(), spectrum.values, strict=True)) == {1000: 0.9, 500: 0.8}


def written(folder, text):
    (path := folder / "a.txt").write_text(text, "utf-8")
    return read_spectrum(path)


@pytest.mark.parametrize(
    "fill",
    [-1, -9.99, -99, 99, -999, -999.9, -999.25, 999, -9999, 9999, -32768, 65535, 1e32, -1.23e34, 9.96921e36],
)
def test_a_usual_fill_is_no_value(tmp_path, fill):
    spectrum = written(tmp_path, f"400,0.9\n404,{fill}\n408,0.8\n")
    np.testing.assert_equal(spectrum.values, [0.9, np.nan, 0.8])
    assert spectrum.fills == (fill,)


@pytest.mark.parametrize("word", ["", "NaN", "N/A", "--", "****", "#DIV/0!", "#N/A", "inf", "null", "?"])
def test_a_word_for_no_value_is_none(tmp_path, word):
    np.testing.assert_equal(written(tmp_path, f"400,0.9\n404,{word}\n408,0.8\n").values, [0.9, np.nan, 0.8])


@pytest.mark.parametrize(
    "values", [[98.5, 99, 97], [99, 99, 99], [-0.9, -1, 0.4], [9000, 9999, 12000], [0, -1, 0]]
)
def test_a_measurement_that_equals_a_fill_is_kept(tmp_path, values):
    text = "".join(f"{998 + at} {value}\n" for at, value in enumerate(values))
    spectrum = written(tmp_path, text)
    assert (spectrum.positions.tolist(), spectrum.values.tolist()) == ([998, 999, 1000], values)


@pytest.mark.parametrize(
    ("heading", "scale"),
    [
        ("Y Units: Reflectance (percent)", 100),
        ("X Units: Wavelength (micrometers)\nY Units:Reflectance (percentage)\nFirst X Value: 8", 100),
        ("wavelength reflectance (%)", 100),
        ("wavelength R1 %", 100),
        ("wavelength %R", 100),
        ("wavelength R1（％）", 100),
        ("wavelength R1_pct", 100),
        ("wavelength R1\num %", 100),
        ("Wavelength (um) Reflectance factor [%]", 100),
        ("# Reflectance is given in percent\nwavelength R1", 100),
        ("# units = %\nwavelength R1", 100),
        ("Description: 50% olivine, 5 percent clay\nwavelength R1", 1),
        ("# The 99% reflectance standard\nwavelength R1", 1),
        ('wavelength "grey 40%"', 1),
    ],
)
def test_percent_is_taken_from_the_header_however_dark_the_sample(tmp_path, heading, scale):
    assert written(tmp_path, f"{heading}\n8 0.5\n9 1.25\n").values.tolist() == [0.5 / scale, 1.25 / scale]


def test_numbers_may_carry_the_percent_sign_but_only_all_alike(tmp_path):
    assert written(tmp_path, "nm,R1 (%)\n400,40%\n500,1 %\n").values.tolist() == [0.4, 0.01]
    with pytest.raises(ProductError, match=r"line 3: 0\.5 lacks the %"):
        written(tmp_path, "nm,R1\n400,40%\n500,0.5\n")


@pytest.mark.parametrize(
    ("heading", "wavenumber"),
    [
        ("X Units: Wavelength (nanometers)", 1e4),
        ("# wavelengths are in nm\nx y", 1e4),
        ("wavelength y\n(nm)", 1e4),
        ("wavelength (Å) y", 1e5),
        ("X Units: Wavenumber (cm-1)\nParticle Size: 45 um", 1e3),
        ("Grains of 45 um", 1e3),
    ],
)
def test_a_declared_unit_of_position_comes_before_the_one_that_would_fit(tmp_path, heading, wavenumber):
    assert written(tmp_path, f"{heading}\n1000 0.5\n1200 0.6\n").along(AXIS)[0][0] == pytest.approx(
        wavenumber
    )


def test_wavelengths_are_never_taken_for_wavenumbers(tmp_path):
    assert written(tmp_path, "wavelength y\n1000 0.5\n1200 0.6\n").along(AXIS)[1] != AXIS.unit
