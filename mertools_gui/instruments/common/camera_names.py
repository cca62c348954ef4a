"""This module reads the instrument and the eye from a label's INSTRUMENT_ID."""

import re

from mertools_gui.model.identity import Eye, Instrument

_INSTRUMENT_IDS = (
    (r"PANCAM", Instrument.PANCAM),
    (r"NAVCAM|^NAV_", Instrument.NAVCAM),
    (r"FRONT_HAZCAM|^FHAZ_", Instrument.FRONT_HAZCAM),
    (r"REAR_HAZCAM|^RHAZ_", Instrument.REAR_HAZCAM),
    (r"^MI$", Instrument.MICROSCOPIC_IMAGER),
    (r"^DESCAM$", Instrument.DESCENT_CAMERA),
    (r"^APXS$", Instrument.APXS),
)


def instrument_of(instrument_id: str) -> Instrument | None:
    """Return the rover camera or APXS that an id names, or None for any other instrument."""
    for pattern, instrument in _INSTRUMENT_IDS:
        if re.search(pattern, instrument_id.upper()):
            return instrument
    return None


def eye_of(instrument_id: str) -> Eye | None:
    """Return the eye that an id names, or None if it names neither."""
    match = re.search(r"[_ ](LEFT|RIGHT)", instrument_id.upper())
    return Eye[match[1]] if match else None
