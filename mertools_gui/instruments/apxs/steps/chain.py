"""This module lists the APXS steps in order, and those that run by default."""

from mertools_gui.instruments.apxs.steps.counting import BACKGROUND, RATE
from mertools_gui.instruments.apxs.steps.energy import ENERGY
from mertools_gui.instruments.apxs.steps.fit import FIT
from mertools_gui.instruments.apxs.steps.summing import SUM
from mertools_gui.model.steps.recipe import Recipe
from mertools_gui.model.steps.step import Calibration

CALIBRATION = Calibration(
    (SUM, RATE, BACKGROUND, ENERGY, FIT), Recipe.of([("sum", {"align": True}), "energy"])
)
