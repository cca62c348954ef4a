"""This module refuses spectra that are listed one under another, which sorting would shuffle into one."""

import re
from itertools import pairwise

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.location import Location
from mertools_gui.formats.user_tables.fills import is_fill
from mertools_gui.formats.user_tables.number_file import NumberFile
from mertools_gui.model.values import Array

_MOST_REPEATED = 0.4  # as a share of the rows
_SHORTEST_RUN = 3
_LONG_RUN = 12  # more rows than one eye of a camera has filters
_ROUGHER = 2
_NAMING = re.compile(
    r"(?:mineral|sample|spectrum|specimen|species|material|(?:end.?)?member|phase|patch|region|target|variable)"
    r"(?:[ _]?(?:name|id))?|name|id",
    re.I,
)
_REMEDY = "give each spectrum a column or a file of its own"


def check_is_one_spectrum(file: NumberFile, position_column: int, value_column: int) -> None:
    """Refuse a column of values that holds several spectra."""
    positions = file.values[:, position_column]
    values = file.values[:, value_column]
    is_known = np.isfinite(positions) & np.isfinite(values)
    steps = np.diff(positions[is_known])
    if not file.word_columns and ((steps > 0).all() or (steps < 0).all()):
        return
    is_known &= ~is_fill(values) & ~(is_fill(positions) & (positions < 0))
    positions = positions[is_known]
    values = values[is_known]
    _check_repeats(file.path, positions, values)
    for name, words in file.word_columns:
        _check_names(file.path, name, words[is_known], positions, values)
    _check_restarts(file.path, positions, values)


def _check_repeats(path: Location, positions: Array, values: Array) -> None:
    order = np.argsort(positions, kind="stable")
    differs = (np.diff(positions[order]) == 0) & (np.diff(values[order]) != 0)
    if differs.sum() > _MOST_REPEATED * len(positions):
        first = positions[order][1:][differs][0]
        raise ProductError(path, f"gives several values at {first:g} and at most other positions; {_REMEDY}")


def _roughness(values: Array) -> float:
    """Return the total variation: the sum of the absolute steps between neighbours."""
    return float(np.abs(np.diff(values)).sum())


def _is_rougher_merged(positions: Array, values: Array) -> bool:
    """Return whether sorting by position makes the values zigzag, as it does those of different spectra."""
    return _roughness(values[np.argsort(positions, kind="stable")]) > _ROUGHER * _roughness(values)


def _check_names(path: Location, heading: str, words: Array, positions: Array, values: Array) -> None:
    """Tell a column of the spectra's names from one of remarks, by its heading or by the values."""
    names, groups = np.unique(words, return_inverse=True)
    if not 1 < len(names) <= len(words) / 2 or not all(names):
        return
    order = np.lexsort((positions, groups))
    if _NAMING.fullmatch(heading) or _is_rougher_merged(positions[order], values[order]):
        other = words[words != words[0]][0]
        column = f"the column {heading}" if heading else "a column of names"
        raise ProductError(path, f"{column} changes from {words[0]} to {other}; {_REMEDY}")


def _runs(positions: Array) -> list[slice]:
    """Split the rows into runs whose positions only rise or only fall."""
    starts = [0]
    direction = 0.0
    for row, sign in enumerate(np.sign(np.diff(positions)).tolist(), 1):
        if sign * direction < 0:
            starts.append(row)
            direction = 0.0
        else:
            direction = direction or sign
    return [slice(start, stop) for start, stop in pairwise([*starts, len(positions)])]


def _check_restarts(path: Location, positions: Array, values: Array) -> None:
    """Refuse positions that start again.

    Rows in no order, detectors that overlap a little, and the filters of two eyes in turn are allowed.
    """
    runs = _runs(positions)
    is_orderly = all(run.stop - run.start >= _SHORTEST_RUN for run in runs)
    for first, second in pairwise(runs):
        shorter = min(first.stop - first.start, second.stop - second.start)
        if shorter < _LONG_RUN and not is_orderly:
            continue
        both = slice(first.start, second.stop)
        is_second = np.argsort(positions[both], kind="stable") >= first.stop - first.start
        is_interleaved = np.count_nonzero(np.diff(is_second)) >= shorter
        if not is_interleaved or np.array_equal(values[first], values[second]):
            continue
        if shorter >= _LONG_RUN or _is_rougher_merged(positions[both], values[both]):
            turn = f"at {positions[second.start]:g}, after {positions[first.stop - 1]:g}"
            raise ProductError(path, f"its positions start again {turn}; {_REMEDY}")
