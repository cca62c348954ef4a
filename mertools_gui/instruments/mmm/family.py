"""This module defines the MMM family's entry in the registry."""

from typing import Any

from mertools_gui.formats.source import ProductSource
from mertools_gui.instruments.common.family import MSL_TERMS, ROVER_TERMS, Family, lazy_callable
from mertools_gui.instruments.mmm.cameras import find_camera
from mertools_gui.instruments.mmm.dat import mini_header
from mertools_gui.instruments.mmm.names import PRODUCT_TYPES, THUMBNAIL_TYPES, decode_mmm_name
from mertools_gui.model.identity import ProductIdentity


def _recognises(source: ProductSource) -> bool:
    if not source.has_label:
        return mini_header.has_mini_header(source.file.read(0, mini_header.SIZE))
    root = source.root
    if "MSLMMM" in root.block("COMPRESSED_FILE").text("ENCODING_TYPE").upper():
        return True
    return find_camera(root.text("INSTRUMENT_ID").upper()) is not None and bool(root.block("IMAGE"))


def _list_name(file_name: str) -> dict[str, Any]:
    """Return what a file name alone gives a folder listing."""
    name = decode_mmm_name(file_name)
    if name is None or (camera := find_camera(name.camera)) is None:
        return {}
    level = "RDR" if "R" in name.processing else "EDR"
    is_thumbnail = name.product_type in THUMBNAIL_TYPES
    return {
        "instrument": camera.name,
        "identity": ProductIdentity(camera.instrument, camera.eye, None, level, is_thumbnail),
        "sol": name.sol,
        "type": f"{level} {PRODUCT_TYPES[name.product_type]}",
        "sequence": f"{name.sequence:06d}",
        "observation": f"{file_name[:4].upper()} {name.sequence:06d}-{name.command:03d}",
    }


MMM = Family(
    "Mastcam, MAHLI and MARDI",
    _recognises,
    lazy_callable("mmm.product", "MmmProduct"),
    lazy_callable("mmm.samples", "write_samples"),
    _list_name,
    check=lazy_callable("mmm.checks", "check"),
    glossary=("instruments/mmm/glossary.toml", MSL_TERMS, ROVER_TERMS),
)
