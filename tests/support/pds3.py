"""Small PDS3 products, written byte by byte."""

import numpy as np


def keywords(**values):
    return "".join(f"{name} = {value}\n" for name, value in values.items())


def block(name, *inner, **values):
    return f"OBJECT = {name}\n{keywords(**values)}{''.join(inner)}END_OBJECT = {name}\n"


def detached(folder, kind, body, data, name="product", head=""):
    (folder / f"{name}.dat").write_bytes(data)
    path = folder / f"{name}.lbl"
    path.write_text(f'PDS_VERSION_ID = PDS3\n{head}^{kind} = "{name}.dat"\n{body}END\n', "utf-8")
    return path


def image_object(values, **more):
    kind = {"u": "MSB_UNSIGNED_INTEGER", "i": "MSB_INTEGER", "f": "IEEE_REAL"}[values.dtype.kind]
    bands, lines, samples = values.shape
    described = {"BANDS": bands, "LINES": lines, "LINE_SAMPLES": samples, "SAMPLE_TYPE": kind}
    return block("IMAGE", **{**described, "SAMPLE_BITS": 8 * values.itemsize, **more})


def image(folder, values, name="product", head="", **more):
    """From a big-endian (band, line, sample) array."""
    values = np.asarray(values)
    return detached(folder, "IMAGE", image_object(values, **more), values.tobytes(), name, head)


def column(name, kind, start, size, *inner, **more):
    return block("COLUMN", *inner, NAME=name, DATA_TYPE=kind, START_BYTE=start, BYTES=size, **more)


def table(folder, rows, row_bytes, data, *columns, form="BINARY"):
    body = block("TABLE", *columns, INTERCHANGE_FORMAT=form, ROWS=rows, ROW_BYTES=row_bytes)
    return detached(folder, "TABLE", body, data)


def ramp(bands=1, lines=40, samples=60, dtype=">u2"):
    return np.arange(bands * lines * samples).reshape(bands, lines, samples).astype(dtype)
