"""This module writes CSV files.

A table is written as it is, a spectrum by channel, an image as a grid, and a cube as one row for each pixel.
"""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mertools_gui.base.formatting import axis_title
from mertools_gui.base.progress import checkpoint
from mertools_gui.export.no_data import unmarked_missing_mask
from mertools_gui.export.outputs import output_with_record
from mertools_gui.export.request import ExportRequest
from mertools_gui.model.cube import Cube
from mertools_gui.model.image import Pixels
from mertools_gui.model.steps.spectrum_result import SpectrumResult
from mertools_gui.model.table import ArrayTable, Table
from mertools_gui.model.values import Array, as_float

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_CELLS_AT_ONCE = 2**18
# Programs read columns by position, so back-planes that a later release added come after the bands.
_LATER_PLANES = ("SIGN_EVIDENCE", "SIGN_UNDECIDED")
_LATEST_PLANES = ("MISSING_CAL_FLAG", "IFGM_SPIKE_FLAG", "CAL_ERROR", "UNCERTAIN_CAL_FLAG")  # if computed

Rows = Iterable[Sequence[Any]]


def escape_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would otherwise run as a formula."""
    return "'" + text if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def write_rows(path: Path, rows: Rows) -> None:
    """Write rows as UTF-8 CSV, with the headings first.

    There is a byte-order mark only if the headings need one for spreadsheets to read them as UTF-8.
    """
    rows = iter(rows)
    heading = [escape_formula(cell) if isinstance(cell, str) else cell for cell in next(rows, ())]
    encoding = "utf-8" if str(heading).isascii() else "utf-8-sig"
    with path.open("w", newline="", encoding=encoding, errors="replace") as stream:
        writer = csv.writer(stream)
        writer.writerow(heading)
        writer.writerows(rows)


def write_csv(request: ExportRequest, path: Path) -> None:
    """Write a table, a spectrum, an image or a cube as CSV, with its provenance beside it."""
    table = spectrum_table(request.result.as_kind(SpectrumResult)) if request.is_spectrum else request.table
    rows = _raster_rows(request) if table is None else _table_rows(table)
    with output_with_record(request, path) as scratch:
        write_rows(scratch, rows)


def spectrum_table(result: SpectrumResult) -> Table:
    """Return a spectrum as a table with one row for each channel."""
    axis = result.spectral_axis
    columns = {"Channel": result.counting.channels}
    columns.setdefault(axis_title(axis.name, axis.unit), axis.values)
    values = {
        result.quantity: result.data,
        "Uncertainty": result.uncertainty,
        **result.curves,
        **result.parts,
    }
    return ArrayTable.of(
        columns
        | {axis_title(name, result.unit): curve for name, curve in values.items() if curve is not None}
    )


def _cells(values: Array) -> list[list[str]]:
    """Format (row, column) values as the shortest text that reads back the same, and NaN as nothing."""
    if values.dtype.kind in "UT":
        return [[escape_formula(text) for text in row] for row in values.tolist()]
    # Some libraries switch numpy to its old printing, which keeps only six digits.
    with np.printoptions(legacy=False):
        texts = np.ma.filled(values.astype(str), "")
    if values.dtype.kind == "f":
        # The added space marks the end, so that only a final ".0" is removed.
        texts = np.strings.replace(np.strings.add(texts, " "), ".0 ", "")
        texts = np.where(np.isnan(values), "", np.strings.rstrip(texts))
    return texts.tolist()


def _join_columns(arrays: Sequence[Array]) -> Iterator[list[str]]:
    """Yield rows of text that hold the columns of all the arrays, which have equal lengths."""
    for parts in zip(*(_cells(array.reshape(len(array), -1)) for array in arrays), strict=True):
        yield [cell for part in parts for cell in part]


def _table_rows(table: Table) -> Iterator[Sequence[str]]:
    heading = []
    for name, column in table.columns.items():
        unit = "" if column.value_info.is_scaled else column.value_info.unit
        for item in range(column.items or 1):
            title = name if column.items is None else f"{name}[{item + 1}]"
            heading.append(axis_title(title, unit))
    yield heading
    rows_at_once = max(1, _CELLS_AT_ONCE // len(heading))
    for first in range(0, table.rows, rows_at_once):
        checkpoint(first / table.rows)
        rows = np.arange(first, min(first + rows_at_once, table.rows))
        columns = zip(table.columns, table.take(rows, list(table.columns)), strict=True)
        yield from _join_columns(
            [_with_words(values, table.words_in(rows, name, values)) for name, values in columns]
        )


def _with_words(values: Array, words: Array | None) -> Array:
    """Return the values, with `words` in their place wherever those are not empty."""
    if words is None:
        return values
    return np.where(words == "", np.reshape(_cells(values.reshape(len(values), -1)), values.shape), words)


def _with_gaps(request: ExportRequest, pixels: Pixels) -> Array:
    """Return values with NaN, and so an empty cell, for missing pixels that no stored null marks."""
    if not request.is_as_stored:
        return pixels.values()
    unmarked = unmarked_missing_mask(pixels, request.image.value_info)
    return as_float(pixels.stored, unmarked) if unmarked.any() else pixels.stored


def _raster_rows(request: ExportRequest) -> Iterator[Sequence[str]]:
    """Yield a one-band image as a grid, and any other as headings and then one row for each pixel."""
    image = request.image
    bands, _, samples = request.shape
    step = 1 << request.level
    height = max(1, _CELLS_AT_ONCE // (bands * samples))
    blocks = ((part, _with_gaps(request, pixels)) for part, pixels in request.pixel_blocks(height))
    if bands == 1 and not isinstance(image, Cube):
        for _, values in blocks:
            yield from _cells(values[0])
        return
    before, after = _plane_order(request)
    titles = {}
    planes = {}
    if isinstance(image, Cube):
        area = request.area.slices(request.level)
        titles = {name: axis_title(name, image.planes.value_infos[name].unit) for name in image.planes}
        planes = {name: image.planes.physical(name)[area] for name in image.planes}
        band_titles = [f"{centre:.7g}" for centre in image.band_centers]
    else:
        band_titles = list(image.band_names) or [f"Band {band + 1}" for band in range(bands)]
    yield [
        "Line",
        "Sample",
        *(titles[name] for name in before),
        *band_titles,
        *(titles[name] for name in after),
    ]
    for part, values in blocks:
        corner = request.area.line + part.line, request.area.sample
        positions = np.add(np.indices(values.shape[1:]).reshape(2, -1).T, corner) * step + 1
        plane_values = {
            name: plane[part.line : part.line + part.height].ravel() for name, plane in planes.items()
        }
        spectra = values.reshape(bands, -1).T
        yield from _join_columns(
            [
                positions,
                *(plane_values[name] for name in before),
                spectra,
                *(plane_values[name] for name in after),
            ]
        )


def _plane_order(request: ExportRequest) -> tuple[list[str], list[str]]:
    """Return the names of the back-planes whose columns come before the bands, and of those after."""
    names = list(request.image.planes) if isinstance(request.image, Cube) else []
    # Unmixing came with the later planes, so its CSV has always had them in front.
    later = () if request.result.has("unmix") else _LATER_PLANES
    stored = request.product.data(request.name)
    computed = set(names) - set(stored.planes if isinstance(stored, Cube) else ())
    latest = [name for name in _LATEST_PLANES if name in computed]
    earlier = [name for name in names if name not in (*later, *latest)]
    return earlier, [*(name for name in names if name in later), *latest]
