import numpy as np
import pytest

from mertools_gui.formats.user_tables.reference_spectrum import ReferenceSpectrum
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
    spectrum = ReferenceSpectrum.load(path)
    assert dict(zip(spectrum.along(AXIS)[0].round(), spectrum.values, strict=True)) == {1000: 0.9, 500: 0.8}
