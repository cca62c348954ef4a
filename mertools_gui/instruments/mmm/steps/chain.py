"""This module puts the camera steps in order, and picks those that make the best first picture."""

from mertools_gui.instruments.mmm.acquisition import Acquisition
from mertools_gui.instruments.mmm.steps.bad_pixels import BAD_PIXELS
from mertools_gui.instruments.mmm.steps.color import COLOR
from mertools_gui.instruments.mmm.steps.dark import DARK, dark_area
from mertools_gui.instruments.mmm.steps.decompand import DECOMPAND
from mertools_gui.instruments.mmm.steps.demosaic import DEMOSAIC
from mertools_gui.instruments.mmm.steps.flat import FLAT
from mertools_gui.instruments.mmm.steps.i_over_f import I_OVER_F
from mertools_gui.instruments.mmm.steps.linearize import LINEARIZE
from mertools_gui.instruments.mmm.steps.radiance import RADIANCE
from mertools_gui.instruments.mmm.steps.smear import SMEAR
from mertools_gui.model.steps.recipe import Recipe, StepLike
from mertools_gui.model.steps.step import Calibration

# The steps that treat each pixel alone come last, where a change to them costs least.
STEPS = (DECOMPAND, DARK, SMEAR, FLAT, BAD_PIXELS, DEMOSAIC, LINEARIZE, RADIANCE, I_OVER_F, COLOR)
_SCREEN_GAMMA = 2.2


def camera_calibration(acquisition: Acquisition, shape: tuple[int, int, int], is_scaled: bool) -> Calibration:
    """Return the camera steps, with the default recipe for an image of this (band, line, sample) shape."""
    is_colour = shape[0] == 3 or (acquisition.is_mosaic and acquisition.passed_colour == "all")
    preferred: list[StepLike] = []
    if not acquisition.is_rdr and (is_colour or acquisition.is_mosaic):
        if acquisition.is_companded:
            preferred.append("decompand")
        if dark_area(acquisition, *shape[1:]):
            preferred.append("dark")
    if acquisition.is_mosaic:
        preferred.append("demosaic")
    if is_scaled:
        preferred.append("i_over_f")
    if is_colour and "C" not in acquisition.processing:
        preferred.append(("color", {"gamma": _SCREEN_GAMMA}))
    return Calibration(STEPS, Recipe.of(preferred))
