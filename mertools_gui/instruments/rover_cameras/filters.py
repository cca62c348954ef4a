"""This module turns a Pancam frame into one band of a stack of filters."""

import re
from typing import NamedTuple

from mertools_gui.instruments.common.camera_names import eye_of, instrument_of
from mertools_gui.instruments.common.mer_names import decode_mer_name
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


class _FilterEvidence(NamedTuple):
    """`_FilterEvidence` holds the filter as each of three keywords gives it, or None where one does not."""

    by_name: Filter | None
    by_number: Filter | None
    by_id: Filter | None
    named_wavelength: int | None

    @property
    def chosen(self) -> Filter | None:
        """Return FILTER_NAME's filter, unless the other two agree on another."""
        is_outvoted = self.by_number is not None and self.by_number == self.by_id
        return self.by_number if is_outvoted else self.by_name or self.by_number


def _filter_evidence(root: Block) -> _FilterEvidence:
    instrument_id = root.text("INSTRUMENT_ID")
    if instrument_of(instrument_id) is not Instrument.PANCAM:
        return _FilterEvidence(None, None, None, None)
    state = root.block("INSTRUMENT_STATE_PARMS")
    named = _FILTER_NAME.search(state.text("FILTER_NAME").upper())
    eye, number = eye_of(instrument_id), state.integer("FILTER_NUMBER")
    product_id = decode_mer_name(root.text("PRODUCT_ID"))
    return _FilterEvidence(
        Filter(Eye(named[1]), int(named[2])) if named else None,
        Filter(eye, number) if eye and number else None,
        product_id.identity.filter if product_id else None,
        int(named[3]) if named else None,
    )


def pancam_filter(root: Block) -> tuple[Filter, int] | None:
    """Return a Pancam frame's filter and its wavelength in nm, or None for another camera or no filter."""
    evidence = _filter_evidence(root)
    chosen = evidence.chosen
    if chosen is None or chosen.number is None:
        return None
    named_wavelength = evidence.named_wavelength if chosen == evidence.by_name else None
    wavelength = _WAVELENGTHS[chosen.eye].get(chosen.number) or named_wavelength
    return (chosen, wavelength) if wavelength else None


def filter_conflict(root: Block) -> str:
    """Return a sentence on a Pancam label that names two filters, or "" for any other label."""
    evidence = _filter_evidence(root)
    by_name, by_number, chosen = evidence.by_name, evidence.by_number, evidence.chosen
    if not (by_name and by_number and chosen) or by_name == by_number:
        return ""
    source = "PRODUCT_ID says too" if chosen == evidence.by_id else "FILTER_NAME says"
    return (
        f"FILTER_NAME gives the filter as {by_name.name}, but INSTRUMENT_ID and FILTER_NUMBER as "
        f"{by_number.name}; it was taken to be {chosen.name}, as {source}."
    )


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
