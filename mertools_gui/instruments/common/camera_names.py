"""The rover cameras' everyday names."""

import re

_NAMES = (
    (r"PANCAM", "Pancam"),
    (r"NAVCAM|^NAV_", "Navcam"),
    (r"FRONT_HAZCAM|^FHAZ_", "Front Hazcam"),
    (r"REAR_HAZCAM|^RHAZ_", "Rear Hazcam"),
    (r"^MI$", "Microscopic Imager"),
)


def everyday_name(instrument_id: str) -> str:
    """Empty for any other instrument."""
    return next((name for pattern, name in _NAMES if re.search(pattern, instrument_id.upper())), "")


def eye_of(instrument: str) -> str:
    """L, R or nothing."""
    found = re.search(r"(?:_| )(L)EFT|(?:_| )(R)IGHT", instrument.upper())
    return found[1] or found[2] if found else ""
