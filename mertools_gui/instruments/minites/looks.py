"""This module presents the calibration table as a cube: the looks at the internal target, one to a line."""

from dataclasses import replace
from functools import partial

import numpy as np

from mertools_gui.instruments.minites.codes import add_code_words
from mertools_gui.instruments.minites.instrument import (
    TELEMETRY_ITEMS,
    TEMPERATURE_ITEMS,
    exponent_factor,
    plane_value_info,
    with_exponent,
)
from mertools_gui.model.axis import Axis
from mertools_gui.model.cube import Cube, PlaneRoles, Planes
from mertools_gui.model.image import ArrayImage
from mertools_gui.model.table import Table
from mertools_gui.model.values import Array, ValueInfo

_ARRAYS = {"EXTERNAL_TEMPERATURES": TEMPERATURE_ITEMS, "INSTRUMENT_TELEMETRY": TELEMETRY_ITEMS}


def _spectrum_column(table: Table, channels: int) -> str | None:
    """Return the name of the first column that has an item for each channel, or None."""
    return next((name for name, column in table.columns.items() if column.items == channels), None)


def name_columns(table: Table, axis: Axis) -> None:
    """Give the table's arrays their axis and their items' names."""
    if name := _spectrum_column(table, len(axis.values)):
        table.columns[name] = replace(table.columns[name], axis=axis)
    for name, items in _ARRAYS.items():
        if name in table.columns and table.columns[name].items == len(items):
            titles = tuple(plane_value_info(item, ValueInfo()).quantity for item in items)
            table.columns[name] = replace(table.columns[name], item_names=titles)


def read_looks(table: Table, scene: Cube) -> Cube | None:
    """Return the calibration looks as a (channel, look, 1) cube, or None if the table holds none.

    Spectra come scaled by their multiplier and exponent, as the `scale` step scales the scene's.
    """
    column = _spectrum_column(table, scene.shape[0])
    if column is None or not table.rows or "ICK" not in table.columns:
        return None
    stored = table[column]
    if stored.dtype.kind not in "iuf":
        return None
    values = table.physical(column)
    flags = scene.value_info.flags(stored)
    if flags is not None:
        values[flags > 0] = np.nan
    planes = Planes()

    def column_as_plane(name: str, item: int | None) -> Array:
        return table[name][:, None] if item is None else table[name][:, item, None]

    for name, definition in table.columns.items():
        if definition.items is None and table[name].dtype.kind in "iuf":
            planes.add(
                name, partial(column_as_plane, name, None), plane_value_info(name, definition.value_info)
            )
            planes.label_names[name] = name
        elif definition.item_names:
            for item, plane in enumerate(_ARRAYS[name]):
                planes.add(plane, partial(column_as_plane, name, item), plane_value_info(plane, ValueInfo()))
                planes.label_names[plane] = f"{name}[{item + 1}]"
    add_code_words(planes)
    if "ICK" not in planes:
        return None
    planes.roles = PlaneRoles(
        times=tuple(name for name in ("ICK", "LOCAL_TRUE_SOLAR_TIME") if name in planes)
    )
    if "SPEC_EXP" in planes:
        with np.errstate(over="ignore", invalid="ignore"):
            values = values * exponent_factor(planes)
    values[~stored.any(axis=1)] = np.nan
    value_info = ValueInfo(with_exponent(scene.value_info.quantity), scene.value_info.unit)
    return Cube(ArrayImage(values.T[:, :, None], value_info), scene.axis, planes)
