"""This module tells the outputs of MER Tools, of any release, from all other files."""

import json
import os
import re
from contextlib import suppress
from pathlib import Path

from mertools_gui.base.files.identity import is_same_file
from mertools_gui.base.files.names import name_key
from mertools_gui.instruments.recognition import is_data_product

_HEAD_BYTES = 2**16
# Each is tied to how its file begins, since another program's file may quote or contain one of ours.
_SIGNATURE = re.compile(
    # A record in JSON, plain or escaped: alone, or in a PNG, JPEG, TIFF, SVG or .mca file.
    rb"(?:\{|\x89PNG|\xff\xd8|II[*+]|MM\0|<svg|<\?xml[^>]*>\s*<svg|#F )"
    rb'.*?program(?:"|&quot;): (?:"|&quot;)MER Tools \d'
    rb'|PDS_VERSION_ID[^\0]{0,2000}?\nSOFTWARE_NAME += "MER Tools \d'
    rb"|ENVI\s+description = \{\s+MER Tools \d"
    # A check's report, as JSON or CSV.
    rb'|\[\s*\{\s*"program": "MER Tools \d'
    rb"|file,level,subject,message,keyword,offset\r"
    # A batch's contact sheet and index.
    rb"|<!DOCTYPE html>.*?listed by MER Tools \d"
    rb"|name,instrument,sol,[a-z,]*,file,output,status,problem[a-z_,]*\r",
    re.S,
)
_IMAGE_POINTER = re.compile(rb'\n\^IMAGE += (?:"(?P<quoted>[^"]+)"|(?P<bare>\S+))')
_ENVI_ITEM_BYTES = {1: 1, 2: 2, 3: 4, 4: 4, 5: 8, 12: 2, 13: 4, 14: 8, 15: 8}


def record_path(path: Path) -> Path:
    """Return the path of the JSON file in which a format with no room for provenance keeps it."""
    return path.with_name(path.name + ".json")


def _signed_head(path: Path) -> bytes:
    """Return the first bytes of a file if they hold the signature of MER Tools, and otherwise none."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as stream:
                head = stream.read(_HEAD_BYTES)
            return head if _SIGNATURE.match(head) else b""
    return b""


def _keyword_integers(text: bytes, *keywords: bytes) -> list[int]:
    """Return the integer value of each keyword in a label or header, or 0 where it is absent."""
    matches = [re.search(rb"\n%s += (\d+)" % keyword, text) for keyword in keywords]
    return [int(match[1]) if match else 0 for match in matches]


def own_label_of(data: Path) -> Path | None:
    """Return the detached PDS3 label that MER Tools wrote for a data file of this name, or None."""
    endings = (".LBL", ".lbl") if data.suffix.isupper() else (".lbl", ".LBL")
    labels = (data.with_suffix(ending) for ending in endings)
    return next((label for label in labels if _points_to(label, data)), None)


def _points_to(label: Path, data: Path) -> bool:
    """Return whether a label of ours names this file, in any spelling that the disk takes for it."""
    pointer = _IMAGE_POINTER.search(_signed_head(label))
    name = os.fsdecode(pointer["quoted"] or pointer["bare"]) if pointer else ""
    return name == data.name or (
        name_key(name) == name_key(data.name) and is_same_file(data.parent / name, data)
    )


def is_own_output(path: Path) -> bool:
    """Return whether MER Tools wrote this file.

    It is known by its own signature, or by a signed file beside it that describes a file of just its size.
    """
    if _signed_head(path):
        return True
    with suppress(OSError, ValueError, AttributeError):
        size = path.stat().st_size
        if _signed_head(record_path(path)):
            return _is_as_recorded(path)
        if label := own_label_of(path):
            records, record_bytes = _keyword_integers(_signed_head(label), b"FILE_RECORDS", b"RECORD_BYTES")
            return records * record_bytes == size
        if path.suffix.lower() in (".bsq", ".envi"):
            header = _signed_head(path.with_suffix(".hdr")) or _signed_head(path.with_suffix(".HDR"))
            samples, lines, bands, kind = _keyword_integers(
                header, b"samples", b"lines", b"bands", b"data type"
            )
            return 0 < samples * lines * bands * _ENVI_ITEM_BYTES.get(kind, 0) == size
    return False


def _is_as_recorded(path: Path) -> bool:
    """Return whether a file is still the one that its provenance file describes."""
    status = path.stat()
    record = record_path(path)
    size = json.loads(record.read_bytes()).get("bytes")
    if size is not None:
        return bool(size == status.st_size)
    # Records of the first release hold no size. They were written last, so a newer product came after.
    return status.st_mtime_ns <= record.stat().st_mtime_ns or not is_data_product(path)
