"""A user's end-members: one table with a column for each, or a folder with a file for each."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.folders import is_folder, names_starting
from mertools_gui.base.progress import checkpoint
from mertools_gui.formats.user_tables.reference_spectrum import ReferenceSpectrum, spectra_in_table
from mertools_gui.model.axis import Axis
from mertools_gui.model.values import Array

_ENDINGS = (".csv", ".txt", ".tsv", ".dat", ".asc", ".tab")
_MOST_MEMBERS = 2000
_DELETED = 1e20  # libraries mark a lost value with -1.23e34 or the like
_WIDEST_GAP = 3.0  # in the spectrum's own usual steps


class Member(NamedTuple):
    name: str
    group: str
    values: Array  # at the channels; NaN where it has none


def read_library(place: Path, axis: Axis) -> tuple[list[Member], list[str]]:
    """With notes. A group is a sub-folder, or what comes before a colon in a heading."""
    notes: list[str] = []
    members: list[Member] = []
    for name, group, spectrum in _in_folder(place, "", notes) if is_folder(place) else _in_table(place):
        if any(member.name == name for member in members):
            raise ProductError(place, f"has two end-members named {name}; rename one")
        members.append(Member(name, group, _at_channels(spectrum, axis)))
    if not 0 < len(members) <= _MOST_MEMBERS:
        raise ProductError(place, f"holds {len(members)} spectra, where a library has 1 to {_MOST_MEMBERS}")
    return members, notes


def _in_table(path: Path) -> Iterator[tuple[str, str, ReferenceSpectrum]]:
    for heading, spectrum in spectra_in_table(path).items():
        group, _, name = heading.rpartition(":")
        yield name.strip(), group.strip(), spectrum


def _in_folder(folder: Path, group: str, notes: list[str]) -> Iterator[tuple[str, str, ReferenceSpectrum]]:
    for lower, name in sorted(names_starting(folder, "").items()):
        checkpoint()
        if name.startswith("."):
            continue
        if lower.endswith(_ENDINGS) and not re.match("readme|licen[cs]e", lower):
            try:
                yield Path(name).stem, group, ReferenceSpectrum.load(folder / name)
            except ProductError as error:
                notes.append(f"Left out of the library: {error}.")
        elif not group and is_folder(folder / name):
            yield from _in_folder(folder / name, name, notes)


def _at_channels(spectrum: ReferenceSpectrum, axis: Axis) -> Array:
    """A finer spectrum is averaged over each channel's width, and a coarser one interpolated."""
    positions = spectrum.along(axis)[0]
    known = np.isfinite(positions) & (np.abs(spectrum.values) < _DELETED)
    positions, first = np.unique(positions[known], return_index=True)
    values, channels = spectrum.values[known][first], axis.values
    if len(positions) < 2:
        return np.full(len(channels), np.nan)
    width, steps = np.abs(np.gradient(channels)), np.diff(positions)
    at = (np.searchsorted(positions, channels) - 1).clip(0, len(steps) - 1)
    usual = np.minimum(steps[(at - 1).clip(0)], steps[(at + 1).clip(0, len(steps) - 1)])
    integral = np.r_[0, np.cumsum(steps * (values[1:] + values[:-1]) / 2)]
    low, high = ((channels + side * width / 2).clip(positions[0], positions[-1]) for side in (-1, 1))
    with np.errstate(all="ignore"):
        means = (np.interp(high, positions, integral) - np.interp(low, positions, integral)) / (high - low)
    is_covered = (np.abs(channels - channels.clip(positions[0], positions[-1])) < width / 10) & (
        steps[at] <= _WIDEST_GAP * np.maximum(usual, width)
    )
    return np.where(
        is_covered, np.where(steps[at] < width / 2, means, np.interp(channels, positions, values)), np.nan
    )
