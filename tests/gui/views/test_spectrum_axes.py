"""These tests check which cubes may plot each other's spectra."""

import numpy as np

from mertools_gui.gui.views.cube.spectra import SpectrumAxes
from mertools_gui.model.axis import Axis
from mertools_gui.model.quantity import Quantity


def axes(quantity, unit="K", axis_unit="nm"):
    return SpectrumAxes(Axis(np.arange(3.0), "Wavelength", axis_unit), quantity, unit, None)


def test_cubes_match_by_quantity_and_unit_whatever_their_titles():
    first = axes(Quantity("Temperature", scale="kinetic"))
    assert first.matches(axes(Quantity("Reworded", scale="kinetic")))
    assert not first.matches(axes(Quantity("Temperature", scale="brightness")))
    assert not first.matches(axes(first.quantity, unit="°C"))
    assert not first.matches(axes(first.quantity, axis_unit="µm"))
