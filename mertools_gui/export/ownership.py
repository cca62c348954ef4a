"""Telling what MER Tools wrote from everything else, which it never replaces unasked."""

import json
import os
import re
from contextlib import suppress
from pathlib import Path

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile

_REACH = 2**16
# As each writer records the program: in JSON, plain or escaped; in a PDS3 label; in ENVI; in an index.
_SIGNATURE = re.compile(
    rb'program(?:"|&quot;): (?:"|&quot;)MER Tools \d|SOFTWARE_NAME += "MER Tools \d'
    rb"|\AENVI\s+description = \{\s+MER Tools \d"
    rb"|listed by MER Tools \d|\Aname,instrument,sol,[a-z,]*,file,output,status,problem\r"
)
_ENVI_ITEM_BYTES = {1: 1, 2: 2, 3: 4, 4: 4, 5: 8, 12: 2, 13: 4, 14: 8, 15: 8}


def record_path(path: Path) -> Path:
    """Where a format with no room for provenance keeps it."""
    return path.with_name(path.name + ".json")


def _signed_head(path: Path) -> bytes:
    with suppress(ProductError):
        head = DataFile(path).read(0, _REACH)
        return head if _SIGNATURE.search(head) else b""
    return b""


def _numbers(text: bytes, *keywords: bytes) -> list[int]:
    return [int(match[1]) if (match := re.search(rb"\n%s += (\d+)" % key, text)) else 0 for key in keywords]


def is_ours(path: Path) -> bool:
    """By its own signature, or by a signed file beside it that describes a file of just its size."""
    if _signed_head(path):
        return True
    with suppress(OSError, ValueError, AttributeError):
        size = path.stat().st_size
        if _signed_head(record_path(path)):
            # Records of the first release hold no size.
            return json.loads(record_path(path).read_bytes()).get("bytes", size) == size
        for suffix in (".lbl", ".LBL"):
            if os.fsencode(path.name) in (label := _signed_head(path.with_suffix(suffix))):
                records, record_bytes = _numbers(label, b"FILE_RECORDS", b"RECORD_BYTES")
                return records * record_bytes == size
        header = _signed_head(path.with_suffix(".hdr"))
        samples, lines, bands, kind = _numbers(header, b"samples", b"lines", b"bands", b"data type")
        return 0 < samples * lines * bands * _ENVI_ITEM_BYTES.get(kind, 0) == size
    return False


def refuse_unless_ours(path: Path, role: str) -> None:
    if os.path.lexists(path) and not is_ours(path):
        raise ProductError(
            path,
            f"would be replaced by {role}, but MER Tools did not write it; move it, or choose another name",
        )
