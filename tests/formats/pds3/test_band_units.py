"""Band centres come in one unit, however many their label uses."""

import pvl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mertools_gui.base.notes import Notes
from mertools_gui.formats.pds3.qube import band_axis
from mertools_gui.model.label import build_block

NANOMETRES = {"nm": 1, "NANOMETERS": 1, "um": 1e3, "µm": 1e3, "MICRON": 1e3, "Angstrom": 0.1, "mm": 1e6}


def axis_of(items, unit=""):
    notes = Notes()
    return band_axis(
        "IMAGE", build_block("", BAND_BIN_CENTER=items, BAND_BIN_UNIT=unit), len(items), notes
    ), notes


@given(st.lists(st.tuples(st.floats(300, 30_000), st.sampled_from(list(NANOMETRES))), min_size=1))
def test_a_centre_is_the_same_length_in_whatever_unit_it_is_written(centres):
    axis, notes = axis_of([pvl.Quantity(length / NANOMETRES[unit], unit) for length, unit in centres])
    assert axis.values * NANOMETRES[axis.unit] == pytest.approx([length for length, _ in centres])
    assert notes == []


def test_a_bare_number_has_the_unit_that_is_given_for_all():
    axis, _ = axis_of([pvl.Quantity(600, "nm"), 0.7], "MICROMETER")
    assert (list(axis.values), axis.unit) == (pytest.approx([600, 700]), "nm")


@pytest.mark.parametrize("last", [pvl.Quantity(900, "cm-1"), pvl.Quantity(9, "furlong"), 9])
def test_units_that_cannot_be_made_one_give_band_numbers_and_a_note(last):
    axis, notes = axis_of([pvl.Quantity(600, "nm"), pvl.Quantity(0.7, "um"), last])
    assert (axis.is_index, len(notes)) == (True, 1)
