"""The spectra in a user's file: which column is which, and in what units."""

import re
from dataclasses import dataclass, replace

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.text import read_text
from mertools_gui.base.location import Location
from mertools_gui.formats.user_tables import vocabulary
from mertools_gui.formats.user_tables.headings import Heading
from mertools_gui.formats.user_tables.number_file import NumberFile, parse_numbers
from mertools_gui.formats.user_tables.spectrum import ReferenceSpectrum, measured_rows
from mertools_gui.formats.user_tables.splib07 import Splib07Reader, is_splib07
from mertools_gui.model.axis import NANOMETRE
from mertools_gui.model.values import Array

_SPLIB06 = re.compile(r"\s*USGS Digital Spectral Library", re.I)
_SPLIB06_TRANSMITTANCE = re.compile(r" TRAN *$", re.M)
_RELAB_COUNT = re.compile(r"\s*\d+ *\n")
_POSITION_KEY = re.compile(
    r"x[ _-]?(?:axis|(?:axis )?units?|label)|wave(?:length|number)[ _]units?|first column"
)
_VALUE_KEY = re.compile(
    r"y[ _-]?(?:axis|(?:axis )?units?|label)|(?:data |value )?units?|second column|quantity"
)
_COUNTER_NAME = re.compile(r"|index|channel|band|row|no\.?|n|#|unnamed: 0", re.I)
_LARGEST_DEVIATION = 0.5  # as a share of the mean value
_MOST_REPEATED = 0.4  # as a share of the rows


@dataclass(frozen=True)
class SpectrumFile:
    """The spectra of one file, in the order of its columns."""

    spectra: list[ReferenceSpectrum]
    remarks: tuple[str, ...] = ()  # what was assumed or passed over, in words that can follow its name
    lists_columns: bool = False  # it is an ENVI plot, or is headed like one


def read_spectra(path: Location) -> SpectrumFile:
    """Reads a column of positions and any number of named columns. A lone one may take the file's name."""
    return _read(path, Splib07Reader(), needs_names=True)


def read_lone_spectra(path: Location, splib07: Splib07Reader | None = None) -> SpectrumFile:
    """Reads a file that is expected to hold one spectrum, whose heading therefore need not name it."""
    return _read(path, splib07 or Splib07Reader(), needs_names=False)


def read_spectrum(path: Location) -> ReferenceSpectrum:
    """Reads a file of one spectrum, with or without its standard deviation."""
    spectra = read_lone_spectra(path).spectra
    if len(spectra) != 1:
        raise ProductError(path, f"holds {len(spectra)} spectra; a reference spectrum's file holds one")
    return spectra[0]


def _read(path: Location, splib07: Splib07Reader, needs_names: bool) -> SpectrumFile:
    text = read_text(path)
    if is_splib07(path, text):
        return SpectrumFile([splib07.read(path, text)])
    file = _with_known_columns(parse_numbers(path, text), text)
    remarks = [f"the column {name} holds no number" for name in file.empty]
    if needs_names or file.heading.lists_columns:
        file.check_heading()
    is_named = any(map(_is_position, file.titles)) if not needs_names else any(file.names)
    if not is_named and not file.heading.lists_columns and _has_deviations(file.values):
        file = replace(file, names=["", "", "SD"])
        remarks.append("the third column was taken for a standard deviation")
    if len(file.names) > 2:
        file.check_heading()
    pairs = _spectrum_columns(file)
    if not pairs:
        raise ProductError(path, "has no column of values beside its positions")
    names = _names(file, [up for _, up in pairs])
    spectra = [_spectrum(file, name, *pair) for name, pair in zip(names, pairs, strict=True)]
    return SpectrumFile(spectra, tuple(remarks), file.heading.lists_columns)


def _with_known_columns(file: NumberFile, text: str) -> NumberFile:
    """Names the columns of splib06's files and RELAB's, which have no heading over them."""
    width = len(file.names)
    if width > 3:
        return file
    if _SPLIB06.match(text):
        quantity = "transmittance" if _SPLIB06_TRANSMITTANCE.search(text[:2000]) else vocabulary.REFLECTANCE
        names = ["wavelength (µm)", f"{quantity} (fraction)", "SD"]
    elif _RELAB_COUNT.match(text) and not any(file.names) and _is_named_as_relab(file.path, text):
        names = ["wavelength", vocabulary.REFLECTANCE, "SD"]
    else:
        return file
    return replace(file, names=names[:width], units=[""] * width, heading=Heading())


def _is_named_as_relab(path: Location, text: str) -> bool:
    """Its files end in .tab or .asc, and repeat the latter name under their numbers."""
    return path.suffix.lower() in (".tab", ".asc") or ".ASC" in text[-4000:]


