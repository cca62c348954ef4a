"""This module decides which columns of a table hold positions, spectra, row numbers or errors."""

import re
from dataclasses import replace

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.formats.user_tables import vocabulary
from mertools_gui.formats.user_tables.fills import is_fill
from mertools_gui.formats.user_tables.number_file import NumberFile
from mertools_gui.formats.user_tables.spectrum import measured_rows
from mertools_gui.model.values import Array

_COUNTER_NAME = re.compile(r"|index|channel|band|row|no\.?|n|#|unnamed: 0(?:\.\d+)?", re.I)
_MULTIPLE = re.compile(r"(?:^|[ (]+)[123]$")  # as in "albite 2 sigma"
_LARGEST_DEVIATION = 0.5  # as a share of the mean value
_LARGEST_FRACTION = 1.5


def is_position(title: str) -> bool:
    """Return whether a heading could be that of a column of positions."""
    return vocabulary.names_position(title) or vocabulary.is_position_unit(title)


def has_deviations(positions: Array, measured: Array, spread: Array) -> bool:
    """Return whether `spread` is never negative, and small beside `measured`, as its errors would be."""
    measured = measured_rows(positions, measured)[1]
    spread = measured_rows(positions, spread)[1]
    measured = measured[np.isfinite(measured)]
    spread = spread[np.isfinite(spread)]
    if not (measured.size and spread.size):
        return bool(measured.size)
    return bool(spread.min() >= 0 and np.median(spread) <= _LARGEST_DEVIATION * np.abs(measured).mean())


def without_ancillary_columns(file: NumberFile) -> tuple[NumberFile, list[str]]:
    """Drop the columns of bandwidths and of numbers of measurements, with a remark on each."""
    named = _position_columns(file)[0]
    positions = named or [0]
    kept = []
    remarks = []
    for index, name in enumerate(file.names):
        role = vocabulary.ancillary_role(name)
        if (
            role is None
            or index in positions
            or _is_counter(file, index, precedes_positions=index < positions[0])
        ):
            kept.append(index)
        else:
            remarks.append(f"the column {name} was taken for {role}, and not used")
    if not remarks:
        return file, []
    names = [file.names[index] for index in kept]
    units = [file.units[index] for index in kept]
    return replace(file, names=names, units=units, values=file.values[:, kept]), list(dict.fromkeys(remarks))


def spectrum_columns(file: NumberFile) -> tuple[list[tuple[int, int]], list[str]]:
    """Pair each column of values with the nearest column of positions before it, or else the first.

    Row numbers and errors are no spectra. Also return a remark on each column whose role was in doubt.
    """
    named, remarks = _position_columns(file)
    positions = named or [0]
    if len(file.names) == 2:
        return [(positions[0], 1 - positions[0])], []
    columns_by_name = {
        vocabulary.without_unit(name).lower().replace("_", " "): index
        for index, name in enumerate(file.names)
    }
    pairs = []
    position_column = positions[0]
    for index in range(len(file.names)):
        if index in positions:
            position_column = index
        elif (owner := _owner_of_error(file, index, columns_by_name)) is None:
            if not _is_counter(file, index, precedes_positions=index < positions[0]):
                pairs.append((position_column, index))
        elif owner == position_column or not has_deviations(
            *file.values[:, [position_column, owner, index]].T
        ):
            if vocabulary.may_name_a_sample(file.names[index]):
                pairs.append((position_column, index))
            else:
                remarks.append(f"the column {file.names[index]} was taken for an error, and not used")
    if not named and len(pairs) > 1 and any(file.names) and _is_counter(file, 0) and file.values[0, 0] <= 1:
        raise ProductError(
            file.path,
            "its first column only numbers the rows; head the column of positions wavelength or wavenumber",
        )
    return pairs, remarks


def _position_columns(file: NumberFile) -> tuple[list[int], list[str]]:
    """Return the columns of positions, with remarks.

    A heading such as "Lambda-1" may be a sample's, so after the first column its numbers decide.
    """
    columns = []
    remarks = []
    for index, title in enumerate(file.titles):
        if not is_position(title):
            continue
        if index == 0 or vocabulary.names_only_position(title):
            columns.append(index)
        elif _runs_as_positions(file.values[:, index]):
            columns.append(index)
            remarks.append(f"the column {title} was taken for positions")
    return columns, remarks


def _runs_as_positions(column: Array) -> bool:
    column = column[np.isfinite(column) & ~is_fill(column)]
    steps = np.diff(column)
    is_ordered = (steps > 0).all() or (steps < 0).all()
    return bool(is_ordered and column.max(initial=0) > _LARGEST_FRACTION)


def _owner_of_error(file: NumberFile, index: int, columns_by_name: dict[str, int]) -> int | None:
    """Return the column whose error this one's heading says that it is, if any."""
    owner = vocabulary.deviation_of(file.names[index])
    if owner is None:
        return None
    if owner not in columns_by_name:
        owner = _MULTIPLE.sub("", owner)
    if owner and owner in columns_by_name:
        return columns_by_name[owner]
    return max(index - 1, 0) if vocabulary.is_unit(owner) else None


def _is_counter(file: NumberFile, index: int, precedes_positions: bool = False) -> bool:
    """Return whether a column only numbers the rows.

    An index, which comes before the positions, keeps its numbers when rows are sorted or dropped.
    """
    if not _COUNTER_NAME.fullmatch(file.names[index]):
        return False
    column = file.values[:, index]
    return bool((np.diff(column) == 1).all() or (precedes_positions and (column == column.round()).all()))
