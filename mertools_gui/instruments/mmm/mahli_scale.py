"""This module finds the size of a MAHLI pixel from the working distance in its label."""

from mertools_gui.instruments.mmm.acquisition import Acquisition
from mertools_gui.model.identity import Instrument
from mertools_gui.model.label import Block

# Edgett et al. (2015), the MAHLI calibration report: µm a pixel = 6.9001 + 3.5201 × centimetres.
_AT_WINDOW = 6.9001e-6
_PER_METRE = 3.5201e-4
_MAX_DISTANCE = 2.1  # metres; beyond it the lens is focused at infinity
_METRES = {"M": 1.0, "CM": 0.01, "MM": 0.001}


def mahli_pixel_scale(root: Block, acquisition: Acquisition) -> tuple[float, float] | None:
    """Return the working distance and the size of a stored pixel, in metres, or None if they are unknown."""
    derived = root.block("DERIVED_IMAGE_PARMS")
    keyword = "MSL:BEST_FOCUS_DISTANCE"
    distance = (derived.number(keyword) or 0) * _METRES.get(derived.unit(keyword).upper() or "M", 0)
    is_mahli = acquisition.camera is not None and acquisition.camera.instrument is Instrument.MAHLI
    if not (is_mahli and 0 < distance <= _MAX_DISTANCE):
        return None
    return distance, (_AT_WINDOW + _PER_METRE * distance) * acquisition.scale
