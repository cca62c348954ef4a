"""This module knows the words by which a heading names a spectrum's positions, values and units."""

import re

from mertools_gui.formats.user_tables.units import PositionUnit, Scale, SpectralQuantity

# Whole words only: microcline is a mineral.
_UNIT_WORDS = {
    PositionUnit.NANOMETRE: r"nm|nanomet(?:er|re)s?",
    PositionUnit.MICROMETRE: r"[uµμ]m|microns?|micromet(?:er|re)s?",
    PositionUnit.WAVENUMBER: r"cm ?(?:\^|\*\*)? ?[({]?[-–⁻ ] ?[1¹][)}]?|1/cm|cm1|cm\?[1¹?]",
    PositionUnit.ANGSTROM: r"å|[aå]ngstr[oö]ms?",
}
_QUANTITY_WORDS = {
    SpectralQuantity.EMISSIVITY: r"emissivit(?:y|ies)|emittance",
    SpectralQuantity.REFLECTANCE: r"reflect[ae]nces?|reflectivity",
    SpectralQuantity.TRANSMITTANCE: r"transmittance|transmission",
    SpectralQuantity.ABSORBANCE: r"absorbance",
}
POSITION_UNIT = "|".join(_UNIT_WORDS.values())
_PLUS_MINUS = r"±|\+/?-"
_DOUBTFUL_DEVIATION = r"s\.?e\.?m\.?|s\.?e\.?|var|ci|rms|noise"  # these can also be part of a sample's name
DEVIATION = (
    r"(?:standard|std?\.?) ?(?:dev\.?|deviation|error|err)|(?:[123]|±)?(?:s\.?d\.?|sigma|σ)|std|errs?"
    rf"|errors?|error ?bars?|unc\.?|uncert\.?|uncertaint(?:y|ies)|variance"
    rf"|{_PLUS_MINUS}|{_DOUBTFUL_DEVIATION}"
)
_QUANTITY = "|".join(_QUANTITY_WORDS.values())
_PERCENT = r"%|\bper ?cent(?:age)?\b|\bpct\b"
_FRACTION = r"fractions?|fractional|0 ?(?:-|–|to|\.\.) ?1"
_NO_UNIT = r"[-–—]*|unitless|dimensionless|none|n/a|a\.u\."
_VALUE_WORD = rf"{_QUANTITY}|{_PERCENT}|% ?[RT]|{_FRACTION}"
_VALUE_UNIT = rf"(?:(?:{_VALUE_WORD}|in)[ ,()\[\]]*){{1,3}}"

_WAVELENGTH = re.compile(r"wave ?length|\b(?:lambda|wvl|wl)\b|λ")
_WAVENUMBER = re.compile(r"wave ?number|\b(?:wn|wavenum)\b")
_COMPOSITION = r"(?:wt|mol|vol|at|mass|weight|volume|area|modal)\.?"
# As in "grey 40%" and "Fo90 mol%".
_AMOUNT = re.compile(
    rf"(?<![^\W_])(?:\d+(?:[.,]\d+)?(?:{_COMPOSITION})?|{_COMPOSITION})[ _]?(?:{_PERCENT})", re.I
)
# "Low-reflectance basalt" describes a sample, and says nothing of what its column holds.
_DESCRIPTION = re.compile(rf"\b(?:(?:low|high)(?:e[rs]t?)?|medium|moderate|intermediate)[ -]+(?:{_QUANTITY})")
_BRACKETED_UNIT = re.compile(rf"\s?[(\[](?:{_VALUE_UNIT}|{_NO_UNIT})[)\]]$", re.I)
_BARE_PERCENT = re.compile(r"(?: ?[/,]| in)?(?:[ _]?%|[ _](?:percent|pct))$", re.I)
_PLAIN_POSITION = re.compile(
    r"(?:wave ?(?:length|number)s?|lambda|wvl|wl|λ|wn|wavenum|cent(?:er|re|ral)|effective|eff|mean|band"
    rf"|filter|vacuum|air|in|x|{POSITION_UNIT}|\.\d+|\W)*+"
)
_LINKS = r"(?:\W+(?:is|are|given|in|as|factor|values|units?))*"
_OTHER_SUBJECT = r"(?:errors?|uncertaint(?:y|ies)|deviations?|accuracy|precision|noise|original|raw|source)"
_HUNDREDTHS = re.compile(rf"(?:{_PERCENT})\W*?(?:/|÷|(?:then |and )?divided by|over) ?100\b")
_OTHER_PERCENT = re.compile(
    rf"\b(?:from|not|was|were|originally|formerly|than|instead of|for"
    rf"|{_OTHER_SUBJECT}(?:(?: of| in| on)?(?: the)? (?:{_QUANTITY}|data))?){_LINKS}\W*?(?:{_PERCENT})"
)
# A bare "units" or "values" must open its clause: in "humidity units" it is something else's.
_SAYS_PERCENT = re.compile(
    rf"(?:{_QUANTITY}|(?:^|[,;.:(])\W*(?:(?:the|all|y|spectral) )*(?:values?|units?|data))"
    rf"{_LINKS}\W*?(?:{_PERCENT})|(?:{_PERCENT}) *(?:{_QUANTITY})"
)
_RESCALED = re.compile(r"divided by 100|/ ?100\b|\b(?:to|as) (?:a )?fraction")
_ANCILLARY_WORDS = {
    "a bandwidth": rf"(?:fwhm|band ?width|band ?pass)s?(?:(?: in)?\W*(?:{POSITION_UNIT})\W*)?",
    "a number of measurements": r"n|counts?",
}


