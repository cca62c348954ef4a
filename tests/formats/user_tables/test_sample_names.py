"""What a sample's name says of the sample declares nothing of its column."""

import pytest

from mertools_gui.formats.user_tables.spectrum_file import read_spectra


@pytest.mark.parametrize(
    "name", ["a (5 wt%)", "a (Fo90 mol%)", "a (2wt.% H2O)", "Low Reflectance Basalt", "high-reflectance salt"]
)
def test_a_column_is_read_as_under_a_plain_name(tmp_path, name):
    path = tmp_path / "library.csv"
    path.write_text(f"Wavenumber (cm-1),{name},b\n" + "".join(f"{400 + k},0.{k},0.{k}\n" for k in (5, 6, 7)))
    first, second = read_spectra(path).spectra
    assert (first.name, first.quantity, first.values.tolist()) == (name, second.quantity, [0.5, 0.6, 0.7])
