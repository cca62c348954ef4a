"""This module writes ENVI files: NAME.hdr, with the bands one after another in NAME.bsq."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from mertools_gui.base.formatting import ascii_text
from mertools_gui.export.outputs import guarded_outputs, write_bands
from mertools_gui.export.request import ExportRequest
from mertools_gui.model.axis import MICROMETRE, NANOMETRE, WAVENUMBER

_DATA_TYPES = {"u1": 1, "i2": 2, "i4": 3, "f4": 4, "f8": 5, "u2": 12, "u4": 13, "i8": 14, "u8": 15}
_AXIS_UNITS = {WAVENUMBER: "Wavenumber", MICROMETRE: "Micrometers", NANOMETRE: "Nanometers"}


def write_envi(request: ExportRequest, path: Path) -> None:
    """Write an image or a cube as an ENVI header and its data file. `path` may name either."""
    dtype = np.dtype("<" + (request.dtype.str[1:] if request.dtype != np.int8 else "i2"))
    is_header_named = path.suffix.lower() == ".hdr"
    side_path = path.with_suffix(".bsq" if is_header_named else ".hdr")
    with guarded_outputs(request, path, side_path) as (named, side):
        header, data = (named, side) if is_header_named else (side, named)
        with data.open("wb") as stream:
            write_bands(stream, request, dtype, request.no_value)
        fields = _header_fields(request, dtype)
        text = "".join(f"{key} = {value}\n" for key, value in fields.items())
        header.write_text(f"ENVI\n{text}", encoding="utf-8", newline="")


def _format_list(items: Iterable[object]) -> str:
    """Format an ENVI list with one item on each line, since readers limit the length of a line."""
    without_delimiters = str.maketrans("{},", "();")
    texts = [ascii_text(str(item)).translate(without_delimiters) for item in items]
    return "{\n " + ",\n ".join(texts) + "}"


def _header_fields(request: ExportRequest, dtype: np.dtype) -> dict[str, object]:
    bands, lines, samples = request.shape
    image = request.image
    axis = request.band_axis
    record = request.provenance()
    steps = [f"{step['name']} {step['parameters']}: {step['remark']}" for step in record["steps"]]
    where = f"{request.name} frame {request.frame} level {request.level} window {tuple(request.area)}"
    fields: dict[str, object] = {
        "description": _format_list(
            [
                record["program"],
                record["source"],
                record["about"],
                where,
                f"{record['quantity']} {record['unit']}",
                *steps,
                *request.notes,
            ]
        ),
        "samples": samples,
        "lines": lines,
        "bands": bands,
        "header offset": 0,
        "file type": "ENVI Standard",
        "data type": _DATA_TYPES[dtype.str[1:]],
        "interleave": "bsq",
        "byte order": 0,
    }
    if request.no_value is not None:
        fields["data ignore value"] = request.no_value
    if image.value_info.is_scaled:
        fields["data gain values"] = _format_list(np.resize(image.value_info.factor, bands))
        fields["data offset values"] = _format_list(np.resize(image.value_info.offset, bands))
    if geometry := request.north_up_geometry():
        corner = f"{geometry.left!r}, {geometry.top!r}, {geometry.scale!r}, {geometry.scale!r}"
        fields["map info"] = f"{{{geometry.projection}, 1, 1, {corner}, units=Meters}}"
        fields["coordinate system string"] = f"{{{geometry.esri_text}}}"
    if image.band_names:
        fields["band names"] = _format_list(image.band_names)
    if axis and not request.is_spectrum:
        fields |= {
            "wavelength units": _AXIS_UNITS.get(axis.unit, "Index"),
            "wavelength": _format_list(axis.values),
        }
    return fields
