"""The words by which a heading names a spectrum's positions, its values and their units."""

import re

from mertools_gui.model.axis import MICROMETRE, NANOMETRE, WAVENUMBER

ANGSTROM = "Å"
EMISSIVITY, REFLECTANCE = "emissivity", "reflectance"

# Whole words only: microcline is a mineral.
_UNIT_WORDS = {
    NANOMETRE: r"nm|nanomet(?:er|re)s?",
    MICROMETRE: r"[uµμ]m|microns?|micromet(?:er|re)s?",
    WAVENUMBER: r"cm ?(?:\^|\*\*)? ?[({]?[-–⁻ ] ?[1¹][)}]?|1/cm|cm1|cm\?[1¹?]",
    ANGSTROM: r"å|[aå]ngstr[oö]ms?",
}
_QUANTITY_WORDS = {
    EMISSIVITY: r"emissivit(?:y|ies)|emittance",
    REFLECTANCE: r"reflect[ae]nces?|reflectivity",
    "transmittance": r"transmittance|transmission",
    "absorbance": r"absorbance",
}
POSITION_UNIT = "|".join(_UNIT_WORDS.values())
DEVIATION = r"(?:standard|std?\.?) ?(?:dev\.?|deviation|error|err)|s\.?d\.?|std|sigma|σ|err|error|uncertainty"
_QUANTITY = "|".join(_QUANTITY_WORDS.values())
_PERCENT = r"%|\bper ?cent(?:age)?\b|\bpct\b"
_FRACTION = r"fractions?|fractional|0 ?(?:-|–|to|\.\.) ?1"
_NO_UNIT = r"[-–—]*|unitless|dimensionless|none|n/a|a\.u\."
_VALUE_WORD = rf"{_QUANTITY}|{_PERCENT}|% ?[RT]|{_FRACTION}"
_VALUE_UNIT = rf"(?:(?:{_VALUE_WORD}|in)[ ,()\[\]]*){{1,3}}"

_WAVELENGTH = re.compile(r"wave ?length|\b(?:lambda|wvl|wl)\b|λ")
_WAVENUMBER = re.compile(r"wave ?number|\b(?:wn|wavenum)\b")
_AMOUNT = re.compile(rf"(?<![^\W_])\d+(?:[.,]\d+)?[ _]?(?:{_PERCENT})", re.I)  # as in "grey 40%"
_BRACKETED_UNIT = re.compile(rf"\s?[(\[](?:{_VALUE_UNIT}|{_NO_UNIT})[)\]]$", re.I)
_BARE_PERCENT = re.compile(r"(?: ?[/,]| in)?(?:[ _]?%|[ _](?:percent|pct))$", re.I)
_SAYS_PERCENT = re.compile(
    rf"(?:{_QUANTITY}|\bvalues?|\bunits?|\bdata)(?:\W+(?:is|are|given|in|as|factor|values))*\W*?(?:{_PERCENT})"
    rf"|(?:{_PERCENT}) *(?:{_QUANTITY})"
)


def _plain(text: str) -> str:
    return text.lower().replace("_", " ").strip()


def position_unit(text: str) -> str:
    """Finds the unit of wavelength or wavenumber that a heading gives; empty if it gives none."""
    text = _plain(text)
    for unit, words in _UNIT_WORDS.items():
        if re.search(rf"(?:\b|length)(?:{words})(?!\w)", text):
            return unit
    return WAVENUMBER if _WAVENUMBER.search(text) else ""


def unit_said_of_positions(sentence: str) -> str:
    """Finds the unit in words such as "wavelengths are in nm"; empty if there are none."""
    lead = r"wave ?(?:length|number)s?(?:\W+(?:is|are|given|in|units?))*\W+"
    match = re.search(rf"{lead}({POSITION_UNIT})(?!\w)", _plain(sentence))
    return position_unit(match[1]) if match else ""


def says_wavelength(text: str) -> bool:
    return bool(_WAVELENGTH.search(_plain(text)))


def names_position(name: str) -> bool:
    """Whether a heading speaks of wavelength or wavenumber."""
    return says_wavelength(name) or bool(_WAVENUMBER.search(_plain(name)))


def is_position_unit(name: str) -> bool:
    """Whether a heading is such a unit and no more. A value's unit may hold cm⁻¹ or µm too."""
    return bool(re.fullmatch(rf"(?:x )?\W*(?:{POSITION_UNIT})\W*", _plain(name)))


def is_unit(cell: str) -> bool:
    """Whether a cell only says what a column measures, and so cannot tell one column from another."""
    words = rf"[(\[].*[)\]]|{_NO_UNIT}|{_VALUE_UNIT}"
    return bool(re.fullmatch(words, _plain(cell), re.I)) or is_position_unit(cell)


def quantity_in(text: str) -> str:
    """Finds the one quantity that a heading names; empty if it names none, or several."""
    found = [name for name, words in _QUANTITY_WORDS.items() if re.search(rf"\b(?:{words})\b", _plain(text))]
    return found[0] if len(found) == 1 and not re.search(r"\b1 ?[-–]", text) else ""


def full_scale_in(heading: str) -> float | None:
    """Finds whether a column's heading declares percent (100) or fractions (1). "Grey 40%" is only a name."""
    heading = _plain(heading)
    if re.search(_PERCENT, _AMOUNT.sub("#", heading)):
        return 100.0
    return 1.0 if re.search(rf"[(\[](?:{_FRACTION})[)\]]|^(?:{_FRACTION})$", heading) else None


def says_percent(sentence: str) -> bool:
    """Whether a title says that the values are in percent, and not merely that the sample is 5% clay."""
    return bool(_SAYS_PERCENT.search(_AMOUNT.sub("amount", _plain(sentence))))


def without_unit(name: str) -> str:
    """Takes the unit off a name such as "R1 (%)"."""
    name = _BRACKETED_UNIT.sub("", name)
    return (name if _AMOUNT.search(name) else _BARE_PERCENT.sub("", name)).strip()


def deviation_of(name: str) -> str | None:
    """For a heading such as "albite SD", gives "albite", and for "SD" gives ""; None for any other."""
    plain = _plain(without_unit(name))
    match = re.fullmatch(rf"(?:(.*?)[ (-]+)??(?:{DEVIATION})\)?(?:\.\d+)?", plain)
    match = match or re.fullmatch(rf"(?:{DEVIATION})(?: of)?[ (]+(.*?)\)?", plain)
    return (match[1] or "") if match else None
