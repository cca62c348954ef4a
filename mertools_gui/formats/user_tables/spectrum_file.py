"""This module reads the spectra in a user's file, and finds their names and units."""

import re
from dataclasses import dataclass, replace

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.text import read_text
from mertools_gui.base.location import Location
from mertools_gui.formats.user_tables import vocabulary
from mertools_gui.formats.user_tables.cells import is_number
from mertools_gui.formats.user_tables.column_roles import (
    has_deviations,
    is_position,
    spectrum_columns,
    without_ancillary_columns,
)
from mertools_gui.formats.user_tables.headings import Heading
from mertools_gui.formats.user_tables.number_file import NumberFile, parse_numbers
from mertools_gui.formats.user_tables.spectrum import ReferenceSpectrum, measured_rows
from mertools_gui.formats.user_tables.splib07 import Splib07Reader, is_splib07
from mertools_gui.formats.user_tables.stacked import check_is_one_spectrum
from mertools_gui.formats.user_tables.units import PositionUnit, Scale

_SPLIB06 = re.compile(r"\s*USGS Digital Spectral Library", re.I)
_SPLIB06_TRANSMITTANCE = re.compile(r" TRAN *$", re.M)
_RELAB_COUNT = re.compile(r"\s*(\d{1,9}) *\n")
_POSITION_KEY = re.compile(
    r"x[ _-]?(?:axis|(?:axis )?units?|label)|wave(?:length|number)[ _]units?|first column"
)
_VALUE_KEY = re.compile(
    r"y[ _-]?(?:axis|(?:axis )?units?|label)|(?:data |value )?units?|second column|quantity"
)
_MOST_FOOTER_ROWS = 4  # lines of numbers; more are likelier to be data under a wrong count


@dataclass(frozen=True)
class SpectrumFile:
    """A `SpectrumFile` holds the spectra of one file, in the order of its columns."""

    spectra: list[ReferenceSpectrum]
    remarks: tuple[str, ...] = ()  # what was assumed or passed over, in words that can follow its name
    lists_columns: bool = False  # it is an ENVI plot, or is headed like one


def read_spectra(path: Location, is_library: bool = False) -> SpectrumFile:
    """Read a column of positions and any number of named columns. A lone one may take the file's name.

    In a library, columns of bandwidths and of numbers of measurements are left out. Elsewhere "N" may
    name a region, and "counts" may be the spectrum itself.
    """
    return _read(path, Splib07Reader(), needs_names=True, is_library=is_library)


def read_lone_spectra(
    path: Location, splib07: Splib07Reader | None = None, is_library: bool = False
) -> SpectrumFile:
    """Read a file that is expected to hold one spectrum, whose heading therefore need not name it."""
    return _read(path, splib07 or Splib07Reader(), needs_names=False, is_library=is_library)


def read_spectrum(path: Location) -> ReferenceSpectrum:
    """Read a file of one spectrum, with or without its standard deviation."""
    spectra = read_lone_spectra(path).spectra
    if len(spectra) != 1:
        raise ProductError(path, f"holds {len(spectra)} spectra; a reference spectrum's file holds one")
    return spectra[0]


def _read(path: Location, splib07: Splib07Reader, needs_names: bool, is_library: bool) -> SpectrumFile:
    text = read_text(path)
    if is_splib07(path, text):
        return SpectrumFile([splib07.read(path, text)])
    file = _with_known_columns(parse_numbers(path, _without_counted_footer(text)), text)
    remarks = [f"the column {name} holds no number" for name in file.empty]
    if is_library:
        file, dropped = without_ancillary_columns(file)
        remarks += dropped
    if needs_names or file.heading.lists_columns:
        file.check_heading()
    is_named = any(map(is_position, file.titles)) if not needs_names else any(file.names)
    if not is_named and not file.heading.lists_columns and _ends_in_deviations(file):
        file = replace(file, names=["", "", "SD"])
        remarks.append("the third column was taken for a standard deviation")
    if len(file.names) > 2:
        file.check_heading()
    pairs, doubts = spectrum_columns(file)
    remarks += doubts
    if not pairs:
        raise ProductError(path, "has no column of values beside its positions")
    names = _spectrum_names(file, [value_column for _, value_column in pairs])
    spectra = [_build_spectrum(file, name, *pair) for name, pair in zip(names, pairs, strict=True)]
    return SpectrumFile(spectra, tuple(remarks), file.heading.lists_columns)


