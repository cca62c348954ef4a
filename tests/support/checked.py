"""Synthetic products whose labels hold checksums."""

import hashlib

import numpy as np

from tests.support import pds3, pds4

RAW = "2N100000000EFF0000P0001L0M1"


def pixels(seed=0, shape=(1, 32, 32)):
    return np.random.default_rng(seed).integers(1, 4096, shape).astype(">i2")


def navcam(folder, values, name=RAW, head="", checksum=None):
    """A frame whose label has the sum and statistics of `values`, to six figures as MER writes them."""
    head = (
        pds3.keywords(INSTRUMENT_HOST_ID="MER2", INSTRUMENT_ID="NAVCAM_LEFT", PRODUCT_ID=f'"{name}"') + head
    )
    statistics = {"MEAN": values.mean(), "MINIMUM": values.min(), "MAXIMUM": values.max()}
    statistics |= {"STANDARD_DEVIATION": values.std()}
    written = {key: f"{float(value):.6g}" for key, value in statistics.items()}
    return pds3.image(folder, values, name, head, CHECKSUM=checksum or f"{values.sum():.5e}", **written)


def overwrite(path, offset, data):
    whole = bytearray(path.read_bytes())
    whole[offset : offset + len(data)] = data
    path.write_bytes(whole)


def with_md5(folder, data):
    label = pds4.product(folder, data, pds4.array("UnsignedByte", {"Line": 2, "Sample": len(data) // 2}))
    more = f'<file_size unit="byte">{len(data)}</file_size>'
    more += f"<md5_checksum>{hashlib.md5(data).hexdigest()}</md5_checksum>"
    label.write_text(label.read_text().replace("</file_name>", f"</file_name>{more}"))
    return label


def faults(findings):
    return [(finding.level, finding.subject) for finding in findings if finding.level != "passed"]
