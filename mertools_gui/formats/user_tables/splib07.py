"""This module reads the USGS library splib07, which keeps spectra and wavelengths in separate files."""

import re

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.folders import names_starting
from mertools_gui.base.files.text import read_text
from mertools_gui.base.links.consent import absolute_location
from mertools_gui.base.location import Location
from mertools_gui.formats.user_tables.cells import cell_value, is_number
from mertools_gui.formats.user_tables.spectrum import ReferenceSpectrum, measured_rows
from mertools_gui.formats.user_tables.units import PositionUnit, SpectralQuantity
from mertools_gui.model.values import Array

_LIBRARY = r"splib07[a-z]?|(?-i:s07_?[A-Z][A-Za-z0-9]+)"
_TITLE = re.compile(rf"\s*(?:{_LIBRARY})\s+Record\s*=", re.I)
_PREFIX = re.compile(rf"(?:{_LIBRARY})_", re.I)
_SPECTROMETER = re.compile(r"[_ ](ASD|BECK|NIC4|AVIRIS)[A-Za-z]*[_ ]+(AREF|RREF|RTGC|TRAN)\b", re.I)
_NO_SPECTRUM = re.compile(
    rf"errorbars_for_|(?:{_LIBRARY})_(?:wavelengths|wavenumber|bandpass|resolution)", re.I
)
_FOLDERS_SEARCHED = 3


def is_splib07(path: Location, text: str) -> bool:
    """Return whether a file is splib07's, by its title or name, and still has a single column."""
    head = text[:400].strip().split("\n")
    is_single = len(head) > 1 and is_number(head[1].strip()) and not re.search(r"[ ,]", head[1].strip())
    return is_single and bool(_TITLE.match(text) or _PREFIX.match(path.name))


def is_ancillary(name: str) -> bool:
    """Return whether a file's name is that of the library's wavelengths, bandpasses or error bars."""
    return bool(_NO_SPECTRUM.match(name))


def without_prefix(stem: str) -> str:
    """Take the library's name off the front of a file's."""
    prefix = _PREFIX.match(stem)
    return stem[prefix.end() :] if prefix else stem


class Splib07Reader:
    """A `Splib07Reader` reads spectra, and caches the wavelength files that many of them share."""

    def __init__(self) -> None:
        self._listings: dict[Location, list[Location]] = {}
        self._wavelengths: dict[Location, Array] = {}

    def read(self, path: Location, text: str) -> ReferenceSpectrum:
        if is_ancillary(path.name):
            raise ProductError(path, "describes a spectrometer or error bars, and is no spectrum")
        title = text.strip().partition("\n")[0]
        code = _SPECTROMETER.search(path.stem) or _SPECTROMETER.search(title)
        values = _read_column(path, text)
        wavelengths = self._wavelengths_for(path, code[1].upper() if code else "", len(values))
        positions, values, fills = measured_rows(wavelengths, values)
        is_transmitted = code is not None and code[2].upper() == "TRAN"
        return ReferenceSpectrum(
            path,
            without_prefix(path.stem),
            positions,
            values,
            PositionUnit.MICROMETRE,
            quantity=SpectralQuantity.TRANSMITTANCE if is_transmitted else SpectralQuantity.REFLECTANCE,
            has_scale=True,
            fills=fills,
        )

    def _wavelengths_for(self, path: Location, code: str, count: int) -> Array:
        """Return the `count` wavelengths of the spectrometer `code`, in µm, from a file near `path`."""
        # A relative path would end at the working folder.
        folders: list[Location] = [*absolute_location(path).parents][:_FOLDERS_SEARCHED]
        nearby = [file for folder in folders for file in self._listing(folder)]
        same_library = [file for file in nearby if path.name.lower().startswith(_library_of(file))]
        # A library that was resampled to one sensor keeps the first spectrometer's code in its names.
        if path.name.lower().startswith("s07") and same_library:
            candidates = same_library
        else:
            candidates = [file for file in same_library or nearby if code and f"_{code}" in file.name.upper()]
        if not candidates:
            raise ProductError(
                path,
                f"needs the library's file …_Wavelengths_{code or '…'}_…, in its folder or the two above",
            )
        for file in candidates:
            if file not in self._wavelengths:
                self._wavelengths[file] = _read_column(file, read_text(file))
            if len(self._wavelengths[file]) == count:
                return self._wavelengths[file]
        nearest = candidates[0]
        raise ProductError(
            path,
            f"has {count:,} values, but {nearest.name} has {len(self._wavelengths[nearest]):,} wavelengths",
        )

    def _listing(self, folder: Location) -> list[Location]:
        if folder not in self._listings:
            names = sorted(names_starting(folder, "s").items())
            self._listings[folder] = [folder / name for lower, name in names if "_wavelengths_" in lower]
        return self._listings[folder]


def _library_of(wavelength_file: Location) -> str:
    return wavelength_file.name.lower().partition("wavelengths_")[0]


def _read_column(path: Location, text: str) -> Array:
    """Read the numbers under a title line."""
    try:
        return np.array(text.strip().partition("\n")[2].split(), float)
    except ValueError:
        lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
        return np.array([cell_value(path, number, line, ".") for number, line in lines[1:]])
