"""Synthetic products of many objects or fields, and polygons of many vertices."""

import numpy as np

from tests.support import pds3, pds4
from tests.support.pds4 import element

_IMAGE = {"LINES": 2, "LINE_SAMPLES": 2, "SAMPLE_TYPE": "UNSIGNED_INTEGER", "SAMPLE_BITS": 8}


def _numbered(count):
    """Four bytes for each object, which hold its number modulo 251."""
    return np.repeat(np.arange(count) % 251, 4).astype(np.uint8).tobytes()


def _pds3_label(folder, text):
    path = folder / "product.lbl"
    path.write_text(f"PDS_VERSION_ID = PDS3\n{text}END\n")
    return path


def pds4_arrays(folder, count):
    """Arrays in one file, each with display settings of its own."""
    arrays = (pds4.array("UnsignedByte", {"Line": 2, "Sample": 2}, offset=4 * at) for at in range(count))
    direction = element(
        "Display_Direction",
        vertical_display_axis="Line",
        vertical_display_direction="Top to Bottom",
        horizontal_display_direction="Left to Right",
    )
    settings = element("Display_Settings", direction) * count
    return pds4.product(folder, _numbered(count), *arrays, observation=settings)


def pds4_fields(folder, count):
    fields = (
        element("Field_Binary", name=f"F{at}", field_location=at + 1, data_type="SignedByte", field_length=1)
        for at in range(count)
    )
    record = element("Record_Binary", *fields, record_length=count)
    return pds4.product(folder, _numbered(count), element("Table_Binary", record, offset=0, records=4))


def pds3_images(folder, count, pointer="N{}_IMAGE", described="N{}_IMAGE"):
    """Images in one file."""
    (folder / "product.dat").write_bytes(_numbered(count))
    pointers = (f'^{pointer.format(at)} = ("product.dat", {4 * at + 1} <BYTES>)\n' for at in range(count))
    images = (pds3.block(described.format(at), **_IMAGE) for at in range(count))
    return _pds3_label(folder, "".join([*pointers, *images]))


def pds3_texts(folder, count):
    """Texts in one file, each of which ends where the next begins."""
    (folder / "product.dat").write_text("".join(f"{at:05}" for at in range(count)))
    pointers = (f'^N{at}_HEADER = ("product.dat", {5 * at + 1} <BYTES>)\n' for at in range(count))
    return _pds3_label(folder, "".join(reversed(list(pointers))))


def pds3_files(folder, count):
    """An image in each of many files."""
    data = _numbered(count)
    for at in range(count):
        (folder / f"{at}.dat").write_bytes(data[4 * at : 4 * at + 4])
    image = pds3.block("IMAGE", **_IMAGE)
    files = (pds3.block("FILE", f'^IMAGE = "{at}.dat"\n', image) for at in range(count))
    return _pds3_label(folder, "".join(files))


def flower(vertices, size):
    """The (line, sample) points of nine petals, which cover π × (0.4² + 0.05² ÷ 2) of a square image."""
    angles = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    radii = size * (0.4 + 0.05 * np.sin(9 * angles))
    points = size / 2 + radii[:, None] * np.column_stack([np.sin(angles), np.cos(angles)])
    return tuple(map(tuple, points.round(3).tolist()))
