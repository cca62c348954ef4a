"""This module turns a Pancam frame into one band of a stack of filters."""

import re

from mertools_gui.instruments.common.camera_names import eye_of, instrument_of
from mertools_gui.model import quantity as quantities
from mertools_gui.model.capabilities import FilterBand
from mertools_gui.model.identity import CameraMode, Eye, Filter, Instrument
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block
from mertools_gui.model.quantity import QuantityKind

# As in PANCAM_L2_753NM. The number is not always the filter's wavelength.
_FILTER_NAME = re.compile(r"([LR])(\d)_(\d{3,4})NM")
# The effective wavelengths of the geology filters, in nm (Bell et al. 2003).
_WAVELENGTHS = {
    Eye.LEFT: {2: 753, 3: 673, 4: 601, 5: 535, 6: 482, 7: 432},
    Eye.RIGHT: {1: 436, 2: 754, 3: 803, 4: 864, 5: 904, 6: 934, 7: 1009},
}
_CORRECTION_FLAGS = {"shutter": "SHUTTER_EFFECT_CORRECTION_FLAG", "flat": "FLAT_FIELD_CORRECTION_FLAG"}


def pancam_filter(root: Block) -> tuple[Filter, int] | None:
    """Return a Pancam frame's filter and its wavelength in nm, or None for another camera or no filter."""
    instrument_id = root.text("INSTRUMENT_ID")
    if instrument_of(instrument_id) is not Instrument.PANCAM:
        return None
    state = root.block("INSTRUMENT_STATE_PARMS")
    named = _FILTER_NAME.search(state.text("FILTER_NAME").upper())
    eye = Eye(named[1]) if named else eye_of(instrument_id)
    number = int(named[2]) if named else state.integer("FILTER_NUMBER")
    if eye is None or number is None:
        return None
    wavelength = _WAVELENGTHS[eye].get(number) or (int(named[3]) if named else None)
    return (Filter(eye, number), wavelength) if wavelength else None


def pancam_band(root: Block, image: Image) -> FilterBand | None:
    """Return a frame as a filter band, or None unless it has one band and is through a Pancam filter.

    Unscaled values are divided by the exposure, where the label gives it, to DN/s.
    """
    found = pancam_filter(root)
    if found is None or image.shape[0] != 1:
        return None
    camera_filter, wavelength = found
    state = root.block("INSTRUMENT_STATE_PARMS")
    values = image.physical()[0]
    quantity, unit = image.value_info.quantity, image.value_info.unit
    treatment = tuple(step for step, flag in _CORRECTION_FLAGS.items() if state.text(flag).upper() == "TRUE")
    if image.value_info.is_scaled:
        treatment = (root.block("DERIVED_IMAGE_PARMS").text("RADIOMETRIC_CORRECTION_TYPE") or "scale",)
    elif milliseconds := state.number("EXPOSURE_DURATION"):
        values = values * (1000 / milliseconds)
        quantity, unit = quantities.SIGNAL_RATE, "DN/s"
    else:
        quantity, unit = quantities.STORED_VALUE, "DN"
    keyword = "PIXEL_AVERAGING_WIDTH"
    binning = root.block("IMAGE_PARMS").integer(keyword) or state.integer(keyword) or 1
    line, sample = (root.block("IMAGE").integer(name) or 1 for name in ("FIRST_LINE", "FIRST_LINE_SAMPLE"))
    saturated = image.pixels().saturated
    instrument_id = root.text("INSTRUMENT_ID")
    name = instrument_id + (f" binned by {binning}" if binning > 1 else "")
    return FilterBand(
        camera=CameraMode(Instrument.PANCAM, camera_filter.eye, binning, name),
        filter=camera_filter,
        wavelength=wavelength,
        values=values,
        origin=((line - 1) // binning, (sample - 1) // binning),
        quantity=quantity,
        unit=unit,
        treatment=treatment,
        caveat="companded" if image.value_info.quantity.kind is QuantityKind.COMPANDED else "",
        saturated=None if saturated is None else saturated[0],
        is_linearised=root.text("GEOMETRY_PROJECTION_TYPE").upper() == "LINEARIZED",
    )