def _normalise(text: str) -> str:
    return text.lower().replace("_", " ").strip()


def position_unit(text: str) -> PositionUnit | None:
    """Find the unit of wavelength or wavenumber that a heading gives."""
    text = _normalise(text)
    for unit, words in _UNIT_WORDS.items():
        if re.search(rf"(?:\b|length)(?:{words})(?!\w)", text):
            return unit
    return PositionUnit.WAVENUMBER if _WAVENUMBER.search(text) else None


def unit_said_of_positions(sentence: str) -> PositionUnit | None:
    """Find the unit in words such as "wavelengths are in nm"."""
    lead = r"wave ?(?:length|number)s?(?:\W+(?:is|are|given|in|units?))*\W+"
    match = re.search(rf"{lead}({POSITION_UNIT})(?!\w)", _normalise(sentence))
    return position_unit(match[1]) if match else None


def says_wavelength(text: str) -> bool:
    """Return whether a text speaks of wavelength."""
    return bool(_WAVELENGTH.search(_normalise(text)))


def names_position(name: str) -> bool:
    """Return whether a heading speaks of wavelength or wavenumber."""
    return says_wavelength(name) or bool(_WAVENUMBER.search(_normalise(name)))


def names_only_position(name: str) -> bool:
    """Tell "Centre wavelength (nm)" from "quartz (wavelength corrected)", which may be a sample."""
    return is_position_unit(name) or (
        names_position(name) and bool(_PLAIN_POSITION.fullmatch(_normalise(name)))
    )


def is_position_unit(name: str) -> bool:
    """Return whether a heading is a unit of position and no more. A value's unit may hold cm⁻¹ or µm too."""
    return bool(re.fullmatch(rf"(?:x )?\W*(?:{POSITION_UNIT})\W*", _normalise(name)))


def is_unit(cell: str) -> bool:
    """Return whether a cell only says what a column measures, and so cannot tell one column from another."""
    words = rf"[(\[].*[)\]]|{_NO_UNIT}|{_VALUE_UNIT}"
    return bool(re.fullmatch(words, _normalise(cell), re.I)) or is_position_unit(cell)


def quantity_in(text: str) -> SpectralQuantity | None:
    """Find the one quantity that a heading names; None if it names none, or several."""
    plain = _DESCRIPTION.sub("", _normalise(text))
    quantities = [name for name, words in _QUANTITY_WORDS.items() if re.search(rf"\b(?:{words})\b", plain)]
    return quantities[0] if len(quantities) == 1 and not re.search(r"\b1 ?[-–]", text) else None


def _without_other_percents(text: str) -> str:
    """Take out each percent that is an amount, or is said of errors or of what the values once were."""
    text = _HUNDREDTHS.sub("(fraction)", _AMOUNT.sub("amount", _normalise(text)))
    return _OTHER_PERCENT.sub("other", text)


def scale_in(heading: str) -> Scale | None:
    """Find whether a column's heading declares percent or fractions. "Grey 40%" is only a name."""
    heading = _without_other_percents(heading)
    if re.search(_PERCENT, heading):
        return Scale.PERCENT
    return Scale.FRACTION if re.search(rf"[(\[](?:{_FRACTION})[)\]]|^(?:{_FRACTION})$", heading) else None


def declared_scale(declaration: str) -> Scale | None:
    """Read what follows a key such as "Units:". The scale that comes first stands; the rest explains it."""
    declaration = _without_other_percents(declaration)
    first = re.search(rf"({_PERCENT})|\b(?:{_FRACTION})\b(?! ?[x×*] ?100)", declaration)
    if not first:
        return None
    if not first[1]:
        return Scale.FRACTION
    return None if _RESCALED.search(declaration) else Scale.PERCENT


def says_percent(sentence: str) -> bool:
    """Return whether a title says that the values are in percent, and not merely that a sample is 5% clay."""
    sentence = _without_other_percents(sentence)
    return bool(_SAYS_PERCENT.search(sentence)) and not _RESCALED.search(sentence)


def without_unit(name: str) -> str:
    """Take the unit off a name such as "R1 (%)"."""
    name = _BRACKETED_UNIT.sub("", name)
    return (name if _AMOUNT.search(name) else _BARE_PERCENT.sub("", name)).strip()


def deviation_of(name: str) -> str | None:
    """Return the name whose error a heading gives, or None if it gives no error.

    "albite SD" gives "albite", and a bare "SD" gives an empty string.
    """
    plain = re.sub(rf"(?<=\w)(?={_PLUS_MINUS})", " ", _normalise(without_unit(name)))
    match = re.fullmatch(rf"(?:(.*?)[ (-]+)??(?:{DEVIATION})\)?(?:\.\d+)?", plain)
    match = match or re.fullmatch(rf"(?:{DEVIATION})(?: of)?[ (]+(.*?)\)?", plain)
    return (match[1] or "") if match else None


def ancillary_role(name: str) -> str | None:
    """Say what a heading such as "FWHM (nm)" or "n" describes, or return None for any other.

    The ".1" that pandas adds to a repeated heading is ignored.
    """
    plain = re.sub(r"\.\d+$", "", _normalise(without_unit(name)))
    for role, words in _ANCILLARY_WORDS.items():
        if re.fullmatch(words, plain):
            return role
    return None


def may_name_a_sample(name: str) -> bool:
    """Return whether a heading that reads as an error's, such as "albite SEM", could be a sample's too."""
    return bool(re.search(rf"\b(?:{_DOUBTFUL_DEVIATION})(?!\w)", _normalise(name)))