def _has_deviations(values: Array) -> bool:
    """Whether the last of three columns is never negative, and small beside the second."""
    if values.shape[1] != 3:
        return False
    measured, spread = (measured_rows(values[:, 0], values[:, at])[1] for at in (1, 2))
    measured, spread = measured[np.isfinite(measured)], spread[np.isfinite(spread)]
    if not (measured.size and spread.size):
        return bool(measured.size)
    return bool(spread.min() >= 0 and np.median(spread) <= _LARGEST_DEVIATION * np.abs(measured).mean())


def _is_position(title: str) -> bool:
    return vocabulary.names_position(title) or vocabulary.is_position_unit(title)


def _spectrum_columns(file: NumberFile) -> list[tuple[int, int]]:
    """Pairs each column of values with the nearest column of positions before it, or else the first.

    Row numbers and standard deviations are no spectra.
    """
    titles = file.titles
    positions = [at for at, title in enumerate(titles) if _is_position(title)] or [0]
    if len(titles) == 2:
        return [(positions[0], 1 - positions[0])]
    known = {vocabulary.without_unit(name).lower().replace("_", " ") for name in file.names}
    pairs = []
    across = positions[0]
    for at, name in enumerate(file.names):
        owner = vocabulary.deviation_of(name)
        is_deviation = owner is not None and (owner in known or vocabulary.is_unit(owner))
        is_counter = _COUNTER_NAME.fullmatch(name) and (np.diff(file.values[:, at]) == 1).all()
        if at in positions:
            across = at
        elif not (is_deviation or is_counter):
            pairs.append((across, at))
    return pairs


def _names(file: NumberFile, columns: list[int]) -> list[str]:
    names = [vocabulary.without_unit(file.names[at]) for at in columns]
    if len(names) == 1:
        return [file.path.stem if vocabulary.is_unit(names[0]) else names[0]]
    if not any(names):
        raise ProductError(file.path, "needs a heading that gives each column a name of its own")
    seen = set()
    for at, name in zip(columns, names, strict=True):
        if not name or name in seen:
            fault = f"two columns are named {name}" if name else f"its column of numbers {at + 1} has no name"
            raise ProductError(file.path, f"{fault}; give each column a name of its own")
        seen.add(name)
    return names


def _declared(heading: Heading, key: re.Pattern[str]) -> str:
    return " ".join(value for name, value in heading.facts.items() if key.fullmatch(name))


def _spectrum(file: NumberFile, name: str, across: int, up: int) -> ReferenceSpectrum:
    """A column's own heading comes before what the file says of all its columns."""
    heading = file.heading
    of_positions = [f"{file.names[across]} {file.units[across]}", _declared(heading, _POSITION_KEY)]
    of_positions += [heading.unmatched] if heading.mismatch or any(file.names) else []
    unit = next(filter(None, map(vocabulary.position_unit, of_positions)), "") or _unit_in_titles(heading)
    of_values = [file.units[up], file.names[up], _declared(heading, _VALUE_KEY)]
    of_values += [heading.unmatched] if heading.mismatch or any(file.names) else []
    scale = next(filter(None, map(vocabulary.full_scale_in, of_values)), None)
    if scale is None and any(map(vocabulary.says_percent, _sentences(heading))):
        scale = 100.0
    positions, values, fills = measured_rows(file.values[:, across], file.values[:, up])
    _check_repeats(file.path, positions, values)
    if unit == vocabulary.ANGSTROM:
        positions = positions / 10
        unit = NANOMETRE
    return ReferenceSpectrum(
        file.path,
        name,
        positions,
        values / (scale or 1),
        unit,
        is_by_wavelength=any(map(vocabulary.says_wavelength, of_positions)),
        quantity=next(filter(None, map(vocabulary.quantity_in, of_values)), ""),
        has_scale=scale is not None,
        fills=fills,
    )


def _sentences(heading: Heading) -> list[str]:
    facts = [f"{key}: {value}" for key, value in heading.facts.items()] if not heading.lists_columns else []
    return [*heading.titles, *facts]


def _unit_in_titles(heading: Heading) -> str:
    """Finds the unit in a title such as "wavelengths are in nm". That in "grains of 45 µm" is not it."""
    found = (vocabulary.unit_said_of_positions(sentence) for sentence in _sentences(heading))
    return next(filter(None, found), "")


def _check_repeats(path: Location, positions: Array, values: Array) -> None:
    """Refuses spectra that were listed one under another, which would otherwise be shuffled into one."""
    differs = (np.diff(positions) == 0) & (np.abs(np.diff(values)) > 0)
    if differs.sum() > _MOST_REPEATED * len(positions):
        raise ProductError(
            path,
            f"gives several values at {positions[1:][differs][0]:g} and at most other positions; "
            "give each spectrum a column or a file of its own",
        )
