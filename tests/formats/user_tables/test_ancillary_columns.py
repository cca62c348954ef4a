"""Columns of bandwidths and of numbers of measurements are no members of a library."""

import numpy as np
import pytest

from mertools_gui.base.errors import ProductError
from mertools_gui.formats.user_tables.spectral_library import read_library
from mertools_gui.formats.user_tables.spectrum_file import read_spectra, read_spectrum

POSITIONS = ("wavelength (um)", [8.0, 9.0, 10.0, 11.0])
ALBITE = ("albite", [0.96, 0.81, 0.85, 0.93])
QUARTZ = ("quartz", [0.52, 0.31, 0.9, 0.95])
WIDTHS = [0.6, 0.7, 0.7, 0.8]
COUNTS = [1, 1, 3, 1]
ANCILLARY = [
    *((name, WIDTHS) for name in ("FWHM", "fwhm_um", "FWHM (µm)", "FWHM [cm-1]", "Bandwidth")),
    *((name, COUNTS) for name in ("n", "N", "count", "Counts", "n.1")),
]


def write(path, columns, delimiter=","):
    rows = zip(*([name, *values] for name, values in columns), strict=True)
    path.write_text("\n".join(delimiter.join(map(str, row)) for row in rows), encoding="utf-8")
    return path


@pytest.mark.parametrize("delimiter", [",", " "])
@pytest.mark.parametrize("place", [1, 2, 3])
@pytest.mark.parametrize("extra", ANCILLARY)
def test_a_library_reads_as_it_would_without_the_column(tmp_path, extra, place, delimiter):
    columns = [POSITIONS, ALBITE, QUARTZ]
    columns.insert(place, extra)
    members, notes = read_library(write(tmp_path / "library.csv", columns, delimiter))
    assert [member.name for member in members] == ["albite", "quartz"]
    np.testing.assert_array_equal([member.spectrum.values for member in members], [ALBITE[1], QUARTZ[1]])
    assert len(notes) == 1
    assert f"the column {extra[0]} was taken for" in notes[0]


def test_each_spectrum_may_have_its_own_count(tmp_path):
    columns = [POSITIONS, ALBITE, ("n", COUNTS), QUARTZ, ("n", COUNTS)]
    members, notes = read_library(write(tmp_path / "library.csv", columns))
    assert [member.name for member in members] == ["albite", "quartz"]
    assert notes == ["library.csv: the column n was taken for a number of measurements, and not used."]


def test_a_file_in_a_folder_gives_its_one_spectrum(tmp_path):
    write(tmp_path / "albite.csv", [POSITIONS, ("FWHM", WIDTHS), ("emissivity", ALBITE[1])])
    (member,), notes = read_library(tmp_path)
    assert member.name == "albite"
    np.testing.assert_array_equal(member.spectrum.values, ALBITE[1])
    assert notes == ["albite.csv: the column FWHM was taken for a bandwidth, and not used."]


def test_a_table_of_bandwidths_alone_is_refused(tmp_path):
    with pytest.raises(ProductError, match="no column of values"):
        read_library(write(tmp_path / "bands.csv", [POSITIONS, ("FWHM", WIDTHS)]))


@pytest.mark.parametrize("name", ["N1", "nontronite", "Kern County", "quartz FWHM 4"])
def test_a_name_that_only_holds_such_a_word_stays(tmp_path, name):
    members, notes = read_library(write(tmp_path / "library.csv", [POSITIONS, ALBITE, (name, QUARTZ[1])]))
    assert [member.name for member in members] == ["albite", name]
    assert not notes


def test_other_tables_keep_such_columns(tmp_path):
    target = read_spectra(write(tmp_path / "target.csv", [POSITIONS, ("N", ALBITE[1]), ("S", QUARTZ[1])]))
    assert [spectrum.name for spectrum in target.spectra] == ["N", "S"]
    reference = read_spectrum(write(tmp_path / "reference.csv", [POSITIONS, ("counts", COUNTS)]))
    np.testing.assert_array_equal(reference.values, COUNTS)
