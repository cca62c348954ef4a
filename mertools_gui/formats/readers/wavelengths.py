"""This module brings band centres that a label gives in several units of length into one."""

from collections.abc import Sequence

_NANOMETRES = {
    **dict.fromkeys(("nm", "nanometer", "nanometre"), 1.0),
    **dict.fromkeys(("um", "µm", "μm", "micron", "micrometer", "micrometre"), 1e3),
    **dict.fromkeys(("mm", "millimeter", "millimetre"), 1e6),
    **dict.fromkeys(("cm", "centimeter", "centimetre"), 1e7),
    **dict.fromkeys(("m", "meter", "metre"), 1e9),
    "angstrom": 0.1,
}


def in_nanometres(centres: Sequence[float], units: Sequence[str]) -> list[float] | None:
    """Return each centre in nanometres, or None unless every unit is a known length."""
    names = [unit.lower() if unit.lower() == "ms" else unit.lower().removesuffix("s") for unit in units]
    if not set(names) <= _NANOMETRES.keys():
        return None
    return [centre * _NANOMETRES[name] for centre, name in zip(centres, names, strict=True)]
