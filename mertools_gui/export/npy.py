"""This module writes NumPy's .npy files.

An image has the shape (band, line, sample), a spectrum has one axis, and a table is a structured array.
"""

from pathlib import Path

import numpy as np

from mertools_gui.export.outputs import output_with_record, write_bands
from mertools_gui.export.request import ExportRequest
from mertools_gui.model.values import Array


def _storable(request: ExportRequest, name: str, values: Array) -> Array:
    """Return a column in a form that a structured array can hold: with no mask, and text of one width."""
    if isinstance(values, np.ma.MaskedArray):
        request.report.add(
            f"This format cannot mark blank integers; those of {name} hold {values.fill_value}."
        )
        return values.filled()
    return np.array(values.tolist(), str) if values.dtype.kind == "T" else values


def write_npy(request: ExportRequest, path: Path) -> None:
    """Write an image, a cube, a spectrum or a table as .npy, with its provenance beside it."""
    with output_with_record(request, path) as scratch, scratch.open("wb") as stream:
        if (table := request.table) is not None:
            read = table.read_columns(list(table))
            columns = {name: _storable(request, name, values) for name, values in read.items()}
            records = np.empty(
                table.rows, [(name, values.dtype, values.shape[1:]) for name, values in columns.items()]
            )
            for name, values in columns.items():
                records[name] = values
            np.save(stream, records)
            return
        shape = request.shape[2:] if request.is_spectrum else request.shape
        np.lib.format.write_array_header_1_0(
            stream, {"descr": request.dtype.str, "fortran_order": False, "shape": shape}
        )
        write_bands(stream, request, request.dtype)
        if request.no_value is not None and not np.isnan(request.no_value):
            request.report.add(f"This format cannot mark missing pixels; any hold {request.no_value:.17g}.")
