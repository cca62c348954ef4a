"""This module reads what a PDS4 label's discipline classes say of one array: its display and its bands."""

from itertools import chain

import numpy as np

from mertools_gui.base.notes import Notes
from mertools_gui.formats.pds3.image import checked_directions
from mertools_gui.formats.pds3.qube import band_axis
from mertools_gui.formats.pds4.tree import Element
from mertools_gui.formats.readers.wavelengths import in_nanometres
from mertools_gui.model.axis import Axis
from mertools_gui.model.identity import RGB_BANDS
from mertools_gui.model.image import USUAL_DIRECTIONS
from mertools_gui.model.label import Block, build_block

_DIRECTIONS = {
    "TOP TO BOTTOM": "DOWN",
    "BOTTOM TO TOP": "UP",
    "LEFT TO RIGHT": "RIGHT",
    "RIGHT TO LEFT": "LEFT",
}
_CLASSES = ("Display_Settings", "Spectral_Characteristics", "Imaging", "Cartography")
# Each class of bin, with the attributes that hold its centre and its number.
_BINS = (
    ("Bin_Wavelength", "center_wavelength", "bin_sequence_number"),
    ("Bin_Wavenumber", "center_wavenumber", "bin_sequence_number"),
    ("Bin_Frequency", "center_frequency", "bin_sequence_number"),
    ("Bin", "center_value", "bin_sequence_number"),
    ("Band_Bin", "center_wavelength", "band_number"),
    ("Optical_Filter", "center_filter_wavelength", "array_band_number"),
)


class Disciplines:
    """`Disciplines` matches a label's display, spectral and map classes with the arrays that they refer to.

    A class that refers to no object of the label belongs to its main array alone.
    """

    def __init__(self, root: Block, objects: list[Block], main: Block | None) -> None:
        identifiers = {block.text("local_identifier") for block in objects} - {""}
        self._main = main
        self._by_identifier: dict[tuple[str, str], list[Block]] = {}
        for name in _CLASSES:
            for block in _all_blocks(root, name):
                for identifier in _references(block) & identifiers or [""]:
                    self._by_identifier.setdefault((name, identifier), []).append(block)

    def of(self, array: Block, name: str) -> list[Block]:
        """Return the classes of this name that describe an array."""
        identifier = array.text("local_identifier")
        own = self._by_identifier.get((name, identifier), []) if identifier else []
        return own or (self._by_identifier.get((name, ""), []) if array is self._main else [])

    def _display(self, array: Block, name: str) -> Block:
        parts = (settings.block(name) for settings in self.of(array, "Display_Settings"))
        return next(filter(None, chain(parts, array.blocks(name))), Block())

    def directions(self, name: str, array: Block, axes: tuple[str, str], notes: Notes) -> tuple[str, str]:
        """Return the ways that an array's lines and samples, whose axes have these names, are to run."""
        display = self._display(array, "Display_Direction")
        by_axis = {
            display.text(f"{way}_display_axis").upper(): display.text(f"{way}_display_direction").upper()
            for way in ("vertical", "horizontal")
        }
        lines, samples = (_DIRECTIONS.get(by_axis.get(axis, "")) for axis in axes)
        if lines and samples:
            return checked_directions(name, lines, samples, notes)
        if display:
            notes.add(
                f"{name}: its display directions are not of its lines and samples; it is shown as stored."
            )
        return USUAL_DIRECTIONS

    def colour_names(self, array: Block, bands: int) -> tuple[str, ...]:
        """Return the colour of each of three bands, or () unless the label wants them shown in colour."""
        settings = self._display(array, "Color_Display_Settings")
        if bands != 3 or not settings:
            return ()
        numbers = [settings.integer(f"{colour}_channel_band") for colour in ("red", "green", "blue")]
        if set(numbers) == {1, 2, 3}:
            return tuple(RGB_BANDS[numbers.index(band)] for band in (1, 2, 3))
        return () if any(numbers) else RGB_BANDS

    def spectral_axis(self, name: str, array: Block, bands: int, notes: Notes) -> Axis | None:
        """Return the centres of an array's bands, or None if the label gives none."""
        holders = [array, *self.of(array, "Spectral_Characteristics"), *self.of(array, "Imaging")]
        centres = _listed_centres(holders, bands) or _sampled_centres(holders, bands)
        if not centres:
            return None
        values, unit = _in_one_unit(centres)
        axis = band_axis(name, build_block("", BAND_BIN_CENTER=values, BAND_BIN_UNIT=unit), bands, notes)
        return None if axis.is_index else axis


def _all_blocks(holder: Block, name: str) -> list[Block]:
    return holder.all_blocks(name) if isinstance(holder, Element) else []


def _references(block: Block) -> set[str]:
    references = (
        reference for reference in block.blocks("Local_Internal_Reference") if isinstance(reference, Element)
    )
    return {
        statement.spelling
        for reference in references
        for statement in reference.statements("local_identifier_reference")
    }


def _listed_centres(holders: list[Block], bands: int) -> list[tuple[float | None, str]]:
    """Return the number and unit of each bin, in the order of the bands."""
    for name, centre, number in _BINS:
        bins = [block for holder in holders for block in _all_blocks(holder, name) if block.statement(centre)]
        # A colour camera's one filter says nothing of its three bands.
        if bins and (name != "Optical_Filter" or len(bins) == bands):
            bins.sort(key=lambda block: block.integer(number) or 0)
            return [(block.number(centre), block.unit(centre)) for block in bins]
    return []


def _sampled_centres(holders: list[Block], bands: int) -> list[tuple[float | None, str]]:
    """Return the centres of bins that lie at even steps, or at even ratios, from a first to a last."""
    for kind in ("wavelength", "wavenumber", "frequency"):
        for block in (holder.block(f"Uniformly_Sampled_{kind}") for holder in holders):
            first, last = (block.number(f"{end}_center_{kind}") for end in ("first", "last"))
            unit = block.unit(f"first_center_{kind}")
            if first and last and min(first, last) > 0 and unit == block.unit(f"last_center_{kind}"):
                is_even = block.text("sampling_scale").lower() in ("", "linear")
                centres = (np.linspace if is_even else np.geomspace)(first, last, bands)
                return [(centre, unit) for centre in centres.tolist()]
    return []


def _in_one_unit(centres: list[tuple[float | None, str]]) -> tuple[list[float | None], str]:
    """Return the centres with their unit. Lengths in mixed or rare units are given in nanometres."""
    units = {unit.lower() for _, unit in centres}
    numbers = [number for number, _ in centres if number is not None]
    nanometres = len(numbers) == len(centres) and in_nanometres(numbers, [unit for _, unit in centres])
    is_micrometres = len(units) == 1 and centres[0][1].lower().startswith(("micro", "um"))
    if nanometres and not is_micrometres:
        return list(nanometres), "nm"
    return [number if len(units) == 1 else None for number, _ in centres], centres[0][1]
