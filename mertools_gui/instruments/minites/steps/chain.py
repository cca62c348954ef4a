"""This module lists the Mini-TES steps in order, and those that run by default."""

from mertools_gui.instruments.minites.instrument import ProcessingLevel
from mertools_gui.instruments.minites.steps.common import SpectrometerProduct
from mertools_gui.instruments.minites.steps.radiance import RADIANCE
from mertools_gui.instruments.minites.steps.selection import AVERAGE_DWELLS, MASK_FLAGS
from mertools_gui.instruments.minites.steps.spectrum import SCALE, SPECTRUM
from mertools_gui.instruments.minites.steps.temperature import BRIGHTNESS_TEMPERATURE, EMISSIVITY
from mertools_gui.instruments.minites.steps.unmix import UNMIX
from mertools_gui.model.steps.recipe import Recipe, StepLike
from mertools_gui.model.steps.step import Calibration

STEPS = (SPECTRUM, SCALE, RADIANCE, MASK_FLAGS, AVERAGE_DWELLS, BRIGHTNESS_TEMPERATURE, EMISSIVITY, UNMIX)


def spectrometer_calibration(product: SpectrometerProduct) -> Calibration:
    """Return the steps for a product, with a default recipe that takes an EDR to radiance."""
    preferred: list[StepLike] = []
    if product.level in (ProcessingLevel.INTERFEROGRAM, ProcessingLevel.STORED_SPECTRUM):
        preferred.append("spectrum" if product.level is ProcessingLevel.INTERFEROGRAM else "scale")
        preferred.append(("radiance", {"source": "rdr" if product.sibling("RDR") else "estimate"}))
    return Calibration(STEPS, Recipe.of(preferred))
