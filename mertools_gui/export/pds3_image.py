"""A PDS3 image. NAME.IMG has its label attached; NAME.LBL is a detached label with NAME.IMG beside it."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pvl

from mertools_gui.base.wording import ascii_text
from mertools_gui.export.outputs import outputs, write_bands
from mertools_gui.export.subject import PROGRAM, Subject

_SAMPLE_TYPES = {
    "u1": "UNSIGNED_INTEGER",
    "u2": "LSB_UNSIGNED_INTEGER",
    "i2": "LSB_INTEGER",
    "f4": "PC_REAL",
    "f8": "PC_REAL",
}
# The null of ISIS and of many archives, which GDAL also knows.
_NULL = float(np.array(0xFF7FFFFB, np.uint32).view(np.float32))


def write_pds3(subject: Subject, path: Path) -> None:
    # Other readers know only these types, so the rest are widened without loss.
    code = subject.dtype.str[1:]
    dtype = np.dtype("<" + (code if code in _SAMPLE_TYPES else "i2" if code == "i1" else "f8"))
    null = _NULL if subject.dtype.kind == "f" else None
    record_bytes = subject.shape[2] * dtype.itemsize
    if path.suffix.lower() == ".lbl":
        data = path.with_suffix(".IMG" if path.suffix.isupper() else ".img")
        with outputs(subject, path, data) as (label_scratch, data_scratch), data_scratch.open("wb") as stream:
            write_bands(stream, subject, dtype, null)
            label_scratch.write_bytes(_label(subject, dtype, record_bytes, 0, data.name))
        return
    records = 1
    while len(label := _label(subject, dtype, record_bytes, records, records + 1)) > records * record_bytes:
        records = -(-len(label) // record_bytes)
    with outputs(subject, path) as (scratch,), scratch.open("wb") as stream:
        stream.write(label.ljust(records * record_bytes))
        write_bands(stream, subject, dtype, null)


def _text(value: object) -> str:
    """pvl folds long text at its spaces, where a hyphen would read as a continuation mark."""
    return re.sub(r"-(?= |$)", "_", " ".join(ascii_text(str(value)).replace('"', "'").split())) or "N/A"


def _label(
    subject: Subject, dtype: np.dtype, record_bytes: int, label_records: int, pointer: int | str
) -> bytes:
    record, (bands, lines, _) = subject.provenance(), subject.shape
    label = pvl.PVLModule(
        PDS_VERSION_ID="PDS3",
        RECORD_TYPE="FIXED_LENGTH",
        RECORD_BYTES=record_bytes,
        FILE_RECORDS=label_records + bands * lines,
    )
    if label_records:
        label["LABEL_RECORDS"] = label_records
    label["^IMAGE"] = pointer
    label["SOURCE_PRODUCT_ID"] = _text(record["source"])
    label["SOFTWARE_NAME"] = PROGRAM
    label["NOTE"] = _text(
        f"{record['about']} Object {subject.name}, frame {subject.frame}, "
        f"level {subject.level}, window {tuple(subject.area)}."
    )
    for number, step in enumerate(record["steps"], 1):
        group = pvl.PVLGroup(NAME=step["name"], DESCRIPTION=_text(step["remark"]))
        for key, value in step["parameters"].items():
            group[key.upper()] = (
                value if isinstance(value, int | float) and not isinstance(value, bool) else _text(value)
            )
        label[f"STEP_{number}"] = group
    label["IMAGE"] = _image_object(subject, dtype)
    return pvl.dumps(label, encoder=pvl.encoder.PDSLabelEncoder(symbol_single_quote=False)).encode("ascii")


def _image_object(subject: Subject, dtype: np.dtype) -> Any:
    bands, lines, samples = subject.shape
    meaning = subject.image.meaning
    axis = subject.result.spectral_axis
    image = pvl.PVLObject(
        LINES=lines,
        LINE_SAMPLES=samples,
        BANDS=bands,
        BAND_STORAGE_TYPE="BAND_SEQUENTIAL",
        SAMPLE_TYPE=_SAMPLE_TYPES[dtype.str[1:]],
        SAMPLE_BITS=8 * dtype.itemsize,
        NAME=_text(meaning.quantity),
        UNIT=_text(meaning.unit),
    )
    if subject.no_value is not None:
        image["MISSING_CONSTANT"] = _NULL if subject.dtype.kind == "f" else subject.no_value
    if meaning.is_scaled:
        for keyword, terms in (("SCALING_FACTOR", meaning.factor), ("OFFSET", meaning.offset)):
            image[keyword] = terms[0] if len(terms) == 1 else list(terms)
    if subject.image.band_names:
        image["BAND_NAME"] = [_text(name) for name in subject.image.band_names]
    if axis and not subject.is_spectrum:
        image["BAND_BIN_UNIT"] = _text(axis.unit)
        image["BAND_BIN_CENTER"] = [round(value, 6) for value in axis.values.tolist()]
    return image
