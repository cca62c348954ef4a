"""Libraries in each public layout give the same end-members, and a folder accounts for its files."""

from pathlib import Path

import numpy as np
import pytest

from mertools_gui import ProductError
from mertools_gui.formats.user_tables.spectrum_file import read_spectrum
from mertools_gui.instruments.minites.end_members import read_end_members
from mertools_gui.model.axis import WAVENUMBER, Axis
from tests.support import libraries
from tests.support.minites import band

AXIS = Axis(np.arange(400.0, 1600, 10), "Wavenumber", WAVENUMBER)
AT = np.arange(2100.0, 300, -2)
MICRONS = 1e4 / AT


def reflectances(at):
    """The second is so dark that it stays below 1.5 even in percent."""
    return {"bright": 0.02 + 0.3 * band(at, 1100, 90), "dark": 0.004 + 0.008 * band(at, 900, 90)}


def read(place, holds="emissivity"):
    members, _, notes = read_end_members(place, None, AXIS, np.ones(len(AXIS.values), bool), holds)
    return {each.name: each.values for each in members}, " ".join(notes)


def assert_right(members):
    wanted = reflectances(AXIS.values)
    assert [name[:4] for name in members] == [name[:4] for name in wanted]
    for found, values in zip(members.values(), wanted.values(), strict=True):
        np.testing.assert_allclose(1 - found, values, rtol=0.01)


@pytest.mark.parametrize("write", libraries.WRITERS)
def test_each_public_layout_gives_the_same_members(tmp_path, write):
    place = write(tmp_path, MICRONS, reflectances(AT))
    assert_right(read(place, "reflectance")[0])
    assert_right(read(tmp_path, "reflectance")[0])


@pytest.mark.parametrize("write", libraries.WRITERS[:-1])
def test_a_declared_reflectance_needs_no_setting_and_one_file_is_a_reference_spectrum(tmp_path, write):
    folder = write(tmp_path, MICRONS, reflectances(AT))
    members, notes = read(folder)
    assert_right(members)
    assert "1 − reflectance" in notes
    spectrum = read_spectrum(max(folder.glob("*bright*")))
    assert spectrum.along(AXIS)[0][np.nanargmax(spectrum.values)] == pytest.approx(1100, abs=1)


def test_splib07_finds_its_wavelengths_from_within_a_chapter_or_says_what_is_wrong(tmp_path, monkeypatch):
    monkeypatch.chdir(libraries.splib07(tmp_path, MICRONS, reflectances(AT)))
    assert_right(read(Path())[0])
    wavelengths = next(tmp_path.glob("*Wavelengths_NIC4*"))
    wavelengths.write_text(wavelengths.read_text() + "40.0\n")
    with pytest.raises(ProductError, match=r"has 900 values, but .* has 901 wavelengths"):
        read(tmp_path / "ChapterM_Minerals")
    wavelengths.unlink()
    with pytest.raises(ProductError, match="needs the library's file …_Wavelengths_NIC4"):
        read(tmp_path / "ChapterM_Minerals")


def test_a_folder_says_why_each_file_was_left_out(tmp_path):
    (tmp_path / "group" / "deeper").mkdir(parents=True)
    libraries.relab_table(tmp_path, np.linspace(0.3, 2.6, 50), {"visible": np.full(50, 0.3)})
    libraries.relab_text(tmp_path, np.linspace(2, 7, 50), {"short": np.full(50, 0.3)})
    texts = {
        "words.txt": ("nothing", "holds no rows"),
        "slip.csv": ("400,0.9\n404,O.9\n408,0.9", "line 2: 'O.9' is not a number"),
        "many.csv": ("cm-1,a,b\n400,0.9,0.9\n1600,0.9,0.9", "holds 2 spectra"),
        "pellet.txt": ("cm-1 absorbance\n400 0.9\n1600 0.9", "is absorbance"),
        "book.xlsx": ("", "does not end in"),
        "README.txt": ("", "only describes"),
    }
    for name, (text, _) in texts.items():
        (tmp_path / name).write_text(text)
    causes = [f"{name}: {cause}" for name, (_, cause) in texts.items()]
    causes += ["visible.tab: has no value among", "short.txt: covers only", "group/deeper: is a folder"]
    with pytest.raises(ProductError) as refusal:
        read(tmp_path)
    libraries.ecostress(tmp_path, MICRONS, reflectances(AT))
    members, notes = read(tmp_path)
    assert_right(members)
    assert [cause for cause in causes if cause not in notes or cause not in str(refusal.value)] == []


@pytest.mark.parametrize("fill", [-999, -1, -5, 0, 2, 9999, 12345, -1.23e34])
@pytest.mark.parametrize("holds", ["emissivity", "reflectance"])
def test_a_fill_is_never_fitted_nor_averaged_in(tmp_path, fill, holds):
    fill = -3 if (fill, holds) == (0, "reflectance") else fill
    values = np.column_stack(list(reflectances(AT).values()))
    values = 1 - values if holds == "emissivity" else values
    values[500, 0] = values[(AT > 1385) & (AT < 1455), 1] = fill
    np.savetxt(tmp_path / "a.txt", np.column_stack([AT, values]), header="wavenumber bright dark")
    members, notes = read(tmp_path / "a.txt", holds)
    gap = (AXIS.values > 1385) & (AXIS.values < 1455)
    assert (np.isnan(members["dark"]) == gap).all() and "missing" in notes
    members["dark"][gap] = 0.996
    assert_right(members)


def test_a_table_in_undeclared_percent_has_one_scale_and_says_so(tmp_path):
    values = 100 * np.column_stack(list(reflectances(AT).values()))
    np.savetxt(tmp_path / "a.txt", np.column_stack([AT, values]), header="wavenumber bright dark")
    members, notes = read(tmp_path / "a.txt", "reflectance")
    assert_right(members)
    assert "bright, dark: no unit is given for the reflectance, which was taken to be in percent" in notes


def test_what_is_guessed_of_a_file_without_a_heading_is_noted(tmp_path):
    for name, values in reflectances(AT).items():
        np.savetxt(tmp_path / f"{name}.txt", np.column_stack([MICRONS, values, values / 9]))
    members, notes = read(tmp_path, "reflectance")
    assert_right(members)
    assert "taken for a standard deviation" in notes and "taken to be in µm" in notes


def test_a_library_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("mertools_gui.formats.user_tables.spectral_library.MOST_MEMBERS", 1)
    with pytest.raises(ProductError, match="more than the 1 spectra allowed"):
        read(libraries.ecostress(tmp_path, MICRONS, reflectances(AT)))


def test_only_an_emissivity_headed_wavelength_may_be_in_wavenumbers(tmp_path):
    values = 1 - np.column_stack(list(reflectances(AT).values()))
    np.savetxt(tmp_path / "a.txt", np.column_stack([AT, values]), header="Wavelength bright dark")
    members, notes = read(tmp_path / "a.txt")
    assert_right(members)
    assert "taken to be in cm⁻¹" in notes
    with pytest.raises(ProductError, match="given by wavelength"):
        read(tmp_path / "a.txt", "reflectance")