def _without_counted_footer(text: str) -> str:
    """Cut off what follows the rows that a first line counts, as RELAB's does. It may hold numbers too."""
    count = _RELAB_COUNT.match(text)
    if not count:
        return text
    lines = text[count.end() :].split("\n")
    rows = lines[: int(count[1])]
    footer = [line for line in lines[len(rows) :] if line.strip()]
    if not (rows and footer) or not all(map(_is_numbers, rows)):
        return text
    is_set_off = not _is_numbers(lines[len(rows)]) and not all(map(_is_numbers, footer))
    if not is_set_off or sum(map(_is_numbers, footer)) > _MOST_FOOTER_ROWS:
        return text
    return count[0] + "\n".join(rows)


def _is_numbers(line: str) -> bool:
    cells = line.split()
    return len(cells) > 1 and all(map(is_number, cells))


def _with_known_columns(file: NumberFile, text: str) -> NumberFile:
    """Name the columns of splib06's files and RELAB's, which have no heading over them."""
    width = len(file.names)
    if width > 3:
        return file
    if _SPLIB06.match(text):
        quantity = "transmittance" if _SPLIB06_TRANSMITTANCE.search(text[:2000]) else "reflectance"
        names = ["wavelength (µm)", f"{quantity} (fraction)", "SD"]
    elif _RELAB_COUNT.match(text) and not any(file.names) and _is_named_as_relab(file.path, text):
        names = ["wavelength", "reflectance", "SD"]
    else:
        return file
    return replace(file, names=names[:width], units=[""] * width, heading=Heading())


def _is_named_as_relab(path: Location, text: str) -> bool:
    """Return whether a file is named as RELAB's are.

    They end in .tab or .asc, and repeat the latter name under their numbers.
    """
    return path.suffix.lower() in (".tab", ".asc") or ".ASC" in text[-4000:]


def _ends_in_deviations(file: NumberFile) -> bool:
    return len(file.names) == 3 and has_deviations(*file.values.T)


def _spectrum_names(file: NumberFile, columns: list[int]) -> list[str]:
    """Return a distinct name for each column of values, or refuse the file."""
    names = [vocabulary.without_unit(file.names[index]) for index in columns]
    if len(names) == 1:
        return [file.path.stem if vocabulary.is_unit(names[0]) else names[0]]
    if not any(names):
        raise ProductError(file.path, "needs a heading that gives each column a name of its own")
    seen = set()
    for index, name in zip(columns, names, strict=True):
        if not name or name in seen:
            fault = (
                f"two columns are named {name}" if name else f"its column of numbers {index + 1} has no name"
            )
            raise ProductError(file.path, f"{fault}; give each column a name of its own")
        seen.add(name)
    return names


def _declared(heading: Heading, key: re.Pattern[str]) -> str:
    """Join the values of the `Key: value` lines whose keys match."""
    return " ".join(value for name, value in heading.facts.items() if key.fullmatch(name))


def _build_spectrum(
    file: NumberFile, name: str, position_column: int, value_column: int
) -> ReferenceSpectrum:
    """Build one spectrum from its two columns.

    A column's own heading comes before what the file says of all its columns.
    """
    heading = file.heading
    position_texts = [
        f"{file.names[position_column]} {file.units[position_column]}",
        _declared(heading, _POSITION_KEY),
    ]
    if heading.mismatch or any(file.names):
        position_texts.append(heading.unmatched)
    unit = next(filter(None, map(vocabulary.position_unit, position_texts)), None) or _unit_in_titles(heading)
    column_texts = [file.units[value_column], file.names[value_column]]
    declared = _declared(heading, _VALUE_KEY)
    unmatched = heading.unmatched if heading.mismatch or any(file.names) else ""
    scales = [
        *map(vocabulary.scale_in, column_texts),
        vocabulary.declared_scale(declared),
        vocabulary.scale_in(unmatched),
    ]
    scale = next(filter(None, scales), None)
    if scale is None and any(map(vocabulary.says_percent, _sentences(heading))):
        scale = Scale.PERCENT
    check_is_one_spectrum(file, position_column, value_column)
    positions, values, fills = measured_rows(file.values[:, position_column], file.values[:, value_column])
    return ReferenceSpectrum(
        file.path,
        name,
        positions,
        values / (scale or Scale.FRACTION).value,
        unit,
        is_by_wavelength=any(map(vocabulary.says_wavelength, position_texts)),
        quantity=next(filter(None, map(vocabulary.quantity_in, [*column_texts, declared, unmatched])), None),
        has_scale=scale is not None,
        fills=fills,
    )


def _sentences(heading: Heading) -> list[str]:
    sentences = list(heading.titles)
    if not heading.lists_columns:
        sentences += [f"{key}: {value}" for key, value in heading.facts.items()]
    return sentences


def _unit_in_titles(heading: Heading) -> PositionUnit | None:
    """Find the unit in a title such as "wavelengths are in nm". That in "grains of 45 µm" is not it."""
    units = (vocabulary.unit_said_of_positions(sentence) for sentence in _sentences(heading))
    return next(filter(None, units), None)
