"""This module writes PDS3 images.

NAME.IMG has its label attached; NAME.LBL is a detached label with NAME.IMG beside it.
"""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pvl

from mertools_gui.base.errors import ProductError
from mertools_gui.base.formatting import ascii_text
from mertools_gui.export.outputs import guarded_outputs, write_bands
from mertools_gui.export.ownership import own_label_of
from mertools_gui.export.request import PROGRAM, ExportRequest
from mertools_gui.formats.synthetic_mark import EXPORT_MARK
from mertools_gui.model.geometry.map import MapGeometry

_SAMPLE_TYPES = {
    "u1": "UNSIGNED_INTEGER",
    "u2": "LSB_UNSIGNED_INTEGER",
    "i2": "LSB_INTEGER",
    "f4": "PC_REAL",
    "f8": "PC_REAL",
}
# The null of ISIS and of many archives, which GDAL also knows.
_NULL = float(np.array(0xFF7FFFFB, np.uint32).view(np.float32))


# Stands in for the name, which pvl would fold at its spaces or refuse for its accents.
_DATA_NAME = "data.file"


def write_pds3(request: ExportRequest, path: Path) -> None:
    """Write a band-sequential PDS3 image, with a detached label if `path` ends in .lbl."""
    # Other readers know only these types, so the rest are widened without loss.
    code = request.dtype.str[1:]
    if code not in _SAMPLE_TYPES:
        code = "i2" if code == "i1" else "f8"
    dtype = np.dtype("<" + code)
    null = _missing_constant(request)
    value_info = request.image.value_info
    if len(set(value_info.factor)) > 1 or len(set(value_info.offset)) > 1:
        request.report.add(
            "Each band has its own scaling, in BAND_BIN_MULTIPLIER and BAND_BIN_BASE. GDAL does not read "
            "those; for it, apply the scaling step or export a TIFF."
        )
    record_bytes = request.shape[2] * dtype.itemsize
    if path.suffix.lower() == ".lbl":
        data = path.with_suffix(".IMG" if path.suffix.isupper() else ".img")
        if re.search(r'["\\\x00-\x1f]|^ |  ', data.name):
            raise ProductError(path, "has a character that a PDS3 pointer cannot hold; choose a plainer name")
        if not data.name.isascii():
            request.report.add("The label names its data file in UTF-8, which strict PDS3 readers refuse.")
        with (
            guarded_outputs(request, path, data) as (label_scratch, data_scratch),
            data_scratch.open("wb") as stream,
        ):
            write_bands(stream, request, dtype, null)
            label = _label(request, dtype, record_bytes, 0, _DATA_NAME)
            label_scratch.write_bytes(label.replace(_DATA_NAME.encode(), os.fsencode(data.name), 1))
        return
    records = 1
    while len(label := _label(request, dtype, record_bytes, records, records + 1)) > records * record_bytes:
        records = -(-len(label) // record_bytes)
    # A detached label wins over an attached one, so that of an earlier export would misdescribe this file.
    earlier = list(filter(None, [own_label_of(path)]))
    with guarded_outputs(request, path, obsolete=earlier) as (scratch,), scratch.open("wb") as stream:
        stream.write(label.ljust(records * record_bytes))
        write_bands(stream, request, dtype, null)
    for removed in earlier:
        request.report.add(f"{removed.name} described the file that this one replaces, and was removed.")


def _missing_constant(request: ExportRequest) -> float | None:
    """Return the MISSING_CONSTANT. A label cannot spell NaN, so the null of ISIS takes its place."""
    return _NULL if request.no_value is not None and np.isnan(request.no_value) else request.no_value


def _label_text(value: object) -> str:
    """Return a value as one line of ASCII that a label can quote.

    pvl folds long text at its spaces, where a hyphen would read as a continuation mark.
    """
    return re.sub(r"-(?= |$)", "_", " ".join(ascii_text(str(value)).replace('"', "'").split())) or "N/A"


def _label(
    request: ExportRequest, dtype: np.dtype, record_bytes: int, label_records: int, pointer: int | str
) -> bytes:
    """Return the label. `pointer` is the image's 1-based record, or the name of its file."""
    record = request.provenance()
    bands, lines, _ = request.shape
    label = pvl.PVLModule(
        PDS_VERSION_ID="PDS3",
        RECORD_TYPE="FIXED_LENGTH",
        RECORD_BYTES=record_bytes,
        FILE_RECORDS=label_records + bands * lines,
    )
    if label_records:
        label["LABEL_RECORDS"] = label_records
    label["^IMAGE"] = pointer
    label["SOURCE_PRODUCT_ID"] = _label_text(record["source"])
    label["SOFTWARE_NAME"] = PROGRAM
    label["NOTE"] = _label_text(
        f"{record['about']} Object {request.name}, frame {request.frame}, "
        f"level {request.level}, window {tuple(request.area)}."
    )
    for number, step in enumerate(record["steps"], 1):
        group = pvl.PVLGroup(NAME=step["name"], DESCRIPTION=_label_text(step["remark"]))
        for key, value in step["parameters"].items():
            is_number = isinstance(value, int | float) and not isinstance(value, bool)
            group[key.upper()] = value if is_number else _label_text(value)
        label[f"STEP_{number}"] = group
    if request.notes:
        label["NOTES"] = pvl.PVLGroup(
            {f"NOTE_{at}": _label_text(note) for at, note in enumerate(request.notes, 1)}
        )
    label["IMAGE"] = _image_object(request, dtype)
    if geometry := request.north_up_geometry():
        label["TARGET_NAME"] = _label_text(request.product.document.terms.text("TARGET_NAME") or "MARS")
        label["IMAGE_MAP_PROJECTION"] = _projection_object(geometry)
    text: str = pvl.dumps(label, encoder=pvl.encoder.PDSLabelEncoder(symbol_single_quote=False))
    if request.product.is_synthetic:
        # pvl writes no comments.
        text = text.replace("\r\n", f"\r\n{EXPORT_MARK}\r\n", 1)
    return text.encode("ascii")


def _projection_object(geometry: MapGeometry) -> Any:
    """Return the IMAGE_MAP_PROJECTION object.

    It has offsets as ISIS and GDAL count them, and bounds by which a reader can check that.
    """
    # The bounds are in the map's own kind of latitude, which a sphere leaves unconverted.
    bounded = geometry
    if geometry.is_planetographic:
        bounded = replace(geometry, polar_radius=geometry.equatorial_radius)
    latitudes, longitudes = bounded.bounds()
    radius = pvl.Quantity(geometry.equatorial_radius / 1000, "KM")
    polar_radius = pvl.Quantity(geometry.polar_radius / 1000, "KM")
    return pvl.PVLObject(
        MAP_PROJECTION_TYPE=geometry.projection.upper(),
        A_AXIS_RADIUS=radius,
        B_AXIS_RADIUS=radius,
        C_AXIS_RADIUS=polar_radius,
        COORDINATE_SYSTEM_NAME="PLANETOGRAPHIC" if geometry.is_planetographic else "PLANETOCENTRIC",
        POSITIVE_LONGITUDE_DIRECTION="EAST",
        CENTER_LATITUDE=geometry.center_latitude,
        CENTER_LONGITUDE=geometry.center_longitude,
        MAP_SCALE=pvl.Quantity(geometry.scale / 1000, "KM/PIXEL"),
        LINE_PROJECTION_OFFSET=geometry.top / geometry.scale - 0.5,
        SAMPLE_PROJECTION_OFFSET=-geometry.left / geometry.scale - 0.5,
        MINIMUM_LATITUDE=latitudes[0],
        MAXIMUM_LATITUDE=latitudes[1],
        WESTERNMOST_LONGITUDE=longitudes[0],
        EASTERNMOST_LONGITUDE=longitudes[1],
    )


def _image_object(request: ExportRequest, dtype: np.dtype) -> Any:
    bands, lines, samples = request.shape
    value_info = request.image.value_info
    axis = request.band_axis
    image = pvl.PVLObject(
        LINES=lines,
        LINE_SAMPLES=samples,
        BANDS=bands,
        BAND_STORAGE_TYPE="BAND_SEQUENTIAL",
        SAMPLE_TYPE=_SAMPLE_TYPES[dtype.str[1:]],
        SAMPLE_BITS=8 * dtype.itemsize,
        NAME=_label_text(value_info.quantity),
        UNIT=_label_text(value_info.unit),
    )
    if (null := _missing_constant(request)) is not None:
        image["MISSING_CONSTANT"] = null
    if len(set(value_info.factor)) > 1 or len(set(value_info.offset)) > 1:
        # GDAL takes a list under the usual keywords for a factor of 0.
        image["BAND_BIN_MULTIPLIER"] = np.resize(value_info.factor, bands).tolist()
        image["BAND_BIN_BASE"] = np.resize(value_info.offset, bands).tolist()
    elif value_info.is_scaled:
        image["SCALING_FACTOR"] = value_info.factor[0]
        image["OFFSET"] = value_info.offset[0]
    if request.image.band_names:
        image["BAND_NAME"] = [_label_text(name) for name in request.image.band_names]
    if axis and not request.is_spectrum:
        image["BAND_BIN_UNIT"] = _label_text(axis.unit)
        image["BAND_BIN_CENTER"] = [round(value, 6) for value in axis.values.tolist()]
    return image
